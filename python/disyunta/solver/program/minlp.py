"""A problem with no disjunctions left, as the backends take it, and what they answer."""

from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.solver.program.program import ALWAYS, Atom
from disyunta.solver.program.sparse import Entries

WIDE = 1e6
"""The largest M. With a larger one, a binary that is whole within a tolerance decides little."""
SOLVER_GAP = 1e-7
"""The relative gap at which a backend calls its point optimal."""


class Minlp(NamedTuple):
    """Minimise ``prices`` times the columns, within the limits of the columns and of the rows.

    The column of an atom stands for its value, and each atom comes after those in its arguments.
    A row with a ``switch`` other than ALWAYS need hold only if that binary column is 1.
    """

    prices: Floats
    lower: Floats
    upper: Floats
    whole: Mask
    entries: Entries
    row_lower: Floats
    row_upper: Floats
    switch: Indices
    atoms: tuple[Atom, ...]

    @property
    def switches(self) -> Indices:
        """The columns that switch any row."""
        return np.unique(self.switch[self.switch != ALWAYS])


class Settings(NamedTuple):
    """How a backend is to solve. ``start`` is a value for every column."""

    seed: int = 0
    start: Floats | None = None
    strict: bool = False
    presolve: bool = True
    gap: float = SOLVER_GAP
    first_point: bool = False
    """Whether to end at the first feasible point."""

    @property
    def tolerance(self) -> float:
        """How far a row may be off. A bound may be off by as much."""
        return 1e-9 if self.strict else 1e-6


class Verdict(NamedTuple):
    """A backend's own word, not yet checked. Its points were reported as it found them.

    ``ending`` is ``optimal``, ``infeasible``, ``unbounded``, ``limit``, or so far ``running``.
    """

    ending: str
    bound: float = -np.inf
    nodes: int = 0
