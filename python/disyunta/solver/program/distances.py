"""How far a point is from satisfying each disjunct."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.solver.program.program import TOLERANCE, Program
from disyunta.solver.program.sparse import Entries


class Distances:
    """How far each disjunct is from holding, in units of its variables; negative where it holds."""

    def __init__(
        self, program: Program, entries: Entries, limits: Floats, owner: Indices, is_cost: Mask
    ) -> None:
        """``limits`` are the lower and the upper ones of the rows."""
        owned, (row, _, value) = owner >= 0, entries
        sizes = np.where(np.bincount(row, minlength=len(owner)), 0.0, 1.0)
        np.maximum.at(sizes, row, np.abs(value))
        self._entries = entries._replace(value=value / sizes[row]).rows(owned)
        self._limits = ((limits + TOLERANCE * (1 + np.abs(limits)) * [[-1], [1]]) / sizes)[:, owned]
        self._owner, self._is_cost = owner[owned], is_cost[owned]
        self._least = np.where([bool(rows) for rows in program.rows_of[:-1]], -1e30, -TOLERANCE)
        self.firsts = np.array([span.start for span in program.spans], dtype=np.int64)
        self.sizes = np.array([len(span) for span in program.spans], dtype=np.int64)
        self.work = 25 + len(self._entries.row) // 70

    def at(self, values: Floats, cost_weight: float = 1.0) -> Floats:
        levels, (lower, upper) = self._entries.times(values, len(self._owner)), self._limits
        gaps, worst = np.fmin(np.maximum(lower - levels, levels - upper), 1e30), self._least.copy()
        np.maximum.at(worst, self._owner, np.where(self._is_cost, cost_weight * gaps, gaps))
        return worst

    def least(self, scores: Floats) -> Indices:
        """Return the disjunct with the least score in each disjunction."""
        lowest = np.repeat(np.minimum.reduceat(scores, self.firsts), self.sizes)
        ties = np.flatnonzero(scores == lowest)
        return ties[np.searchsorted(ties, self.firsts)]
