"""A Pyomo.GDP model as a problem, with what is needed to carry values between the two."""

import math
from collections.abc import Collection
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp

from disyunta.errors import InputError
from disyunta.model.building.problem import Problem, problem_of
from disyunta.model.trees.draft import Draft
from disyunta.model.trees.frozen import Model, Variable
from disyunta.model.trees.tree import ZERO, Node, Number, Row, Var
from disyunta.pyomo import intervals
from disyunta.pyomo.evaluation import Point
from disyunta.pyomo.reading.algebra import variables_of
from disyunta.pyomo.reading.components import Components, everywhere, named_in_errors
from disyunta.pyomo.reading.costs import split_costs
from disyunta.pyomo.reading.disjunctions import Disjunctions, FlatDisjunct, Scope, fixed_value
from disyunta.pyomo.reading.expressions import Expressions, LongRecurrence
from disyunta.pyomo.reading.round_trip import with_costs, with_values
from disyunta.pyomo.reading.sos import add_sos
from disyunta.pyomo.reading.start import initial_point, initial_selection
from disyunta.pyomo.reading.tightening import tightened, with_bounds
from disyunta.pyomo.reading.titles import Titles
from disyunta.pyomo.reading.variables import Variables
from disyunta.pyomo.writing.writer import AUXILIARIES
from disyunta.support.garbage import in_bulk


@in_bulk()
def read(source: Any) -> "Translation":
    """Return the translation of a Pyomo model, which is left unchanged."""
    components = Components(source)
    with_states, optional = False, set[int]()
    while True:  # what calls for either comes to light only on the way
        try:
            translation = Translation(source, components, with_states, optional)
        except LongRecurrence:
            with_states = True
            continue
        if not (missed := translation.missed_disjuncts()):
            return translation
        optional.update(map(id, missed))


