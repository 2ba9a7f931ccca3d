"""The big-M or hull form of a Program, in which every line has a name and knows its source.

The solver's own form merges rows to tighten them. This one keeps a line for each of the user's.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from disyunta.model.trees.frozen import Model
from disyunta.solver.program.operations import Interval
from disyunta.solver.program.program import ALWAYS, Affine, LinearRow, Program, Terms, combine
from disyunta.solver.propagation.clauses import Clauses, as_row

_LEAST = 1e-6  # of an M or a bound on a binary; a solver would drop a much smaller one


class Column(NamedTuple):
    name: str
    lower: float
    upper: float
    whole: bool = False
    price: float = 0.0


class Line(NamedTuple):
    """A row with one limit, or two equal ones.

    ``source`` counts through the model's rows and then its logic; a helper has none.
    """

    name: str
    terms: Terms
    lower: float
    upper: float
    source: int | None = None


class LinearForm:
    """The Program's columns come first, then its disjuncts. Prices are in the user's sense.

    ``ranges`` hold the variables at every solution. A line that they leave with no finite M is
    left out, and so is what defines an atom: the form is then a relaxation.
    """

    def __init__(
        self, model: Model, program: Program, ranges: Sequence[Interval], hull: bool = False
    ) -> None:
        self._model, self._program = model, program
        self._low, self._high = map(list, zip(*ranges, strict=True))
        self.constant = program.sign * program.objective.constant
        self.columns: list[Column] = []
        self.lines: list[Line] = []
        self.big_ms: list[tuple[float, Line]] = []
        """The M of each line of a disjunct, which may be infinite."""
        self._add_columns()
        owned: list[list[Line]] = [[] for _ in program.rows_of]
        for i, row in enumerate(program.rows):
            owned[row.owner] += self._lines_of(row, program.sources.get(i))
        self.lines += owned[ALWAYS]
        self._add_logic()
        for d, span in enumerate(program.spans):
            name = model.disjunctions[d].name if d < program.disjunctions else "branches"
            sides = {program.width + k: owned[k] for k in span}
            self.lines.append(Line(name, tuple((binary, 1.0) for binary in sides), 1.0, 1.0))
            if d in program.cost_columns:
                self._add_costs(program.cost_columns[d], name, span, sides)
            under = sorted({j for side in sides.values() for line in side for j, _ in line.terms})
            if len(sides) == 1:
                self.lines += sides[program.width + span[0]]
            elif hull and all(isfinite(self._high[j] - self._low[j]) for j in under):
                self._add_hull(name, sides, under)
            else:
                self._add_big_m(sides)
        for column, values in program.listed.items():
            self._add_list(column, values)

    def unbounded_in(self, line: Line) -> list[str]:
        """Return the names of the columns for want of whose bounds a line has no M."""
        ends = [
            (j, (self._high if (a > 0) == (line.upper < inf) else self._low)[j])
            for j, a in line.terms
        ]
        return [self.columns[j].name for j, end in ends if not isfinite(end)]

    def _column(self, name: str, lower: float, upper: float, whole: bool = False) -> int:
        self.columns.append(Column(name, lower, upper, whole))
        return len(self.columns) - 1

    def _add_columns(self) -> None:
        model, program = self._model, self._program
        for j, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
            if j in program.kinks:
                spans = [arg.span(self._low, self._high) for arg in program.kinks[j]]
                least, upper = map(max, zip(*spans, strict=True))
                lower = max(lower, least)
            if j >= program.variables:
                self._low.append(lower)
                self._high.append(upper)
            name = model.variables[j].name if j < program.variables else "largest"
            whole = program.whole[j] and j not in program.listed
            price = program.sign * float(program.prices[j])
            self.columns.append(Column(name, lower, upper, whole, price))
        for k in range(len(program.disjunction_of)):
            name = model.disjuncts[k].name if k < len(model.disjuncts) else "branch"
            self._column(name, 0.0, 1.0, whole=True)

    def _lines_of(self, row: LinearRow, source: int | None) -> list[Line]:
        if row.is_cost:
            return []
        name = "helper" if source is None else self._model.rows[source].name
        if name is None and source is not None:
            owner = "constraint" if row.owner == ALWAYS else self._model.disjuncts[row.owner].name
            name = f"{owner}_{source - self._model.blocks[row.owner + 1].start + 1}"
        line = Line(str(name), row.terms, row.lower, row.upper, source)
        return [line] if row.lower == row.upper else _halves(line)

    def _add_logic(self) -> None:
        model, program, first = self._model, self._program, self._program.width
        for clause in Clauses(model, program, ()).all:
            self.lines.append(Line("helper", *as_row(clause, first)[:3]))
        bare, inner = replace(program, idle={}), len(self.columns)
        for number, (title, proposition) in enumerate(model.rules):
            name, clauses = title or f"logic_{number + 1}", Clauses(model, bare, [proposition])
            shift = len(self.columns) - inner
            for _ in range(first + clauses.count - inner):
                self._column(f"{name}_part", 0.0, 1.0, whole=True)
            for clause in clauses.all:
                row = as_row(clause, first)
                terms = tuple((j + shift * (j >= inner), a) for j, a in row.terms)
                self.lines.append(Line(name, terms, row.lower, inf, len(model.rows) + number))

    def _add_costs(self, column: int, name: str, span: range, sides: dict[int, list[Line]]) -> None:
        """Put the constant of each cost on its binary, and leave the cost column what varies."""
        program, sign, parts = self._program, self._program.sign, {}
        for k in span:
            for row in filter(lambda row: row.is_cost, program.rows_of[k]):
                binary = program.width + k
                self.columns[binary] = self.columns[binary]._replace(price=-sign * row.upper)
                parts[binary] = tuple((j, sign * a) for j, a in row.terms if j != column)
        spans = [Affine(0.0, terms).span(self._low, self._high) for terms in parts.values()]
        self._low[column] = low = min([low for low, _ in spans], default=0.0)
        self._high[column] = high = max([high for _, high in spans], default=0.0)
        varies = any(parts.values())
        self.columns[column] = Column(f"{name}_cost", low, high, price=float(varies))
        for binary, terms in parts.items() if varies else ():
            limits = (-inf, 0.0) if sign > 0 else (0.0, inf)
            own = f"{self.columns[binary].name}_cost"
            sides[binary].append(Line(own, (*terms, (column, -1.0)), *limits))

    def _add_big_m(self, sides: dict[int, list[Line]]) -> None:
        for binary, side in sides.items():
            for line in (half for whole in side for half in _halves(whole)):
                least, most = Affine(0.0, line.terms).span(self._low, self._high)
                sign = 1 if line.upper < inf else -1
                m = most - line.upper if sign > 0 else line.lower - least
                m = max(m, _LEAST) if m > 0 else 0.0
                self.big_ms.append((m, line))
                if m < inf:
                    terms = (*line.terms, (binary, sign * m)) if m else line.terms
                    lower, upper = line.lower - m, line.upper + m
                    self.lines.append(line._replace(terms=terms, lower=lower, upper=upper))

    def _add_hull(self, name: str, sides: dict[int, list[Line]], under: Iterable[int]) -> None:
        copies: dict[tuple[int, int], int] = {}
        for j in under:
            low, high, own = self._low[j], self._high[j], self.columns[j].name
            low = low if low >= _LEAST else 0.0 if low >= 0 else min(low, -_LEAST)
            high = high if high <= -_LEAST else 0.0 if high <= 0 else max(high, _LEAST)
            for binary in sides:
                title = f"{own}[{self.columns[binary].name}]"
                copy = copies[j, binary] = self._column(title, min(low, 0.0), max(high, 0.0))
                ends = [(low, "lower", 0.0, inf), (high, "upper", -inf, 0.0)]
                for bound, end, least, most in filter(lambda end: end[0], ends):
                    line = Line(f"{title}_{end}", ((copy, 1.0), (binary, -bound)), least, most)
                    self.lines.append(line)
                    self.big_ms.append((abs(bound), line._replace(terms=((j, 1.0),))))
            parts = [(copies[j, binary], 1.0) for binary in sides]
            self.lines.append(Line(f"{own}[{name}]", ((j, -1.0), *parts), 0.0, 0.0))
        for binary, side in sides.items():
            for line in side:
                limit = line.upper if line.upper < inf else line.lower
                parts = [(copies[j, binary], a) for j, a in line.terms] + [(binary, -limit)]
                terms = combine([(1, Affine(0.0, tuple(parts)))]).terms
                lower, upper = line.lower - limit, line.upper - limit
                self.lines.append(line._replace(terms=terms, lower=lower, upper=upper))

    def _add_list(self, column: int, values: Sequence[float]) -> None:
        name = self.columns[column].name
        picks = {self._column(f"{name}[{v:g}]", 0.0, 1.0, whole=True): v for v in values}
        self.lines.append(Line(f"{name}_choice", tuple((pick, 1.0) for pick in picks), 1.0, 1.0))
        terms = ((column, -1.0), *((pick, value) for pick, value in picks.items() if value))
        self.lines.append(Line(f"{name}_value", terms, 0.0, 0.0))


def _halves(line: Line) -> list[Line]:
    if line.lower == -inf or line.upper == inf:
        return [line]
    return [
        line._replace(name=f"{line.name}_lower", upper=inf),
        line._replace(name=f"{line.name}_upper", lower=-inf),
    ]
