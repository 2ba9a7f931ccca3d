"""Bounds that the rows imply, by Pyomo's feasibility-based tightening.

A general row bounds its variables. A disjunction bounds them by the hull of what each of its
disjuncts allows, since any one may be selected.
"""

from __future__ import annotations

import math
from collections import ChainMap, Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.contrib.fbbt.fbbt import fbbt

from disyunta.model.frozen import Model, Variable
from disyunta.model.tree import Call, Number, Row, variables_in, walk
from disyunta.pyomo.ranges import Box, Range, box_of, is_within
from disyunta.pyomo.writing.expressions import relation

_MOST_VISITS = 20
_LARGEST_BOUND = 1e15
# Rows with other functions are passed over: Pyomo cannot invert them, or only on one period.
_INVERTIBLE = ("neg", "exp", "log", "log10", "sqrt", "abs", "min", "max")


class Case(NamedTuple):
    """Rows that hold together, and with them at least one case of each of ``groups``."""

    rows: Sequence[Row]
    groups: Sequence[Sequence[Case]] = ()


Group = Sequence[Case]


class Bounds:
    """Works on scratch copies of a model's rows. ``pause`` is called before each."""

    def __init__(self, model: Model, pause: Callable[[], None] = lambda: None) -> None:
        self._model, self._pause = model, pause
        self._scratch = pyo.ConcreteModel()
        self._scratch.x = pyo.Var(pyo.Any, dense=False)
        self._scratch.rows = pyo.ConstraintList()
        self._constraints: dict[Row, Any] = {}

    def filled(self, size: float = math.inf, groups: Sequence[Group] | None = None) -> Model:
        """Return the model with derived bounds in place of those that reach ``size``.

        ``groups`` stands for the disjunctions, where more is known of them than the model shows.
        """
        model = self._model
        if groups is None:
            groups = [[Case(d.rows) for d in each.disjuncts] for each in model.disjunctions]
        box = self._propagate([*([Case([row])] for row in model.constraints), *groups], size)
        variables = tuple(_narrowed(each, box[each.name], size) for each in model.variables)
        return replace(model, variables=variables)

    def under(self, rows: Sequence[Row], box: Box) -> dict[str, Range] | None:
        """Return the bounds of ``box`` that ``rows`` change, or None if they seem impossible."""
        found: dict[str, Range] = {}
        for row in (*rows, *rows[-2::-1]):
            self._pause()
            try:
                found.update(self._implied(row, _overlaid(found, box)))
            except InfeasibleConstraintException:
                return None
        return found

    def _propagate(self, units: list[Group], size: float) -> Box:
        """Visit each general row and disjunction, and again when one of its bounds has moved."""
        box = box_of(self._model.variables)
        loose = {name for name, limits in box.items() if not is_within(limits, size)}
        if not loose:
            return box
        readers: dict[str, list[int]] = {name: [] for name in loose}
        waiting: deque[int] = deque()
        for index, cases in enumerate(units):
            self._pause()
            names = [_variables_of(case) for case in cases]
            if names and loose.intersection(*names):
                waiting.append(index)
                for name in loose & set().union(*names):
                    readers[name].append(index)
        queued, visits = set(waiting), Counter[int]()
        while waiting:
            index = waiting.popleft()
            visits[index] += 1
            for name, limits in self._hull(units[index], box).items():
                if name in loose and _is_progress(box[name], limits):
                    again = [
                        k for k in readers[name] if k not in queued and visits[k] < _MOST_VISITS
                    ]
                    waiting.extend(again)
                    queued.update(again)
                box[name] = limits
            queued.remove(index)
        return box

    def _hull(self, cases: Group, box: Box) -> dict[str, Range]:
        boxes = []
        for case in cases:
            if (found := self.under(case.rows, box)) is not None:
                for group in case.groups:
                    found.update(self._hull(group, _overlaid(found, box)))
                boxes.append(found)
        return {
            name: (min(each[name][0] for each in boxes), max(each[name][1] for each in boxes))
            for name in (boxes[0] if boxes else ())
            if all(name in each for each in boxes)
        }

    def _implied(self, row: Row, box: Box) -> dict[str, Range]:
        x = {name: self._scratch.x[name] for name in sorted(variables_in(row.difference))}
        for name, var in x.items():
            var.bounds = box[name]
        try:
            if row not in self._constraints:
                usable = bool(x) and _is_invertible(row)
                added = self._scratch.rows.add(relation(row, x)) if usable else None
                self._constraints[row] = added
            if self._constraints[row] is not None:
                fbbt(self._constraints[row])
        except InfeasibleConstraintException:
            raise
        except (PyomoException, ArithmeticError, AssertionError, ValueError):  # as on NaN
            return {}
        return {name: _inside(var.lb, var.ub, box[name]) for name, var in x.items()}


def _overlaid(found: dict[str, Range], box: Box) -> Box:
    return ChainMap(found, box)  # type: ignore[arg-type]  # only the first is ever written to


def _variables_of(case: Case) -> set[str]:
    inner = (_variables_of(each) for group in case.groups for each in group)
    return set().union(*(variables_in(row.difference) for row in case.rows), *inner)


def _is_invertible(row: Row) -> bool:
    return all(
        node.function in _INVERTIBLE
        or (node.function == "power" and isinstance(node.args[1], Number))
        for node, _ in walk(row.difference)
        if isinstance(node, Call)
    )


def _inside(low: float | None, high: float | None, old: Range) -> Range:
    """Return derived bounds where they are of use, in order and within the old ones."""
    ends = [
        before if end is None or not abs(end) < _LARGEST_BOUND else min(max(end, old[0]), old[1])
        for end, before in zip((low, high), old, strict=True)
    ]
    return float(min(ends)), float(max(ends))


def _is_progress(old: Range, new: Range) -> bool:
    fewer_infinities = sum(map(math.isinf, new)) < sum(map(math.isinf, old))
    return fewer_infinities or new[1] - new[0] < 0.9 * (old[1] - old[0])


def _narrowed(variable: Variable, derived: Range, size: float) -> Variable:
    low = derived[0] if abs(variable.lower) >= size else variable.lower
    high = derived[1] if abs(variable.upper) >= size else variable.upper
    if variable.kind == "integer":
        low = float(math.ceil(low - 1e-6)) if math.isfinite(low) else low
        high = float(math.floor(high + 1e-6)) if math.isfinite(high) else high
    if variable.kind == "discrete" or low > high:
        return variable
    return variable._replace(lower=low, upper=high)
