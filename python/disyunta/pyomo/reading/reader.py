"""A Pyomo.GDP model as a problem, and an answer in the terms of that model."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp
from pyomo.common.collections import ComponentMap

from disyunta.errors import InputError
from disyunta.model.frozen import Model, Variable
from disyunta.model.names import Names
from disyunta.model.operators import Condition, Constraint, Expression
from disyunta.model.problem import Problem
from disyunta.model.result import Result
from disyunta.model.tree import ZERO, Call, Chain, Node, Number, Row, Var, variables_in
from disyunta.pyomo.reading.bounds import Bounds
from disyunta.pyomo.reading.choices import Branch, Choices, fixed_value
from disyunta.pyomo.reading.expressions import (
    ONE,
    Arithmetic,
    apply,
    proposition,
    signed_terms,
    total,
)
from disyunta.pyomo.reading.logic import Truth, joined
from disyunta.pyomo.reading.stand_ins import with_costs, with_values
from disyunta.pyomo.reading.survey import Survey, within
from disyunta.pyomo.writing.writer import STAND_INS


class Import:
    """The translation of one Pyomo model, which it never changes."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self._choices = Choices()
        survey = Survey(source, self._choices)
        self.maximize = survey.objective.sense == pyo.maximize
        self._rows: list[Row] = []
        self._names = Names(lambda name: name == "pi")
        self._nodes: dict[int, Var] = {}
        self._vars: dict[str, Any] = {}
        self._booleans: dict[int, Any] = {}
        """For a binary Var, by id, the BooleanVar that speaks for it."""
        for var in source.component_objects(pyo.Var, descend_into=False):
            if not var.is_indexed():  # so that x_1 keeps its name beside x[1]
                self._variable(var)

        arithmetic = Arithmetic(self._variable)
        for constraint, scope in survey.constraints:
            with within(constraint):
                (scope.rows if scope else self._rows).extend(arithmetic.rows(constraint.expr))
        for constraint, scope in survey.logical:
            with within(constraint):
                truth = proposition(constraint.expr, partial(self._truth, scope))
            self._choices.require(truth, scope, constraint.name)
        with within(survey.objective):
            objective = arithmetic.tree(survey.objective.expr)
        self._model = self._finish(objective)

    def problem(self, *, restore: bool) -> Problem:
        """Return the problem; with ``restore``, without the stand-ins that ``to_pyomo`` made."""
        model = Bounds(self._model).filled(groups=self._choices.groups())
        marked = self._source.component(STAND_INS) if restore else None
        for part in marked or ():
            if id(part) in self._nodes:
                model = with_costs(model, self._nodes[id(part)])
            elif id(part) in self._choices.names:
                model = with_values(model, self._choices.names[id(part)])
        return _problem(model)

    def values(self, result: Result) -> Any:
        """Return an answer to ``problem(restore=False)`` as a map from Vars and BooleanVars."""
        values = ComponentMap(
            (var, result.x[name]) for name, var in self._vars.items() if name in result.x
        )
        selected = set(result.selected.values())
        for boolean, branch in self._choices.booleans.values():
            values[boolean] = branch.name in selected
            if (binary := boolean.get_associated_binary()) is not None:
                values[binary] = int(values[boolean])
        for boolean in self._everywhere(pyo.BooleanVar):
            binary = boolean.get_associated_binary()
            if binary is not None and not boolean.fixed:
                if binary in values:
                    values[boolean] = values[binary] > 0.5
                elif binary.fixed:
                    values[boolean] = bool(binary.value)
        return values

    def _everywhere(self, kind: type) -> Iterator[Any]:
        return self._source.component_data_objects(kind, descend_into=(pyo.Block, gdp.Disjunct))

    def _variable(self, var: Any) -> Node:
        if hasattr(var, "get_associated_boolean"):
            indicator = var.get_associated_boolean()
            if (value := fixed_value(indicator)) is not None:
                return Number(float(value))
            if id(indicator) in self._choices.booleans:
                self._booleans[id(var)] = indicator
        if id(var) not in self._nodes:
            node = self._nodes[id(var)] = Var(self._names.take(var.name))
            self._vars[node.name] = var
        return self._nodes[id(var)]

    def _truth(self, scope: Branch | None, boolean: Any) -> Truth:
        """Return a BooleanVar's meaning. Those that share a binary are one and the same."""
        speaker = boolean
        if (binary := boolean.get_associated_binary()) is not None:
            if isinstance(self._variable(binary), Var):
                speaker = self._booleans.setdefault(id(binary), boolean)
            else:  # the binary of an indicator that is fixed
                speaker = binary.get_associated_boolean()
        if (value := fixed_value(speaker)) is not None:
            truth: Truth = value
        else:
            truth = self._choices.branch_of(speaker, None if boolean.fixed else scope).name
        if boolean.fixed and speaker is not boolean:
            self._choices.require(joined("iff", [truth, bool(boolean.value)]), None, boolean.name)
        return truth

    def _finish(self, objective: Node) -> Model:
        """Move costs to their disjuncts, tie the binaries that are left, and declare variables."""
        speakers = {
            name: self._booleans[id(var)]
            for name, var in self._vars.items()
            if id(var) in self._booleans
        }
        free = {name for name, boolean in speakers.items() if fixed_value(boolean) is None}
        objective, costs = _split(objective, free)
        used = variables_in(objective).union(*map(variables_in, costs.values()))
        for rows in (
            self._rows,
            *(d.rows for e in self._choices.disjunctions() for d in e.disjuncts),
        ):
            used.update(*(variables_in(row.difference) for row in rows))
        for name in filter(used.__contains__, speakers):
            self._tie(Var(name), speakers[name])
        for name, cost in costs.items():
            self._payer(speakers[name], cost).costs.append(cost)

        order = {id(var): place for place, var in enumerate(self._everywhere(pyo.Var))}
        names = [name for name in self._vars if name in used]
        names.sort(key=lambda name: order.get(id(self._vars[name]), len(order)))
        variables = [self._declare(name) for name in names]
        return Model(
            self._source.name.strip("' ") or "problem",
            self.maximize,
            objective,
            tuple(variables or [Variable(self._names.take("unused"), "binary", 0, 1)]),
            tuple(self._rows),
            self._choices.disjunctions(),
            tuple(self._choices.logic),
        )

    def _tie(self, binary: Var, boolean: Any) -> None:
        if (value := fixed_value(boolean)) is not None:
            self._rows.append(Row(binary, "==", Number(float(value))))
            return
        true = self._choices.branch_of(boolean)
        for branch in true.family:
            branch.rows.append(Row(binary, "==", ONE if branch is true else ZERO))

    def _payer(self, boolean: Any, cost: Node) -> Branch:
        """Return the branch for a cost. An indicator that is free is false if true only costs."""
        known = self._choices.booleans.get(id(boolean))
        if known and isinstance(cost, Number) and (cost.value < 0) == self.maximize:
            return known[1]
        return self._choices.branch_of(boolean)

    def _declare(self, name: str) -> Variable:
        var = self._vars[name]
        with within(var):
            if not var.is_continuous() and not var.is_integer():
                return _listed(name, var)
            low = -math.inf if var.lb is None else float(var.lb)
            high = math.inf if var.ub is None else float(var.ub)
            if var.is_integer():
                low = float(math.ceil(low)) if math.isfinite(low) else low
                high = float(math.floor(high)) if math.isfinite(high) else high
        if low > high:  # to Pyomo's solvers, an infeasible model and not a wrong one
            self._rows.append(Row(Var(name), "<=", Number(high)))
            high = low
        if var.is_continuous():
            return Variable(name, "continuous", low, high)
        return Variable(name, "binary" if (low, high) == (0, 1) else "integer", low, high)


