"""A problem as a Pyomo.GDP model."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp

from disyunta.model.trees.frozen import Disjunction, Model, Variable
from disyunta.model.trees.names import Names
from disyunta.model.trees.tree import Row, variables_in
from disyunta.pyomo.intervals import box_of, enclosure, hull, is_defined, magnitude
from disyunta.pyomo.writing.expressions import condition, expression, relation

AUXILIARIES = "disyunta_stand_ins"
"""The Suffix that marks each Var that stands in for costs and each Disjunction that stands in for
a list of values, so that ``from_pyomo`` can give the original back. For the same end, it has the
name of each constraint, which is empty for a list of those without."""
WIDE = 1e7
"""From this size, an M times a solver's tolerance on whole numbers is no longer small."""
LARGE_COST = 1e9
_DOMAINS = {"integer": pyo.Integers, "binary": pyo.Binary}


class Export:
    """``block`` is the ConcreteModel, and the dictionaries hold its components by our names."""

    def __init__(self, model: Model) -> None:
        self.block = pyo.ConcreteModel(name=model.name)
        self._names = Names(lambda name: name in (AUXILIARIES, "BigM") or hasattr(self.block, name))
        self._model, self._box = model, box_of(model.variables)
        self._members = {
            name: (array, key if len(key) > 1 else key[0])
            for array in model.arrays
            for name, key in zip(
                array.members,
                product(*(axis.labels or range(axis.size) for axis in array.axes)),
                strict=True,
            )
        }
        self._auxiliaries = pyo.Suffix(direction=pyo.Suffix.LOCAL, datatype=None)
        self.block.add_component(AUXILIARIES, self._auxiliaries)

        self.variables = {each.name: self._variable(each) for each in model.variables}
        self.disjuncts = {d.name: self.add(d.name, gdp.Disjunct()) for d in model.disjuncts}
        self.disjunctions = {each.name: self._disjunction(each) for each in model.disjunctions}
        self.value_lists = [self._value_list(each) for each in model.variables if each.values]
        self._fill(self.block, self._names, model.constraints)
        logic = self.add("logic", pyo.LogicalConstraintList())
        self._auxiliaries.set_value(logic, "", expand=False)
        for name, proposition in model.rules:
            rule = condition(proposition, self.disjuncts)
            if name is None:
                logic.add(rule)
            else:
                self._auxiliaries[self.add(name, pyo.LogicalConstraint(expr=rule))] = name
        costs = [term for each in model.disjunctions for term in self._costs(each)]
        total = sum(costs, expression(model.objective, self.variables))
        sense = pyo.maximize if model.maximize else pyo.minimize
        self.objective = self.add("objective", pyo.Objective(expr=total, sense=sense))

    def add(self, name: str, component: Any) -> Any:
        """Put ``component`` on the model, under ``name`` or the nearest that is free."""
        self.block.add_component(self._names.take(name), component)
        return component

    def _variable(self, variable: Variable) -> Any:
        domain = _DOMAINS.get(variable.kind, pyo.Reals)
        bounds = [b if math.isfinite(b) else None for b in (variable.lower, variable.upper)]
        return self.add(variable.name, pyo.Var(domain=domain, bounds=tuple(bounds)))

    def _fill(self, block: Any, names: Names, rows: Iterable[Row]) -> None:
        """Put the rows of a named array in one Constraint, and those without names in a list."""
        block.add_component(names.take("constraints"), unnamed := pyo.ConstraintList())
        self._auxiliaries.set_value(unnamed, "", expand=False)
        made: dict[str, Any] = {}
        for row in rows:
            expr = relation(row, self.variables)
            if row.name is None:
                unnamed.add(expr)
                continue
            array, key = self._members.get(row.name, (None, None))
            if array is None or key in made.get(array.name, ()):
                block.add_component(names.take(row.name), own := pyo.Constraint(expr=expr))
                self._auxiliaries[own] = row.name
                continue
            if array.name not in made:
                made[array.name] = pyo.Constraint(pyo.Any)
                block.add_component(names.take(array.name), made[array.name])
                self._auxiliaries.set_value(made[array.name], array, expand=False)
            made[array.name][key] = expr
            if key in made[array.name]:  # Pyomo skips one that always holds
                self._auxiliaries[made[array.name][key]] = row.name

    def _disjunction(self, disjunction: Disjunction) -> Any:
        blocks = [self.disjuncts[each.name] for each in disjunction.disjuncts]
        for disjunct, block in zip(disjunction.disjuncts, blocks, strict=True):
            self._fill(block, Names(partial(_is_taken, block)), disjunct.rows)
        return self.add(disjunction.name, gdp.Disjunction(expr=blocks))

    def _value_list(self, variable: Variable) -> Any:
        var = self.variables[variable.name]
        choices = gdp.Disjunction(expr=[[var == value] for value in variable.values])
        self._auxiliaries[self.add(f"{variable.name}_values", choices)] = "values"
        return choices

    def _costs(self, disjunction: Disjunction) -> list[Any]:
        """Return the objective's terms for a disjunction.

        Costs that vary share a variable, which each disjunct limits, so that linear and convex
        problems stay so. That needs a range; any other cost multiplies its indicator.
        """
        disjuncts = disjunction.disjuncts
        pairs = [(self.disjuncts[d.name], expression(d.cost, self.variables)) for d in disjuncts]
        bounds = hull(enclosure(each.cost, self._box) for each in disjuncts)
        names = set().union(*(variables_in(each.cost) for each in disjuncts))
        narrow = all(magnitude(self._box[name]) < WIDE for name in names)
        defined = all(is_defined(each.cost, self._box) for each in disjuncts)
        if not (names and narrow and defined and magnitude(bounds) < LARGE_COST):
            return [
                cost * block.binary_indicator_var
                for block, cost in pairs
                if not isinstance(cost, float) or cost != 0
            ]
        total = self.add(f"{disjunction.name}_cost", pyo.Var(bounds=bounds))
        self._auxiliaries[total] = "costs"
        for block, cost in pairs:
            block.cost = pyo.Constraint(
                expr=total <= cost if self._model.maximize else total >= cost
            )
        return [total]


def _is_taken(disjunct: Any, name: str) -> bool:
    return name in ("cost", "BigM") or hasattr(disjunct, name)
