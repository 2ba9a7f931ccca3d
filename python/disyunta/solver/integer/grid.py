"""The step of each column, such that all the numbers of a linear Program become whole."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations
from math import inf, isclose
from statistics import median

from disyunta.solver.program.program import ALWAYS, LinearRow, Program

_FINEST = 10**6  # the most steps in the least of some numbers
_ROUGH = 10**4  # the steps in a usual constant, where no step divides them all


def is_whole(value: float) -> bool:
    """Whether only the rounding of floats can have kept ``value`` from being whole."""
    return abs(value - round(value)) <= 1e-9 + 1e-14 * abs(value)


def common_step(values: Iterable[float]) -> float | None:
    """Return the largest number of which all finite ``values`` are multiples, unless it is tiny."""
    sizes = sorted({abs(value) for value in values} - {0.0, inf})
    parts = 1
    for size in sizes:
        if not is_whole(ratio := size / sizes[0] * parts):
            more = Fraction(ratio).limit_denominator(_FINEST // parts).denominator
            if not is_whole(ratio * more):
                return None
            parts *= more
    return sizes[0] / parts if sizes else 1.0


class Grid:
    """A column's value is a whole number times its entry of ``steps``.

    Nothing here is trusted: the conversion checks on the whole numbers whether anything is lost.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.steps = [1.0] * program.width
        self.values = _few_values(program)
        """All the values of the columns that are listed, or that a disjunction sets."""
        for column, values in self.values.items():
            self.steps[column] = common_step(values) or max(map(abs, values)) / _FINEST
        self.fluid = {j for j, whole in enumerate(program.whole) if not whole} - set(self.values)
        """The columns that are truly continuous, but for the totals."""
        self.bends: dict[int, list[LinearRow]] = {}
        """For a total that is a convex function of one sum, as an earliness is: where it bends."""
        self.totals = self._totals()
        """The rows of each column that only carries a sum to the objective, as a cost does."""
        self.fluid -= set(self.totals)
        self.pushed: tuple[set[int], set[int]] = set(), set()
        """The columns, other than totals, that the objective may push down, and up."""
        self.driven: tuple[set[int], set[int]] = set(), set()
        """Those of them that it may push without end, unless they have a bound."""
        for column, price in program.objective.terms:
            has_floor = column in self.bends and (
                program.lower[column] > -inf
                or any(len(row.terms) == 1 for row in self.totals[column])
            )
            for j, a in self._slopes(column):
                self.pushed[a * price < 0].add(j)
                self.driven[a * price < 0].update([] if has_floor else [j])
        self._space_fluid([row for rows in self.bends.values() for row in rows])
        for column, rows in self.totals.items():
            numbers = [each for row in rows for each in self._numbers(row, column)]
            numbers += [program.lower[column]] * (column in self.bends)
            self.steps[column] = _step_for(numbers)

    def _totals(self) -> dict[int, list[LinearRow]]:
        program, fluid = self.program, self.fluid
        rows: dict[int, list[LinearRow]] = {j: [] for j, _ in program.objective.terms if j in fluid}
        for row in program.rows:
            for j, _ in row.terms:
                if j in rows:
                    rows[j].append(row)
        totals = {j: rows.pop(j) for j in program.cost_columns.values()}
        for column, its in rows.items():
            others = {j for row in its for j, _ in row.terms if j in fluid and j != column}
            if any(row.owner != ALWAYS for row in its) or not totals.keys().isdisjoint(others):
                continue
            if bends := self._bends(column, its):
                totals[column], self.bends[column] = its, bends
            elif len(its) == 1 and len(others) > 1:
                totals[column] = its
        return totals

    def _bends(self, column: int, rows: list[LinearRow]) -> list[LinearRow]:
        """Return where the lines cross that keep a column up, unless they are differences."""
        program = self.program
        lines = [(0.0, side[column]) for side in (program.lower, program.upper)]
        shared: dict[int, float] = {}
        for terms, lower, upper, _, _ in rows:
            others = dict(terms)
            own = others.pop(column)
            level, cap = (lower, upper) if own > 0 else (upper, lower)
            first = others[min(others)] if others else 0.0
            shared = shared or {j: a / first for j, a in others.items()}
            parallel = others.keys() == shared.keys() and all(
                isclose(a, first * shared[j], rel_tol=1e-14) for j, a in others.items()
            )
            if abs(cap) < inf or (others and not parallel):
                return []
            lines.append((-first / own, level / own))
        plain = len(shared) < 2 and all(slope >= 0 for slope, _ in lines)
        if (
            plain
            or program.prices[column] < 0
            or len(shared) > 2
            or not shared.keys() <= self.fluid
        ):
            return []
        pairs = combinations([line for line in lines if abs(line[1]) < inf], 2)
        places = [(d - b) / (a - c) for (a, b), (c, d) in pairs if a != c]
        return [LinearRow(tuple(shared.items()), place, place, ALWAYS) for place in places]

    def _slopes(self, column: int) -> list[tuple[int, float]]:
        """Return how a column moves with those that make it up."""
        if column not in self.totals:
            return [(column, 1.0)]
        sums = [dict(row.terms) for row in self.totals[column]]
        return [(j, -a / each[column]) for each in sums for j, a in each.items() if j != column]

    def _numbers(self, row: LinearRow, column: int) -> list[float]:
        """Return the limits of a row and the steps of its other terms, in units of ``column``."""
        own = dict(row.terms)[column]
        others = (a * self.steps[j] for j, a in row.terms if j != column)
        return [each / own for each in (row.lower, row.upper, *others)]

    def _space_fluid(self, bends: list[LinearRow]) -> None:
        """Give columns that share rows such steps that the rows are differences, if they can be."""
        program, fluid, steps = self.program, self.fluid, self.steps
        skipped = {id(row) for rows in self.totals.values() for row in rows}
        ratios: dict[int, dict[int, float]] = {j: {} for j in sorted(fluid)}
        constants: dict[int, set[float]] = defaultdict(set)
        for row in program.rows + bends:
            own = [term for term in row.terms if term[0] in fluid]
            if not own or id(row) in skipped:
                continue
            first, a = own[0]
            constants[first].update((row.lower / a, row.upper / a))
            if len(own) < len(row.terms):
                constants[first].update(b * steps[j] / a for j, b in row.terms if j not in fluid)
            for j, b in own[1:]:
                if len(own) == 2 or j not in ratios[first]:
                    ratios[first][j], ratios[j][first] = abs(a / b), abs(b / a)
        # Rounding down keeps differences and upper bounds, so these need not be on the grid.
        bounds = [program.lower, program.upper] if self.pushed[1] & fluid else [program.lower]
        while ratios:
            linked = [next(iter(ratios))]
            units = {linked[0]: 1.0}
            for column in linked:
                for j, ratio in ratios.pop(column).items():
                    if j not in units:
                        units[j] = units[column] * ratio
                        linked.append(j)
            numbers = [each / units[j] for j in linked for each in constants[j]]
            step = _step_for(numbers + [side[j] / units[j] for side in bounds for j in linked])
            for j in linked:
                steps[j] = step * units[j]


def _step_for(numbers: list[float]) -> float:
    return common_step(numbers) or median({abs(each) for each in numbers} - {0.0, inf}) / _ROUGH


def _few_values(program: Program) -> dict[int, list[float]]:
    found = {j: list(values) for j, values in program.listed.items()}
    settings: dict[int, dict[int, float]] = defaultdict(dict)
    for terms, lower, upper, owner, _ in program.rows:
        if lower == upper and len(terms) == 1 and not program.whole[terms[0][0]]:
            settings[terms[0][0]][owner] = lower / terms[0][1]
    for column, values in settings.items():
        spans = {program.spans[program.disjunction_of[k]] for k in values if k != ALWAYS}
        if ALWAYS in values or any(all(k in values for k in span) for span in spans):
            found[column] = list(values.values())
    for column, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
        if lower == upper and not program.whole[column]:
            found[column] = [lower]
    return found
