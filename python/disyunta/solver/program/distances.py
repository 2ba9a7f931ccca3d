"""How far a point is from satisfying each disjunct."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver.program.program import ALWAYS, TOLERANCE, LinearRow, Program
from disyunta.solver.program.sparse import Entries


class Distances:
    """How far each disjunct is from holding, in units of its variables; negative where it holds."""

    def __init__(self, program: Program) -> None:
        halves: list[list[tuple[int, float]]] = []
        limits: list[float] = []
        starts, costs = [], []
        for rows in program.rows_of[:-1]:
            starts.append(len(limits))
            for row in rows or [LinearRow((), -inf, 0.0, ALWAYS)]:
                scale = 1 / max([abs(a) for _, a in row.terms], default=1.0)
                for sign, limit in ((1, row.upper), (-1, -row.lower)):
                    if limit < inf:
                        halves.append(
                            [(2 * j + (sign * a < 0), abs(a) * scale) for j, a in row.terms]
                        )
                        limits.append((limit + TOLERANCE * (1 + abs(limit))) * scale)
                        costs.append(row.is_cost)
        self._entries = Entries.of(halves)
        self._limits = np.array(limits)
        self._starts = np.array(starts, dtype=np.int64)
        self._is_cost = np.array(costs, dtype=bool)
        self._sides = np.empty(2 * program.width)
        self._single = len(starts) == len(limits)
        self.firsts = np.array([span.start for span in program.spans], dtype=np.int64)
        self.sizes = np.array([len(span) for span in program.spans], dtype=np.int64)
        self.work = 25 + len(self._entries.row) // 70

    def at(self, values: Floats, cost_weight: float = 1.0) -> Floats:
        self._sides[::2] = values
        np.negative(values, out=self._sides[1::2])
        gaps = np.fmin(self._entries.times(self._sides, len(self._limits)) - self._limits, 1e30)
        if cost_weight != 1:
            gaps[self._is_cost] *= cost_weight
        return gaps if self._single else np.maximum.reduceat(gaps, self._starts)

    def least(self, scores: Floats) -> Indices:
        """Return the disjunct with the least score in each disjunction."""
        lowest = np.repeat(np.minimum.reduceat(scores, self.firsts), self.sizes)
        ties = np.flatnonzero(scores == lowest)
        return ties[np.searchsorted(ties, self.firsts)]
