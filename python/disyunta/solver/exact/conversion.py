"""A linear Program into an IntegerForm, with a check of whether its optimum is the same.

With the selection and the discrete columns fixed, rows that limit one continuous column, or the
difference of two, have a totally unimodular matrix. If their constants are whole, so is an optimal
vertex, and it is no further from a bound than the sum of those constants along a path. That is the
only ground on which continuous columns go on a grid, or infinite bounds are cut, with no loss. It
also covers a convex cost of a column or a difference, as if each of its bends were such a row.
"""

import math
from collections.abc import Sequence
from functools import cache
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.integer.form import LIMIT, IntegerForm, IntegerRow, Point
from disyunta.solver.integer.grid import Grid, common_step, is_whole
from disyunta.solver.integer.no_overlap import with_machines
from disyunta.solver.program.program import ALWAYS, Affine, LinearRow, Program, Solution
from disyunta.solver.propagation.clauses import Clauses
from disyunta.support.garbage import in_bulk

_WIDEST = 2**42  # of a column, so that sums fit in 64 bits and floats hold every value
_ROUNDED = 10**6  # the largest of coefficients that have no common step
_DISCRETE, _FLUID, _TOTAL = range(3)


def _down(value: float) -> int:
    if abs(value) >= LIMIT:
        return LIMIT if value > 0 else -LIMIT
    return round(value) if is_whole(value) else math.floor(value)


def _is_difference(coefficients: Sequence[int]) -> bool:
    return len(coefficients) < 2 or (len(coefficients) == 2 and not sum(coefficients))


