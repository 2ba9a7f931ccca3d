"""A problem in whole numbers. A worker imports this, so it must not lead to HiGHS.

OR-Tools has a HiGHS of its own, and the two cannot be loaded into one process.
"""

from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Indices

LIMIT = 2**60
"""Stands for a row's missing limit."""


class IntegerRow(NamedTuple):
    """``lower <= coefficients · columns <= upper``, if ``owner`` is selected."""

    columns: tuple[int, ...]
    coefficients: tuple[int, ...]
    lower: int
    upper: int
    owner: int


class Task(NamedTuple):
    """The interval of length ``size`` that starts at the value of ``column`` plus ``offset``."""

    column: int
    offset: int
    size: int


class Point(NamedTuple):
    """Each column's value, and the disjunct selected in each disjunction."""

    values: Indices
    selection: Indices


class IntegerForm(NamedTuple):
    """The columns and disjuncts are those of the Program, and ``objective`` is to be minimised."""

    lower: list[int]
    upper: list[int]
    listed: dict[int, list[int]]
    rows: list[IntegerRow]
    objective: dict[int, int]
    spans: list[range]
    clauses: list[tuple[tuple[int, ...], int, int | None]]
    """The fields of each Clause."""
    booleans: int
    """How many the clauses may speak of, the disjuncts included."""
    machines: tuple[list[Task], ...] = ()
    """Groups of tasks of which no two overlap."""
    implied: Indices = np.empty((0, 4), dtype=np.int64)
    """The disjunctions that ``machines`` stand in for, and whose rows are left out.

    Each is (disjunction, a, b, gap): its first disjunct is ``a + gap <= b``, on two columns.
    """
