"""Pyomo's Vars and BooleanVars, and the variables and disjuncts that stand for them."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from disyunta.errors import InputError
from disyunta.model.trees.folding import Truth, joined
from disyunta.model.trees.frozen import Variable
from disyunta.model.trees.names import Names
from disyunta.model.trees.tree import ZERO, Node, Number, Row, Var
from disyunta.pyomo.reading.algebra import ONE
from disyunta.pyomo.reading.components import everywhere, named_in_errors
from disyunta.pyomo.reading.disjunctions import Disjunctions, Scope, associates, fixed_value


class Variables:
    """The variables that have been met so far."""

    def __init__(self, source: Any, disjunctions: Disjunctions) -> None:
        self.nodes: dict[int, Var] = {}
        """The variable of each Var, by id."""
        self.vars: dict[str, Any] = {}
        """The Var of each variable, by name."""
        self.auxiliaries: dict[str, list[Node]] = {}
        """Each variable that stands for an expression, with those that it can be equal to."""
        self._source, self._disjunctions = source, disjunctions
        self._names = Names(lambda name: name == "pi")
        self._speakers: dict[int, Any] = {}
        """For a binary Var, by id, the BooleanVar that speaks for it."""
        self._in_logic: dict[int, Any] = {}
        for var in source.component_objects(pyo.Var, descend_into=False):
            if not var.is_indexed():  # so that x_1 keeps its name beside x[1]
                self._named(var)

    def node(self, var: Any) -> Node:
        """Return the tree of a Var that is not fixed."""
        if (known := self.nodes.get(id(var))) is not None:
            return known
        if hasattr(var, "get_associated_boolean"):
            indicator = var.get_associated_boolean()
            if (value := fixed_value(indicator)) is not None:
                return Number(float(value))
            if id(indicator) in self._disjunctions.booleans:
                self._speakers[id(var)] = indicator
        return self._named(var)

    def auxiliary(self, name: str, values: list[Node]) -> Var:
        """Return a new variable that, wherever it matters, is equal to one of ``values``."""
        name = self._names.take(name)
        self.auxiliaries[name] = values
        return Var(name)

    def truth(self, boolean: Any, scope: Scope) -> Truth:
        """Return a BooleanVar's meaning. Those that share a binary are one and the same."""
        self._in_logic[id(boolean)] = boolean
        speaker = last = associates(boolean)[-1]
        if not last.is_logical_type():
            if isinstance(self.node(last), Var):
                speaker = self._speakers.setdefault(id(last), boolean)
            else:  # the binary of an indicator that is fixed
                speaker = last.get_associated_boolean()
        own = fixed_value(boolean)
        if (value := fixed_value(speaker)) is not None:
            truth: Truth = value
        else:
            truth = self._disjunctions.disjunct_of(speaker, scope if own is None else None).name
        if own is not None and speaker is not boolean:
            self._disjunctions.require(joined("iff", [truth, own]), None, boolean.name)
        return truth

    def has_met(self, disjunct: Any) -> bool:
        """Whether anything has used the indicator of a Pyomo Disjunct."""
        return id(disjunct.binary_indicator_var) in self.nodes

    def binaries(self) -> dict[str, Any]:
        """Return the BooleanVar of each variable that is the binary of one, by name."""
        return {self.nodes[key].name: boolean for key, boolean in self._speakers.items()}

    def tie(self, binary: Var, boolean: Any) -> None:
        """Make ``binary`` 1 just if ``boolean`` is true."""
        if (value := fixed_value(boolean)) is not None:
            self._disjunctions.general.append(Row(binary, "==", Number(float(value))))
            return
        true = self._disjunctions.disjunct_of(boolean)
        for disjunct in true.disjunction:
            disjunct.rows.append(Row(binary, "==", ONE if disjunct is true else ZERO))

    def declared(self, used: Collection[str]) -> list[Variable]:
        """Return the ``used`` variables in the model's order, and then the auxiliary ones."""
        order = {id(var): place for place, var in enumerate(everywhere(self._source, pyo.Var))}
        names = [name for name in self.vars if name in used]
        names.sort(key=lambda name: order.get(id(self.vars[name]), len(order)))
        variables = [self._declared(name) for name in names]
        variables += [
            Variable(name, "continuous", -math.inf, math.inf) for name in self.auxiliaries
        ]
        return variables or [Variable(self._names.take("unused"), "binary", 0, 1)]

    def values(self, x: Mapping[str, float], selected: Collection[str]) -> Any:
        """Return a point and its selected disjuncts as a map from Vars and BooleanVars."""
        values = ComponentMap((var, x[name]) for name, var in self.vars.items() if name in x)
        for boolean, disjunct in self._disjunctions.booleans.values():
            for var in associates(boolean):
                values[var] = _as_value_of(var, disjunct.name in selected)
        for boolean in (*everywhere(self._source, pyo.BooleanVar), *self._in_logic.values()):
            if boolean not in values:
                same = associates(boolean)
                value = values[same[-1]] > 0.5 if same[-1] in values else _held(same)
                if value is not None:
                    values.update((var, _as_value_of(var, value)) for var in same if not var.fixed)
        return values

    def _named(self, var: Any) -> Var:
        node = self.nodes[id(var)] = Var(self._names.take(var.name))
        self.vars[node.name] = var
        return node

    def _declared(self, name: str) -> Variable:
        var = self.vars[name]
        with named_in_errors(var):
            is_continuous = var.is_continuous()
            if not is_continuous and not var.is_integer():
                return _listed(name, var)
            lower, upper = var.bounds
            low = -math.inf if lower is None else float(lower)
            high = math.inf if upper is None else float(upper)
            if not is_continuous:
                low, high = -_whole_part(-low) + 0.0, _whole_part(high)
        if low > high:  # to Pyomo's solvers, an infeasible model and not a wrong one
            self._disjunctions.general.append(Row(Var(name), "<=", Number(high)))
            high = low
        if is_continuous:
            return Variable(name, "continuous", low, high)
        return Variable(name, "binary" if (low, high) == (0, 1) else "integer", low, high)


def _whole_part(bound: float) -> float:
    """Round an upper bound down, unless it is whole but for rounding, like 0.3 / 0.1."""
    if math.isinf(bound):
        return bound
    return float(round(bound) if math.isclose(bound, round(bound), rel_tol=1e-12) else bound // 1)


def _listed(name: str, var: Any) -> Variable:
    """Return a variable whose domain is a finite set of numbers."""
    domain = var.domain
    if not domain.isfinite() or not all(isinstance(value, Real) for value in domain):
        raise InputError(f"its domain {domain} is not an interval or a finite set of numbers")
    values = tuple(sorted(float(value) for value in domain if var.lb <= value <= var.ub))
    if not values:
        raise InputError("its bounds leave no value of its domain")
    return Variable(name, "discrete", values[0], values[-1], values=values)


def _held(same: list[Any]) -> bool | None:
    """Return the value that associated variables are held at, unless one is fixed at no truth."""
    is_sound = all(var.value in (0, 1) for var in same if var.fixed)
    return fixed_value(same[0]) if is_sound else None


def _as_value_of(var: Any, truth: bool) -> bool | int:
    return truth if var.is_logical_type() else int(truth)
