"""The ordinary nonlinear problem that a selection leaves."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.budget import Budget
from disyunta.solver.program.evaluation import complete, gradients
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.program import ALWAYS, ENDLESS, RUNAWAY, TOLERANCE
from disyunta.solver.program.sparse import Entries, sums
from disyunta.solver.propagation.domain import Domain

_OFF_THE_POLE = 1e-10


class Subproblem:
    """The rows in force, along the columns that are not fixed.

    ``evaluate`` and ``jacobian`` give one row for each constraint, then the objective. The best
    feasible point that they have been shown is kept in ``best``.
    """

    def __init__(self, matrix: Matrix, domain: Domain, start: Floats, budget: Budget) -> None:
        self.matrix, self.budget, self._domain = matrix, budget, domain
        program = matrix.program
        self._atoms = matrix.atoms_in_force(domain.status)
        lower, upper = self._box()
        self._values = np.where(program.plain, np.clip(np.nan_to_num(start), lower, upper), 0.0)
        is_free = program.plain & (upper - lower > 1e-11 * np.abs(upper))
        in_force = matrix.in_force(domain.status)
        pattern, places, self._offsets = matrix.chain
        moving = in_force[pattern.row] & is_free[pattern.column]
        kept = np.bincount(pattern.row[moving], minlength=matrix.height) > 0
        kept &= ~matrix.is_cost
        self.height = int(kept.sum())
        priced = in_force & matrix.is_cost
        number = np.where(priced, self.height, np.cumsum(kept) - 1)
        used = kept | priced
        moving &= used[pattern.row]
        self.free = np.unique(pattern.column[moving])
        self.lower, self.upper = lower[self.free], upper[self.free]
        self.start = self._values[self.free]
        self.row_lower, self.row_upper = matrix.lower[kept], matrix.upper[kept]
        self.pattern = Entries(
            number[pattern.row[moving]],
            np.searchsorted(self.free, pattern.column[moving]),
            pattern.value[moving],
        )
        self._places = places[moving]
        self._slopes = np.ones(places.max(initial=0) + 1)
        row, column, value = matrix.entries
        self._entries = Entries(number[row[used[row]]], column[used[row]], value[used[row]])
        self._shift = program.objective.constant - matrix.upper[:-1][priced[:-1]].sum()
        self._work = 25 + 2 * len(self._atoms) + len(self._entries.row) // 50
        self._key: bytes | None = None
        self._listed: list[float] = []
        self._rows = self._sizes = np.empty(0)
        self._jacobian: Floats | None = None
        self.best: tuple[float, Floats] | None = None
        self.nonlinear = bool(self._places.any())
        budget.spend(200 + matrix.height // 4)

    def _box(self) -> tuple[Floats, Floats]:
        """Return finite bounds, moved just off the poles of logarithms and quotients."""
        lower, upper = self._domain.bounds()
        lower = np.where(lower < -ENDLESS, np.minimum(-RUNAWAY, upper), lower)
        upper = np.where(upper > ENDLESS, np.maximum(RUNAWAY, lower), upper)
        for atom in self._atoms:
            if atom.operation.singular_at_zero and len(atom.args[0].terms) == 1:
                constant, ((column, a),) = atom.args[0]
                pole = -constant / a
                step = min(_OFF_THE_POLE * (1 + abs(pole)), (upper[column] - lower[column]) / 2)
                if abs(lower[column] - pole) < step:
                    lower[column] = pole + step
                elif abs(upper[column] - pole) < step:
                    upper[column] = pole - step
        return lower, upper

    def evaluate(self, point: Floats) -> Floats:
        point = np.minimum(np.maximum(point, self.lower), self.upper)
        if point.tobytes() != self._key:
            self.budget.count()
            self.budget.spend(self._work)
            self._key = None
            self._values[self.free] = point
            self._listed = self._values.tolist()
            complete(self._listed, self._atoms)
            values = np.array(self._listed)
            row, column, value = self._entries
            parts = value * values[column]
            self._rows = np.bincount(row, parts, self.height + 1).astype(float)
            self._rows[-1] += self._shift
            self._sizes = np.maximum(np.bincount(row, np.abs(parts), self.height + 1)[:-1], 1.0)
            self._key, self._jacobian = point.tobytes(), None
            if -inf < self._rows[-1] < (self.best[0] if self.best else inf) and self._holds():
                self.best = float(self._rows[-1]), values
        return self._rows

    def excess(self, point: Floats) -> Floats:
        """Return how far each row is from holding."""
        rows = self.evaluate(point)[:-1]
        return np.maximum(np.maximum(rows - self.row_upper, self.row_lower - rows), 0.0)

    def holds(self, point: Floats, tolerance: float = TOLERANCE) -> bool:
        self.evaluate(point)
        return self._holds(tolerance)

    def _holds(self, tolerance: float = TOLERANCE) -> bool:
        rows = self._rows[:-1]
        gaps = np.maximum(rows - self.row_upper, self.row_lower - rows)
        return bool((gaps / self._sizes <= tolerance).all())

    def jacobian(self, point: Floats) -> Floats:
        """Return the values of the entries of ``pattern``; those at one place are to be added."""
        self.evaluate(point)
        if self._jacobian is None:
            self.budget.spend(2 * self._work)
            for column, slopes in gradients(self._listed, self._atoms, self._domain.span).items():
                offset = self._offsets[column]
                if offset + len(slopes) <= len(self._slopes):
                    self._slopes[offset : offset + len(slopes)] = list(slopes.values())
            entries = self.pattern.value * self._slopes[self._places]
            self._jacobian = np.where(np.abs(entries) < 1e100, entries, 0.0)
        return self._jacobian

    def values(self, point: Floats | None = None) -> Floats:
        """Return every column's value at ``point``, or at the last one."""
        if point is not None:
            self.evaluate(point)
        return np.array(self._listed)

    def as_minlp(self) -> Minlp:
        """Return it with every column of the Program. All but the free ones are fixed."""
        lower, upper = self._values.copy(), self._values.copy()
        lower[self.free], upper[self.free] = self.lower, self.upper
        (row, column, value), is_row = self._entries, np.arange(self.height + 1) < self.height
        return Minlp(
            sums(column, value * ~is_row[row], len(lower)),
            np.where(lower > -RUNAWAY, lower, -inf),
            np.where(upper < RUNAWAY, upper, inf),
            np.zeros(len(lower), dtype=bool),
            self._entries.rows(is_row),
            self.row_lower,
            self.row_upper,
            np.full(self.height, ALWAYS),
            tuple(self._atoms),
        )

    def units(self, point: Floats) -> Floats:
        """Return a natural step for each free column, near ``point``."""
        return np.minimum(self.upper - self.lower, np.maximum(np.abs(point), 10.0))

    def row_scales(self, point: Floats, units: Floats) -> Floats:
        """Return how much each row, and the objective, changes over a natural step."""
        scales = np.zeros(self.height + 1)
        slopes = np.abs(self.jacobian(point)) * units[self.pattern.column]
        np.maximum.at(scales, self.pattern.row, slopes)
        return np.where(scales > 1e-12, scales, 1.0)
