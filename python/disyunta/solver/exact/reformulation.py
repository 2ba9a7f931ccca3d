"""A problem through Pyomo's big-M or hull transformation, to a solver."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp
from pyomo.common.collections import ComponentMap
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from disyunta.model.frozen import Model, Variable
from disyunta.pyomo.ranges import WHOLE_LINE, box_of, range_of
from disyunta.pyomo.reading.bounds import Bounds
from disyunta.pyomo.writing.writer import WIDE, Export
from disyunta.solver.exact import highs, scip
from disyunta.solver.exact.guarding import guarded
from disyunta.solver.exact.limits import Clock, Outcome, Request
from disyunta.solver.exact.shapes import degree
from disyunta.solver.exact.smoothing import lowered

_FLOOR = 1e13
_NEGLIGIBLE, _MATTERS = 1e-9, 1e-6
_BATCH = 10  # disjunctions transformed between two looks at the clock


class Reformulation:
    """The mixed-integer form of ``model``. Building it raises OutOfTime when ``clock`` runs out."""

    def __init__(self, model: Model, method: str, clock: Clock, margin: float = 0.0) -> None:
        self._model, self._clock, self.margin = model, clock, margin
        with LoggingIntercept(module="pyomo"):
            bounded = Bounds(model, clock.check).filled(WIDE / 100)
            restated = lowered(guarded(bounded, clock.check), margin, clock.check)
            self._export = Export(restated, clock.check)
            self._transform(method)
            self._is_linear = _is_linear(self._export.block, clock)
            self._loses_terms = _loses_terms(self._export.block, self._is_linear, clock)
            self._has_floor = not self._is_linear and self._add_floor(restated)

    def run(self, request: Request) -> Outcome:
        """Solve with HiGHS if the form is linear, and with SCIP if not."""
        with LoggingIntercept(module="pyomo"):
            outcome = (highs if self._is_linear else scip).run(self._export.block, request)
        if self._loses_terms:  # the solver's word is about another problem
            too_small = f"failed: it takes coefficients of {_NEGLIGIBLE:g} or less for 0; rescale"
            ending = too_small if outcome.ending == "infeasible" else outcome.ending
            return outcome._replace(ending=ending, bound=None)
        sign = -1 if self._model.maximize else 1
        if self._has_floor and sign * (outcome.bound or 0) < -_FLOOR / 2:
            return outcome._replace(
                ending="unbounded" if outcome.ending == "optimal" else outcome.ending, bound=None
            )
        return outcome

    def polish(self, outcome: Outcome, request: Request) -> Outcome:
        """Solve what is left when the whole numbers of ``outcome`` are rounded and fixed."""
        fixed = ComponentMap((v, round(x)) for v, x in outcome.values.items() if v.is_integer())
        for var, value in fixed.items():
            var.fix(value, skip_validation=True)
        try:
            polished = self.run(request._replace(start=list(outcome.values.items())))
        finally:
            for var in fixed:
                var.unfix()
        if polished.values is not None:
            polished.values.update(fixed)
        return polished

    def feasibility(self, request: Request) -> Outcome:
        """Look for any point, whatever its objective."""
        objective = self._export.objective
        kept, objective.expr = objective.expr, 0
        try:
            return self.run(request)
        finally:
            objective.expr = kept

    def point(self, outcome: Outcome) -> tuple[list[float], list[int]]:
        """Return the solver's point, put exactly in the variables' domains, and its selection."""
        model, export, values = self._model, self._export, outcome.values
        x = []
        for variable in model.variables:
            var = export.variables[variable.name]
            x.append(_in_domain(variable, values.get(var, _nearest_zero(var))))
        levels = [
            values.get(export.disjuncts[d.name].binary_indicator_var, 0) for d in model.disjuncts
        ]
        return x, [max(span, key=levels.__getitem__) for span in model.spans]

    def start(self, x: Sequence[float], selection: Sequence[int]) -> list[tuple[Any, float]]:
        """Return a point of the problem as a partial point of this form."""
        model, export, selected = self._model, self._export, set(selection)
        pairs = [(export.variables[name], x[j]) for name, j in model.columns.items()]
        for k, disjunct in enumerate(model.disjuncts):
            pairs.append((export.disjuncts[disjunct.name].binary_indicator_var, k in selected))
        return pairs

    def _transform(self, method: str) -> None:
        block = self._export.block
        own = list(self._export.disjunctions.values())
        logic = pyo.TransformationFactory("contrib.logical_to_disjunctive")
        for batch in self._batches(list(block.component_data_objects(pyo.LogicalConstraint))):
            logic.apply_to(block, targets=batch)
        hull, bigm = map(pyo.TransformationFactory, ("gdp.hull", "gdp.bigm"))
        epsilon = _epsilon(self._model)
        # A list of values is no disjunction of the user's, and big-M would only weaken it.
        for batch in self._batches(self._export.value_lists + own * (method == "hull")):
            origins = ComponentMap((each, _origin(each)) for each in batch)
            hull.apply_to(block, targets=batch, well_defined_points=origins, EPS=epsilon)
        rest = block.component_data_objects(gdp.Disjunction, active=True, descend_into=pyo.Block)
        for batch in self._batches(list(rest)):
            bigm.apply_to(block, targets=batch)

    def _add_floor(self, model: Model) -> bool:
        """Stop an objective that has no evident limit at _FLOOR, and say whether it had none.

        SCIP can discard a node whose relaxation is unbounded, and then prove a false optimum.
        """
        box, sign = box_of(model.variables), -1 if model.maximize else 1
        terms = (model.objective, *(each.cost for each in model.disjuncts))
        if all(math.isfinite((range_of(t, box) or WHOLE_LINE)[model.maximize]) for t in terms):
            return False
        block, objective = pyo.Block(), self._export.objective
        self._export.add("floor", block)
        block.level = pyo.Var(bounds=(-_FLOOR, None))
        block.row = pyo.Constraint(expr=block.level >= sign * objective.expr)
        objective.expr = sign * block.level
        return True

    def _batches(self, parts: list[Any]) -> Iterator[list[Any]]:
        for first in range(0, len(parts), _BATCH):
            self._clock.check()
            yield parts[first : first + _BATCH]


def _is_linear(block: Any, clock: Clock) -> bool:
    for part in block.component_data_objects((pyo.Constraint, pyo.Objective), active=True):
        clock.check()
        sides = part.expr.args if part.ctype is pyo.Constraint else [part.expr]
        if any(pyo.polynomial_degree(side) not in (0, 1) for side in sides):
            return False
    return True


def _loses_terms(block: Any, is_linear: bool, clock: Clock) -> bool:
    """Whether the solver would drop a coefficient whose variable is wide enough to matter."""

    def reach(var: Any) -> float:
        return max(math.inf if bound is None else abs(bound) for bound in var.bounds)

    if all(reach(var) * _NEGLIGIBLE < _MATTERS for var in block.component_data_objects(pyo.Var)):
        return False
    kinds = pyo.Constraint if is_linear else (pyo.Constraint, pyo.Objective)  # see price_scale
    for part in block.component_data_objects(kinds, active=True):
        clock.check()
        body = part.body if part.ctype is pyo.Constraint else part.expr
        form = generate_standard_repn(body, quadratic=False)
        for size, var in zip(map(abs, form.linear_coefs), form.linear_vars, strict=True):
            if size <= _NEGLIGIBLE and size * reach(var) >= _MATTERS:
                return True
    return False


def _epsilon(model: Model) -> float:
    """Return the ε of the hull's perspective, which is exact at whole indicators for any ε < 1.

    A row of degree d gets a factor near 1/ε^d, and SCIP cuts off the point if that is huge.
    """
    nodes = [each.cost for each in model.disjuncts]
    nodes += [row.difference for each in model.disjuncts for row in each.rows]
    return 1e-4 ** (1 / max([2.0, *map(degree, nodes)]))


def _origin(disjunction: Any) -> Any:
    """Return a point at which the hull may evaluate the rows: any within the bounds will do."""
    return ComponentMap(
        (var, _nearest_zero(var))
        for disjunct in disjunction.disjuncts
        for constraint in disjunct.component_data_objects(pyo.Constraint)
        for var in identify_variables(constraint.expr)
    )


def _nearest_zero(var: Any) -> float:
    low, high = var.bounds
    return min(max(0.0, low or 0.0), math.inf if high is None else high)


def _in_domain(variable: Variable, value: float) -> float:
    if variable.values:
        return min(variable.values, key=lambda listed: abs(listed - value))
    if variable.kind != "continuous":
        value = round(value)
    return min(max(value, variable.lower), variable.upper) + 0.0
