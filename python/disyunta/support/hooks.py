"""What a lower part offers its users and a higher part does. The package's top fills these in."""

from collections.abc import Callable
from typing import Any

write_report: Callable[..., None]
"""Writes the page of ``Result.report``. A page replays its run, so it stands above the engines."""

write_linear: Callable[..., None]
"""Writes the LP or MPS file of ``Problem.save``, which takes the solver's changes of form."""

price: Callable[..., Any]
"""Works out ``Result.price``, which takes a solver."""
