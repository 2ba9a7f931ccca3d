"""What a lower part offers its users and a higher part does. The package's top fills these in."""

from collections.abc import Callable

write_report: Callable[..., None]
"""Writes the page of ``Result.report``. A page replays its run, so it stands above the engines."""