def _listed(name: str, var: Any) -> Variable:
    """Return a variable whose domain is a finite set of numbers."""
    domain = var.domain
    if not domain.isfinite() or not all(isinstance(value, int | float) for value in domain):
        raise InputError(f"its domain {domain} is not an interval or a finite set of numbers")
    values = tuple(sorted(float(value) for value in domain if var.lb <= value <= var.ub))
    if not values:
        raise InputError("its bounds leave no value of its domain")
    return Variable(name, "discrete", values[0], values[-1], values=values)


def _split(objective: Node, indicators: set[str]) -> tuple[Node, dict[str, Node]]:
    """Write ``objective`` as a rest plus, for some of ``indicators``, the indicator × a cost."""
    found: dict[str | None, list[Node]] = {None: []}
    for name, term in _terms(objective, indicators):
        found.setdefault(name, []).append(term)
    rest = total(found.pop(None))
    return rest, {name: total(terms) for name, terms in found.items() if name}


def _terms(node: Node, indicators: set[str]) -> list[tuple[str | None, Node]]:
    """Return terms that add up to ``node``, each with the indicator that multiplies it, if any."""
    if isinstance(node, Var) and node.name in indicators:
        return [(node.name, ONE)]
    if not variables_in(node) & indicators:
        return [(None, node)]
    if isinstance(node, Call) and node.function == "neg":
        return [(name, apply("neg", term)) for name, term in _terms(node.args[0], indicators)]
    if isinstance(node, Chain) and node.is_sum:
        return [
            (name, term if sign == "+" else apply("neg", term))
            for sign, arg in signed_terms(node)
            for name, term in _terms(arg, indicators)
        ]
    if isinstance(node, Chain):
        factors = list(zip("*" + node.ops, node.args, strict=True))
        holding = [k for k, (_, arg) in enumerate(factors) if variables_in(arg) & indicators]
        if len(holding) == 1 and factors[holding[0]][0] == "*":
            terms = _terms(factors.pop(holding[0])[1], indicators)
            for op, factor in factors:
                terms = [(name, apply(op, term, factor)) for name, term in terms]
            return terms
    return [(None, node)]


def _problem(model: Model) -> Problem:
    problem = Problem(model.name)
    for name, kind, low, high, _, values in model.variables:
        if kind == "discrete":
            problem.discrete(name, values)
        elif kind == "binary":
            problem.binary(name)
        else:
            (problem.integer if kind == "integer" else problem.continuous)(name, low, high)
    (problem.maximize if model.maximize else problem.minimize)(Expression(model.objective))
    problem.constrain(map(Constraint, model.constraints))
    for disjunction in model.disjunctions:
        alternatives = problem.disjunction(disjunction.name)
        for name, rows, cost in disjunction.disjuncts:
            alternatives.disjunct(name, map(Constraint, rows), cost=Expression(cost))
    problem.require(*map(Condition, model.logic))
    problem._reviewed = len(model.disjunctions)  # a lone disjunct is no typing slip here
    return problem
