"""A Program with its disjunctions, logic and lists of values restated on binary columns."""

import math
from functools import partial
from math import inf
from operator import itemgetter

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import Floats
from disyunta.solver.exact.big_m import Side, add_big_m
from disyunta.solver.exact.draft import Draft
from disyunta.solver.exact.hull import add_hull, hull_columns
from disyunta.solver.exact.ranges import tightened
from disyunta.solver.program import operations as ops
from disyunta.solver.program.minlp import WIDE
from disyunta.solver.program.program import (
    ALWAYS,
    FALSE,
    OPEN,
    TRUE,
    Affine,
    Atom,
    LinearRow,
    Solution,
    combine,
    single,
)
from disyunta.solver.propagation.clauses import as_row
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.support.garbage import in_bulk

_PADDING = 1e-4  # of a deduced bound, which a solver is not to take for a constraint of its own


class NoForm(InputError):
    """The problem has no form that an exact solver takes."""


class Reformulation:
    """The ``bigm`` or ``hull`` form of the solutions within ``cutoff``, or the ``mixed`` one.

    The columns of ``minlp`` are the program's, then its Booleans from ``first``, then helpers. Its
    objective lacks the program's constant.
    """

    @in_bulk()
    def __init__(
        self, propagator: Propagator, method: str, cutoff: float = inf, wide: float = WIDE
    ) -> None:
        self.propagator, self._cutoff, self._wide = propagator, cutoff, wide
        self.program = program = propagator.program
        self.root = root = tightened(propagator, cutoff, wide)
        lower, upper = root.bounds()
        self.first = program.width
        self._draft = draft = Draft(lower.tolist(), upper.tolist(), program.whole[:])
        for status in root.status[:-1]:
            draft.add_column(float(status == TRUE), float(status != FALSE), whole=True)
        self._rows = [rows[:] for rows in program.rows_of]
        self._boxes: dict[int, Domain | None] = {}
        draft.prices.update(program.objective.terms)
        for column in range(program.variables, program.width):
            self._derive(column)
        for column, values in program.listed.items():
            self._list(column, values)
        draft.rows += self._rows[ALWAYS]
        draft.rows += [as_row(clause, self.first) for clause in propagator.clauses.all]
        for d in range(len(program.spans)):
            propagator.budget.spend(30)
            self._disjunction(d, method)
        self.minlp = draft.minlp(*self._solver_bounds())
        propagator.budget.spend(2 * len(self.minlp.entries.row))

    def apply(self, solution: Solution) -> Floats | None:
        """Return a solution as a value for every column."""
        propagator, literals = self.propagator, [2 * k for k in solution.selection]
        booleans = [0.0] * propagator.clauses.count
        if len(booleans) > len(self.program.disjunction_of):  # logic has named some of its parts
            root = propagator.root(logic_only=True)
            if not (domain := root and propagator.narrow(root, literals, logic_only=True)):
                return None
            booleans = [float(status == TRUE) for status in domain.status[:-1]]
        for k in solution.selection:
            booleans[k] = 1.0
        return self._draft.filled(np.nan_to_num(solution.values).tolist() + booleans)

    def invert(self, point: Floats) -> tuple[Floats, list[int]]:
        """Return the Program's columns, and the disjuncts that a point of ``minlp`` selects."""
        levels = point[self.first :].tolist()
        return point[: self.first], [
            max(span, key=levels.__getitem__) for span in self.program.spans
        ]

    def _solver_bounds(self) -> tuple[Floats, Floats]:
        program, count = self.program, self.program.variables
        lower, upper = np.array(self._draft.lower), np.array(self._draft.upper)
        pad = _PADDING * ~np.array(program.whole[:count])
        low, high = lower[:count], upper[:count]
        low[:] = np.fmax(low - pad * (1 + np.abs(low)), program.lower[:count])
        high[:] = np.fmin(high + pad * (1 + np.abs(high)), program.upper[:count])
        return lower, upper

    def _derive(self, column: int) -> None:
        """Give a range to a kink, step or atom that holds also where its owner is not selected."""
        program, draft = self.program, self._draft
        if column in program.atoms:
            return self._atom(program.atoms[column])
        if column in program.kinks:
            low, high = map(max, zip(*map(draft.span, program.kinks[column]), strict=True))
        elif column in program.steps:
            low, high = draft.span(program.steps[column])
            low, high = np.floor([low - 1e-9, high + 1e-9]).tolist()
        else:
            return None
        draft.upper[column] = high = max(min(draft.upper[column], high), draft.lower[column])
        draft.lower[column] = min(max(draft.lower[column], low), high)
        return draft.derive(column, itemgetter(column))

    def _atom(self, atom: Atom) -> None:
        """State an atom for all selections.

        If it may be undefined or huge while its owner is not selected, it is put on copies of its
        arguments, which are then free, so that it cuts off nothing.
        """
        draft, (column, operation, args, owner, _, _) = self._draft, atom
        spans, status = [draft.span(arg) for arg in args], self.root.status[owner]
        safe = operation.is_defined(spans) and max(map(abs, operation.image(spans))) <= self._wide
        if status == FALSE or (status == OPEN and not safe and not self._box(owner)):
            draft.lower[column] = draft.upper[column] = 0.0
            draft.upper[self.first + owner] = 0.0
            return draft.derive(column, itemgetter(column))
        if status == OPEN and not safe:
            args = tuple(self._copy(arg, atom) if arg.terms else arg for arg in args)
        if operation is ops.VARIABLE_POWER and not draft.span(args[0])[0] > 0:
            raise NoForm(
                f"the exact methods cannot take {self.program.texts[column]}: a power with a"
                " variable exponent needs a base whose bounds keep it above 0"
            )
        known = draft.lower[column], draft.upper[column]
        draft.add_atom(operation, args, column)
        if status == TRUE:
            draft.lower[column] = max(draft.lower[column], known[0])
            draft.upper[column] = min(draft.upper[column], known[1])
        return None

    def _box(self, k: int) -> Domain | None:
        if k not in self._boxes:
            self._boxes = {k: self.propagator.narrow(self.root, [2 * k], cutoff=self._cutoff)}
        return self._boxes[k]

    def _copy(self, arg: Affine, atom: Atom) -> Affine:
        box, operation = self._box(atom.owner), atom.operation
        assert box is not None
        (low, high), (least, most) = box.span(arg), self._draft.span(arg)
        low, high = max(low, least), min(high, most)
        if operation is ops.LOG or (isinstance(operation, ops.Power) and operation.exponent % 1):
            low = max(low, 0.0)
        if operation.singular_at_zero and max(-low, high) < 1e-3:  # it needs somewhere to rest
            high = 1e-3
        resting = min(max(1.0, low), high) or low

        def recipe(values: list[float]) -> float:
            return arg.at(values) if values[self.first + atom.owner] else resting

        copy = single(self._draft.add_column(min(low, high), max(low, high), recipe))
        constant, terms = combine([(1, copy), (-1, arg)])
        self._rows[atom.owner].append(LinearRow(terms, -constant, -constant, atom.owner))
        return copy

    def _list(self, column: int, values: tuple[float, ...]) -> None:
        draft = self._draft
        draft.whole[column] = False
        picks = [
            draft.add_column(0.0, 1.0, partial(_equals, column, value), whole=True)
            for value in values
        ]
        draft.add_row([(pick, 1.0) for pick in picks], 1.0, 1.0)
        terms = [(pick, value) for pick, value in zip(picks, values, strict=True) if value]
        draft.add_row([(column, -1.0), *terms], 0.0, 0.0)

    def _disjunction(self, d: int, method: str) -> None:
        program, draft, span = self.program, self._draft, self.program.spans[d]
        draft.add_row([(self.first + k, 1.0) for k in span], 1.0, 1.0)
        alive = [k for k in span if draft.upper[self.first + k]]
        sides = {self.first + k: Side(self._rows[k], {}) for k in alive}
        if d in program.cost_columns:
            self._price(program.cost_columns[d], sides)
        for side in sides.values():
            side.narrow(draft)
        if len(sides) == 1:
            draft.rows += [row._replace(owner=ALWAYS) for s in sides.values() for row in s.rows]
        elif columns := hull_columns(draft, sides, self._wide, method):
            add_hull(draft, sides, columns, method)
        elif sides:
            add_big_m(draft, sides, self._wide)

    def _price(self, column: int, sides: dict[int, Side]) -> None:
        """Put the constant of each cost on its binary, and leave the cost column what varies."""
        draft, parts = self._draft, {}
        for binary, side in sides.items():
            for i, row in enumerate(side.rows):
                if row.is_cost:
                    draft.prices[binary] = -row.upper
                    parts[binary] = Affine(0.0, tuple(t for t in row.terms if t[0] != column))
                    side.rows[i] = row._replace(upper=0.0)
        spans = {binary: draft.span(part) for binary, part in parts.items()}
        draft.lower[column] = min([low for low, _ in spans.values()], default=0.0)
        draft.upper[column] = max([high for _, high in spans.values()], default=0.0)
        for binary, (low, _) in spans.items():
            if parts[binary].terms and math.isfinite(low):
                sides[binary].rows.append(LinearRow(((column, 1.0),), low, inf, ALWAYS))
        draft.derive(column, lambda v: sum(part.at(v) for b, part in parts.items() if v[b]))


def _equals(column: int, value: float, values: list[float]) -> float:
    return float(values[column] == value)