class Translation:
    """``model`` states what ``source`` does.

    ``optional`` holds the ids of the Disjuncts to keep though their Disjunction is deactivated.
    """

    def __init__(
        self, source: Any, components: Components, with_states: bool, optional: Collection[int]
    ) -> None:
        self._source, self._components, self._optional = source, components, optional
        self._disjunctions = Disjunctions()
        self._variables = Variables(source, self._disjunctions)
        self._expressions = Expressions(self._variables, self._disjunctions, with_states)
        self._statements: list[tuple[Any, Scope]] = []
        self._objectives: list[Any] = []
        self._left_out: list[Any] = []
        self._titles = Titles(source.component(AUXILIARIES))
        self.comparisons = self._expressions.comparisons

        self._gather(source, None)  # so that every indicator is known before it is used
        if len(self._objectives) > 1:
            found = ", ".join(each.name for each in self._objectives)
            raise InputError(f"the model may have only one active Objective, and has {found}")
        for component, scope in self._statements:
            self._expressions.owner = component
            with named_in_errors(component):
                self._state(component, scope)
        objective, maximize = self._objective()
        objective, variables = self._declare(objective, maximize)
        self.model = Model(
            source.name.strip("' ") or "problem",
            maximize,
            objective,
            self._bounded(variables),
            tuple(self._disjunctions.general),
            self._disjunctions.frozen(),
            tuple(self._disjunctions.logic),
            logic_names=tuple(self._titles.of_logic),
            arrays=self._titles.arrays(),
        )

    def missed_disjuncts(self) -> list[Any]:
        """Return the Disjuncts that were left out, and whose indicators are used all the same."""
        return [each for each in self._left_out if self._variables.has_met(each)]

    @in_bulk()
    def problem(self, *, restore: bool = False) -> Problem:
        """Return the problem; with ``restore``, without the auxiliaries that ``to_pyomo`` made."""
        model = self.model
        marked = self._source.component(AUXILIARIES) if restore else None
        for part in marked or ():
            if id(part) in self._variables.nodes:
                model = with_costs(model, self._variables.nodes[id(part)])
            elif id(part) in self._disjunctions.names:
                model = with_values(model, self._disjunctions.names[id(part)])
        return problem_of(Draft.of(model), model.name)

    def start(self) -> dict[str, Any]:
        """Return the model's initial values, as far as it has any, as a start for ``solve``."""
        return {
            "x": initial_point(self.model.variables, self._variables.vars),
            "selected": initial_selection(self._disjunctions),
        }

    def values(self, x: dict[str, float], selected: dict[str, str]) -> Any:
        """Return an answer to ``problem()`` as a map from Vars and BooleanVars."""
        return self._variables.values(x, set(selected.values()))

    def magnitudes(self) -> dict[int, float]:
        """Return the largest size that its bounds leave each continuous Var, by id."""
        vars_ = self._variables.vars
        return {
            id(vars_[each.name]): intervals.magnitude((each.lower, each.upper))
            for each in self.model.variables
            if each.kind == "continuous" and each.name in vars_
        }

    def _gather(self, holder: Any, scope: Scope) -> None:
        """Add the disjunctions of the model or of a Disjunct, and list what is to be stated."""
        for part in self._components.of(holder):
            kind = part.ctype
            if kind in (pyo.Constraint, pyo.LogicalConstraint, pyo.SOSConstraint):
                self._statements.append((part, scope))
            elif kind is pyo.Objective and scope is None:
                self._objectives.append(part)
            elif kind is gdp.Disjunction:
                self._disjunction(part, scope)
            elif kind is not gdp.Disjunct:
                place = " inside a Disjunct" if kind is pyo.Objective else ""
                raise InputError(
                    f"{kind.__name__} {part.name}: this kind of component has no"
                    f" translation{place}; transform or deactivate it first"
                )
            elif not self._components.is_in_active_disjunction(part):
                self._lone_disjunct(part, scope)

    def _disjunction(self, disjunction: Any, scope: Scope) -> None:
        with named_in_errors(disjunction):
            if not disjunction.disjuncts:
                raise InputError("it has no disjuncts")
            for disjunct in disjunction.disjuncts:
                if not disjunct.active and fixed_value(disjunct.indicator_var) is not False:
                    raise InputError(
                        f"its disjunct {disjunct.name} is deactivated,"
                        " but the indicator_var is not fixed at False"
                    )
            pairs = self._disjunctions.add(disjunction, scope)
        for disjunct, flat in pairs:
            self._gather(disjunct, flat)

    def _lone_disjunct(self, disjunct: Any, scope: Scope) -> None:
        with named_in_errors(disjunct):
            selected = fixed_value(disjunct.indicator_var)
            if selected is None and id(disjunct) not in self._listed:
                raise InputError(
                    "it is in no Disjunction; put it in one, fix its indicator_var or deactivate it"
                )
        if selected:
            self._gather(disjunct, scope)
        elif id(disjunct) in self._optional:
            self._gather(disjunct, self._disjunctions.add_optional(disjunct, scope))
        elif selected is None:
            self._left_out.append(disjunct)

    @cached_property
    def _listed(self) -> set[int]:
        """The ids of the Disjuncts that are in a Disjunction, active or not."""
        disjunctions = everywhere(self._source, gdp.Disjunction)
        return {id(each) for disjunction in disjunctions for each in disjunction.disjuncts}

    def _state(self, component: Any, scope: Scope) -> None:
        if component.ctype is pyo.Constraint:
            rows = self._expressions.rows(component.expr, scope)
            # A sum of constants, once worked out, has lost the size that its tolerance depends on.
            if not (all(map(_is_constant, rows)) and Point({}).satisfies(component.expr)):
                self._disjunctions.constrain(scope, self._titles.rows(component, rows))
        elif component.ctype is pyo.LogicalConstraint:
            truth = self._expressions.proposition(component.expr, scope)
            before = len(logic := self._disjunctions.logic)
            self._disjunctions.require(truth, scope, component.name)
            if len(logic) > before:
                self._titles.rule(component, logic[-1])
        else:
            weighted = sorted(component.get_items(), key=lambda item: pyo.value(item[1]))
            members = [self._expressions.tree(var, scope) for var, _ in weighted]
            add_sos(self._disjunctions, component.name, members, component.level, scope)

    def _objective(self) -> tuple[Node, bool]:
        if not self._objectives:
            return ZERO, False
        (objective,) = self._objectives
        self._expressions.owner = objective
        with named_in_errors(objective):
            return self._expressions.tree(objective.expr), objective.sense == pyo.maximize

    def _declare(self, objective: Node, maximize: bool) -> tuple[Node, list[Variable]]:
        """Move costs to their disjuncts, and tie the binaries that are left to their Booleans."""
        binaries = self._variables.binaries()
        free = {name for name, boolean in binaries.items() if fixed_value(boolean) is None}
        objective, costs = split_costs(objective, free)
        rows = [Row(term, "<=", ZERO) for term in (objective, *costs.values())]
        rows += self._disjunctions.general
        rows += [row for each in self._disjunctions.flat.values() for d in each for row in d.rows]
        used = variables_of(rows)
        for name in filter(used.__contains__, binaries):
            self._variables.tie(Var(name), binaries[name])
        for name, cost in costs.items():
            self._payer(binaries[name], cost, maximize).costs.append(cost)
        return objective, self._variables.declared(used)

    def _payer(self, boolean: Any, cost: Node, maximize: bool) -> FlatDisjunct:
        """Return the disjunct for a cost. An indicator that is free is false if true only costs."""
        known = self._disjunctions.booleans.get(id(boolean))
        if known and isinstance(cost, Number) and (cost.value < 0) == maximize:
            return known[1]
        return self._disjunctions.disjunct_of(boolean)

    def _bounded(self, variables: list[Variable]) -> tuple[Variable, ...]:
        """Derive the bounds that are missing, and with them the margins of strict comparisons."""
        wanted = {each.name for each in variables if math.isinf(each.upper - each.lower)}
        wanted |= variables_of(row for each in self.comparisons for _, row in each.strict)
        box = tightened(self._disjunctions.nesting(), intervals.box_of(variables), wanted)
        for name, values in self._variables.auxiliaries.items():
            possible = intervals.hull(intervals.enclosure(value, box) for value in values)
            box[name] = intervals.narrowed(box[name], possible)
        integers = {each.name for each in variables if each.kind in ("integer", "binary")}
        for comparison in self.comparisons:
            comparison.keep_margins(box, integers)
        return tuple(with_bounds(each, box[each.name]) for each in variables)


def _is_constant(row: Row) -> bool:
    return isinstance(row.left, Number) and isinstance(row.right, Number)
