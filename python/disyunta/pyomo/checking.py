"""The check of an answer on the user's own model.

It shares no code with the translation, not even the walk over the model, so that a fault there
cannot hide itself.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp

from disyunta.model.results.recheck import TOLERANCE
from disyunta.pyomo.evaluation import Point

_STATEMENTS = (pyo.Constraint, pyo.LogicalConstraint, pyo.SOSConstraint, gdp.Disjunction)
_EVERYWHERE = (pyo.Block, gdp.Disjunct)
_NOISE = 0.04
"""The share of a variable's magnitude that a smaller value counts as, so that a solver's noise
passes as 0. It is a little more than the re-check allows."""


def faults(model: Any, values: Any, objective: float, magnitudes: Mapping[int, float]) -> list[str]:
    """Return what is wrong with the ``values`` of Vars and BooleanVars, and their objective.

    ``magnitudes`` has the largest size that each continuous Var can have, by id.
    """
    least_sizes = {key: _NOISE * min(each, 1.0) for key, each in magnitudes.items()}
    check = _Check(model, Point(values, least_sizes))
    found = [*filter(None, (check.variable(var) for var in values)), *check.contents(model)]
    for each in model.component_data_objects(pyo.Objective, active=True):
        value, size = check.point.measure(each.expr)
        if not abs(value - objective) <= TOLERANCE * size:
            found.append(f"the objective {each.name} is {value:.10g}, not {objective:.10g}")
    return found


class _Check:
    def __init__(self, model: Any, point: Point) -> None:
        self.point = point
        disjunctions = model.component_data_objects(
            gdp.Disjunction, active=True, descend_into=_EVERYWHERE
        )
        self._listed = {id(each) for disjunction in disjunctions for each in disjunction.disjuncts}

    def variable(self, var: Any) -> str | None:
        """Return what is wrong with the value of a Var or a BooleanVar, if anything."""
        value = self.point.value(var)
        if var.is_logical_type():
            binary = var.get_associated_binary()
            if binary is None or self.point.value(binary) == value:
                return None
            return f"{var.name} is {value}, and {binary.name} is not"
        low, high = var.bounds
        slack = 2 * TOLERANCE * abs(value)
        if (low is not None and value < low - slack) or (high is not None and value > high + slack):
            return f"{var.name} = {value:.10g} is outside its bounds"
        if not var.is_continuous() and value not in var.domain:
            return f"{var.name} = {value:.10g} is outside its domain"
        return None

    def contents(self, holder: Any) -> Iterator[str]:
        """Yield the faults in the model or in a selected Disjunct."""
        inner = None
        for part in _parts(holder):
            if found := list(self._part(part)):
                # A Reference shows a part outside the Disjunct that it belongs to.
                inner = _inner_parts(holder) if inner is None else inner
                yield from found if id(part) not in inner else ()

    def _part(self, part: Any) -> Iterator[str]:
        kind = part.ctype
        if kind is gdp.Disjunct:
            if id(part) not in self._listed and self._is_true(part.indicator_var):
                yield from self.contents(part)
        elif kind is gdp.Disjunction:
            selected = [each for each in part.disjuncts if self._is_true(each.indicator_var)]
            if not selected or (part.xor and len(selected) > 1):
                yield f"{len(selected)} disjuncts of {part.name} are selected"
            for disjunct in selected:
                yield from self.contents(disjunct)
        elif not self._holds(part):
            yield f"{part.name} does not hold"

    def _holds(self, constraint: Any) -> bool:
        if constraint.ctype is pyo.Constraint:
            return self.point.satisfies(constraint.expr)
        if constraint.ctype is pyo.LogicalConstraint:
            return self._is_true(constraint.expr)
        weighted = sorted(constraint.get_items(), key=lambda item: pyo.value(item[1]))
        if len(weighted) <= constraint.level:
            return True
        measures = [self.point.measure(var) for var, _ in weighted]
        places = [k for k, (value, size) in enumerate(measures) if abs(value) > TOLERANCE * size]
        is_defined = not any(math.isnan(value) for value, _ in measures)
        return is_defined and (not places or places[-1] - places[0] < constraint.level)

    def _is_true(self, expression: Any) -> bool:
        return bool(self.point.value(expression) == 1)


def _parts(holder: Any) -> Iterator[Any]:
    return holder.component_data_objects((*_STATEMENTS, gdp.Disjunct), active=True)


def _inner_parts(holder: Any) -> set[int]:
    """Return the ids of what the Disjuncts below ``holder`` show, be they active or not."""
    found: set[int] = set()
    blocks = {id(holder): holder}
    waiting = [holder]
    for block in waiting:
        parts = list(block.component_data_objects((*_STATEMENTS, gdp.Disjunct)))
        if block is not holder:
            found.update(map(id, parts))
        below = [part for part in parts if part.ctype is gdp.Disjunct]
        below += [d for part in parts if part.ctype is gdp.Disjunction for d in part.disjuncts]
        waiting += [blocks.setdefault(id(each), each) for each in below if id(each) not in blocks]
    return found
