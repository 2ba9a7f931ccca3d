"""Tables of text, which a terminal and a page can both show."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """The first ``labels`` columns name a row, and the others hold its figures.

    ``groups`` is a line above the header: titles, each with the number of columns that it spans.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    notes: Sequence[str] = ()
    groups: Sequence[tuple[str, int]] = ()
