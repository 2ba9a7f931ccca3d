"""An IntegerForm, or a neighbourhood in it, as the text of CP-SAT's protocol buffer.

Text is the quickest way in from Python, and needs none of the modelling layer, which loads pandas.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from disyunta.model.code.arithmetic import Indices
from disyunta.solver.integer.form import LIMIT, Point, Task
from disyunta.solver.integer.neighbourhoods import Neighbourhood
from disyunta.solver.integer.structure import Structure
from disyunta.solver.program.program import ALWAYS

_BOOLEAN = "variables{domain:[0,1]}"
_ENDLESS = {-LIMIT: -(2**63), LIMIT: 2**63 - 1}


def _linear(columns: Iterable[int], coefficients: Iterable[int], lower: int, upper: int) -> str:
    domain = [_ENDLESS.get(lower, lower), _ENDLESS.get(upper, upper)] if lower <= upper else []
    return f"linear{{vars:{list(columns)} coeffs:{list(coefficients)} domain:{domain}}}"


def _constraint(body: str, enforcers: Sequence[int] = ()) -> str:
    condition = f"enforcement_literal:{list(enforcers)} " if enforcers else ""
    return f"constraints{{{condition}{body}}}"


def _precedence(first: Task, second: Task) -> str:
    gap = first.offset + first.size - second.offset
    return (
        f"constraints{{linear{{vars:[{second.column},{first.column}] coeffs:[1,-1]"
        f" domain:[{gap},{_ENDLESS[LIMIT]}]}}}}"
    )


def _interval(task: Task) -> str:
    column, offset, size = task
    start, end = (f"{{vars:{column} coeffs:1 offset:{at}}}" for at in (offset, offset + size))
    return _constraint(f"interval{{start{start} end{end} size{{offset:{size}}}}}")


def _variable(lower: int, upper: int, listed: list[int] | None) -> str:
    domain = [lower, upper]
    if listed:
        values = {each for each in listed if lower <= each <= upper}
        firsts = [each for each in values if each - 1 not in values]
        domain = sorted(firsts + [each for each in values if each + 1 not in values])
    return f"variables{{domain:{domain}}}"


class Pieces:
    """The text that the models of one form share. Its variables are the columns, and then true."""

    def __init__(self, structure: Structure) -> None:
        self.structure, form = structure, structure.form
        listed = map(form.listed.get, range(len(form.lower)))
        self.variables = "".join(map(_variable, form.lower, form.upper, listed))
        self.variables += _variable(1, 1, None)
        self.bodies = {
            k: [_linear(*row[:4]) for row in its] for k, its in structure.rows_of.items()
        }
        self.selected = {k: "".join(map(_constraint, its)) for k, its in self.bodies.items()}
        self.first = np.array([span[0] for span in form.spans], dtype=np.int64)


class Model:
    """The whole form or a ``part``, in which all else keeps its order and its choices.

    CP-SAT's negation of the literal b is ``~b``.
    """

    def __init__(self, pieces: Pieces, part: Neighbourhood | None = None) -> None:
        self._pieces, self._structure, self._form = pieces, pieces.structure, pieces.structure.form
        explicit = self._structure.explicit
        self.open: list[int] = (explicit[part.open[explicit]] if part else explicit).tolist()
        self._kept = part.centre.selection if part else pieces.first
        self._true = len(self._form.lower)
        self._count, self._literals = self._true + 1, dict[int, int]()
        self._machines: list[str] = []
        """These constraints come first, since an interval is known by its place."""
        self._others = [pieces.selected.get(ALWAYS, "")]
        for d in self.open:
            self._add_disjunction(self._form.spans[d])
        if part:
            self._keep(part)
        else:
            for tasks in self._form.machines:
                self._add_machine(tasks)
        self._add_logic()
        booleans = _BOOLEAN * (self._count - self._true - 1)
        self.text = "".join([pieces.variables, booleans, *self._machines, *self._others])

    def _new(self) -> int:
        self._count += 1
        return self._count - 1

    def _add_disjunction(self, span: range) -> None:
        if len(span) == 2:
            literals = [first := self._new(), ~first]
        else:
            literals = [self._new() for _ in span]
            self._others.append(_constraint(f"exactly_one{{literals:{literals}}}"))
        for k, literal in zip(span, literals, strict=True):
            self._literals[k] = literal
            self._others += [_constraint(row, [literal]) for row in self._pieces.bodies.get(k, ())]

    def _add_machine(self, tasks: list[Task]) -> None:
        places = list(range(len(self._machines), len(self._machines) + len(tasks)))
        self._machines += [*map(_interval, tasks), _constraint(f"no_overlap{{intervals:{places}}}")]

    def _keep(self, part: Neighbourhood) -> None:
        values, free, kept = part.centre.values.tolist(), part.free.tolist(), self._others
        for tasks in self._form.machines:
            order = sorted(tasks, key=lambda task: values[task.column] + task.offset)
            places = [i for i, task in enumerate(order) if free[task.column]]
            if places and part.roam:
                self._add_machine(order)
            elif places:
                first, last = places[0], places[-1] + 1
                self._add_machine(order[first:last])
                for task in (order[i] for i in places):
                    kept += [_precedence(each, task) for each in order[:first][-1:]]
                    kept += [_precedence(task, each) for each in order[last:][:1]]
            others = [task for task in order if not free[task.column]]
            kept += [_precedence(*pair) for pair in pairwise(others)]
        explicit = self._structure.explicit
        closed = self._kept[explicit[~part.open[explicit]]].tolist()
        kept += [self._pieces.selected.get(k, "") for k in closed]

    def _add_logic(self) -> None:
        structure = self._structure
        wanted = {p for d in self.open for p in structure.propositions_of.get(d, ())}
        for i in (i for p in sorted(wanted) for i in structure.propositions[p]):
            literals, least, unless = self._form.clauses[i]
            own = list(map(self._literal, literals))
            enforcers = [] if unless is None else [self._literal(unless ^ 1)]
            if least in (1, len(own)):
                body = f"bool_{'or' if least == 1 else 'and'}{{literals:{own}}}"
            else:
                signs = [1 if each >= 0 else -1 for each in own]
                body = _linear([max(b, ~b) for b in own], signs, least - signs.count(-1), LIMIT)
            self._others.append(_constraint(body, enforcers))

    def _literal(self, literal: int) -> int:
        b, disjunction_of = literal >> 1, self._structure.disjunction_of
        if b not in self._literals:
            if b >= len(disjunction_of):
                self._literals[b] = self._new()
            else:
                self._literals[b] = (
                    self._true if self._kept[disjunction_of[b]] == b else ~self._true
                )
        return ~self._literals[b] if literal & 1 else self._literals[b]

    def _choices(self) -> Indices:
        """Return the open disjuncts, the disjunction of each, and its literal."""
        spans = self._form.spans
        choices = [(k, d, self._literals[k]) for d in self.open for k in spans[d]]
        return np.array(choices, dtype=np.int64).reshape(-1, 3).T

    def objective(self, prices: dict[int, int], cutoff: float) -> str:
        prices = prices or {self._true: 0}
        domain = [_ENDLESS[-LIMIT], int(cutoff)] if cutoff < LIMIT else []
        return f"objective{{vars:{list(prices)} coeffs:{list(prices.values())} domain:{domain}}}"

    def hint(self, point: Point) -> str:
        disjunct, disjunction, literal = self._choices()
        selected = (point.selection[disjunction] == disjunct)[literal >= 0].astype(int)
        variables = [*range(self._true), *literal[literal >= 0].tolist()]
        values = [*point.values.tolist(), *selected.tolist()]
        return f"solution_hint{{vars:{variables} values:{values}}}"

    def dispatching(self, groups: list[list[int]], random: Random) -> str:
        """Return a search that assigns at random, then in each group starts the earliest first."""
        structure, spans = self._structure, self._form.spans
        choices = [k for d in self.open if d not in structure.escapes for k in spans[d]]
        escapes = [k for d in self.open for k in structure.escapes.get(d, ())]
        ordered = {j for k in escapes for row in structure.rows_of[k] for j in row.columns}
        random.shuffle(choices)
        stages = [
            ([self._literals[k] for k in choices], "FIRST", "MAX_VALUE"),
            (sorted(ordered - structure.times - set(self._form.objective)), "FIRST", "RANDOM_HALF"),
            ([self._literals[k] for k in escapes], "FIRST", "MAX_VALUE"),
            *((times, "LOWEST_MIN", "MIN_VALUE") for times in groups),
        ]
        return "".join(
            f"search_strategy{{variables:{variables} variable_selection_strategy:CHOOSE_{which}"
            f" domain_reduction_strategy:SELECT_{value}}}"
            for variables, which, value in stages
            if variables
        )

    def point(self, solution: Indices) -> Point:
        """Return the Point for the values of CP-SAT's variables."""
        values, selection = solution[: self._true], self._kept.copy()
        disjunct, disjunction, literal = self._choices()
        true = solution[np.maximum(literal, ~literal)] == (literal >= 0)
        selection[disjunction[true]] = disjunct[true]
        disjunction, a, b, gap = self._form.implied.T
        selection[disjunction] = self._pieces.first[disjunction] + (values[a] + gap > values[b])
        return Point(values, selection)