class Conversion:
    """Only if it is ``exact`` does a bound on ``form`` hold for the Program."""

    @in_bulk()
    def __init__(self, program: Program, clauses: Clauses) -> None:
        self._program, self._grid = program, Grid(program)
        self._whole_row = cache(self._as_whole_row)
        self._roles = [_DISCRETE] * program.width
        for role, columns in ((_FLUID, self._grid.fluid), (_TOTAL, self._grid.totals)):
            for column in columns:
                self._roles[column] = role
        self.steps = np.array(self._grid.steps)
        self.exact = not program.steps  # whose rows leave out a sliver
        self.differences = True
        """Whether the rows are differences in their continuous columns, whatever the constants."""
        rows = [self._row(row) for row in program.rows]
        bends = [self._row(row) for its in self._grid.bends.values() for row in its]
        self._lower, self._upper = self._bounds()
        totals = self._grid.totals.keys()
        self._cut_bounds([row for row in rows if totals.isdisjoint(row.columns)] + bends)
        for column, its in self._grid.totals.items():
            self._bound_total(column, its)
        prices = {j: a * self._grid.steps[j] for j, a in program.objective.terms}
        self._worth, whole = self._whole_numbers(tuple(prices.values()))
        form = IntegerForm(
            self._lower,
            self._upper,
            {j: self._listed(j, values) for j, values in self._grid.values.items()},
            rows,
            dict(zip(prices, whole, strict=True)),
            program.spans,
            [(each.literals, each.least, each.unless) for each in clauses.all],
            clauses.count,
        )
        self.form = with_machines(form, clauses.in_logic)

    def apply(self, solution: Solution) -> Point:
        """Return the nearest point of the grid."""
        values = np.round(solution.values / self.steps).astype(np.int64)
        return Point(values, np.array(solution.selection, dtype=np.int64))

    def invert(self, point: Point) -> tuple[Floats, list[int]]:
        return point.values * self.steps, point.selection.tolist()

    def objective(self, whole: int) -> float:
        """Return the Program's objective for that of the form."""
        return self._program.objective.constant + whole * self._worth

    def _whole_numbers(self, numbers: tuple[float, ...]) -> tuple[float, tuple[int, ...]]:
        step = common_step(numbers)
        if step is None or max(map(abs, numbers), default=0) > step * _WIDEST:
            step, self.exact = max(map(abs, numbers)) / _ROUNDED, False
        return step, tuple([round(each / step) for each in numbers])

    def _row(self, row: LinearRow) -> IntegerRow:
        steps, roles = self._grid.steps, self._roles
        columns = tuple([j for j, _ in row.terms])
        shape = tuple([(a * steps[j], roles[j]) for j, a in row.terms])
        return IntegerRow(columns, *self._whole_row(shape, row.lower, row.upper), row.owner)

    def _as_whole_row(
        self, shape: tuple[tuple[float, int], ...], lower: float, upper: float
    ) -> tuple[tuple[int, ...], int, int]:
        """Only the terms with the highest role must be a difference, and none if it is discrete."""
        step, whole = self._whole_numbers(tuple(a for a, _ in shape))
        lower, upper = lower / step, upper / step
        if lower > _WIDEST or upper < -_WIDEST:
            self.exact = False
        judged = max([_FLUID, *(role for _, role in shape)])
        if own := [a for a, (_, role) in zip(whole, shape, strict=True) if role == judged]:
            self.differences = self.differences and _is_difference(own)
            on_grid = (lower == -inf or is_whole(lower)) and (upper == inf or is_whole(upper))
            if not (self.differences and on_grid and abs(own[0]) == 1):
                self.exact = False
                if lower == upper:  # an LP mends the point
                    lower = upper = round(lower)
        return whole, -_down(-lower), _down(upper)

    def _listed(self, column: int, values: list[float]) -> list[int]:
        counts = [value / self._grid.steps[column] for value in values]
        self.exact &= all(map(is_whole, counts))
        return sorted(set(map(round, counts)))

    def _bounds(self) -> tuple[list[int], list[int]]:
        program, grid = self._program, self._grid
        lower, upper = (np.array(side) / self.steps for side in (program.lower, program.upper))
        for side in (lower, upper) if grid.pushed[1] & grid.fluid else (lower,):
            self.exact &= all(abs(side[j]) == inf or is_whole(side[j]) for j in grid.fluid)
        self.exact &= bool((lower <= _WIDEST).all() and (upper >= -_WIDEST).all())
        least, most = [-_down(-each) for each in lower.tolist()], list(map(_down, upper.tolist()))
        for column, values in grid.values.items():
            listed = self._listed(column, values)
            least[column] = max(least[column], listed[0])
            most[column] = min(most[column], listed[-1])
        return least, most

    def _cut_bounds(self, rows: list[IntegerRow]) -> None:
        """Give every column bounds that leave some optimal point inside."""
        grid, lower, upper = self._grid, self._lower, self._upper
        columns = [j for j in range(len(lower)) if j not in grid.totals]
        endless = {j for j in columns if max(-lower[j], upper[j]) > _WIDEST}
        moving = endless | grid.fluid
        gaps, provable = dict.fromkeys(moving, 0), True
        for its, coefficients, least, most, _ in rows:
            gap = max(abs(least) % LIMIT, abs(most) % LIMIT)
            if not moving.issuperset(its):
                terms = list(zip(its, coefficients, strict=True))
                gap += sum(abs(a) * max(-lower[j], upper[j]) for j, a in terms if j not in moving)
                coefficients = tuple(a for j, a in terms if j in moving)
            provable = provable and _is_difference(coefficients)
            for j in its:
                if gaps.get(j, gap) < gap:
                    gaps[j] = gap
        path = sum(gaps.values())
        if provable and not grid.pushed[1] & moving:  # the least point is as good as any
            horizon = max([0, *(lower[j] for j in moving)]) + path
            for j in moving:
                upper[j] = min(upper[j], horizon)
        finite = [abs(side[j]) for side in (lower, upper) for j in moving if abs(side[j]) < LIMIT]
        reach = max(finite, default=0) + path
        if endless and not (provable and reach <= _WIDEST and self._is_bounded()):
            self.exact = False
            reach = 100 * (path + max([each for each in finite if each < _WIDEST], default=1))
        for j in endless:
            lower[j], upper[j] = max(lower[j], -min(reach, _WIDEST)), min(upper[j], reach, _WIDEST)

    def _is_bounded(self) -> bool:
        """Whether each column has a limit, at least by way of others, where it is pushed."""
        program, pushed = self._program, self._grid.driven
        ends = [[0.0 if abs(x) < LIMIT else x * inf for x in s] for s in (self._lower, self._upper)]
        general = [row for row in program.rows if row.owner == ALWAYS]
        missing = None
        while any(ends[end][j] for end in (0, 1) for j in pushed[end]):
            if missing == (missing := [np.count_nonzero(side) for side in ends]):
                return False
            for terms, least, most, _, _ in general:
                for limit, sign in ((least, 1), (most, -1)):
                    loose = [(j, int(a * sign < 0)) for j, a in terms]
                    blocking = [j for j, end in loose if ends[1 - end][j]]
                    for j, end in loose if abs(limit) < inf else ():
                        if blocking in ([], [j]):
                            ends[end][j] = 0.0
            for column, args in program.kinks.items():
                for end, side in enumerate(zip(*(arg.span(*ends) for arg in args), strict=True)):
                    if abs(max(side)) < inf:
                        ends[end][column] = 0.0
        return True

    def _bound_total(self, column: int, rows: list[LinearRow]) -> None:
        """A total must equal its sum, and have no bound that makes a constraint of that sum."""
        program, step = self._program, self._grid.steps[column]
        box = [(self.steps * side).tolist() for side in (self._lower, self._upper)]
        end, sums, ranges = int(program.prices[column] < 0), [], list[float]()
        for row in rows:
            own = dict(row.terms)[column]
            limit = row.lower if (own > 0) != end else row.upper
            self.exact &= abs(limit) < inf
            others = tuple((j, -a / own) for j, a in row.terms if j != column)
            sums.append(Affine(limit / own if abs(limit) < inf else 0.0, others))
            ranges += sums[-1].span(*box)
        if column in self._grid.bends:  # whose bounds are among its bends
            floor, sums = program.lower[column] / step, []
            self.exact &= floor == -inf or is_whole(floor)
        for each in sums:
            least, most = each.span(program.lower, program.upper)
            slack = [least >= program.lower[column], most <= program.upper[column]]
            slack[1 - end] |= len(program.objective.terms) == 1  # then it is only a cut-off
            self.exact &= all(slack)
        self.exact &= max(map(abs, ranges)) < step * LIMIT / 2
        bounds = self._lower[column], self._upper[column]
        for side, reach in ((self._lower, min(ranges) - step), (self._upper, max(ranges) + step)):
            side[column] = min(max(_down(reach / step), bounds[0]), bounds[1])
