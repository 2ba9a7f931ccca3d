"""The walk over a Pyomo model's active parts, which refuses those that have no translation."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp
from pyomo.core.base.block import BlockData

from disyunta.errors import InputError
from disyunta.pyomo.reading.choices import Branch, Choices, fixed_value

# These say nothing by themselves; they count where a constraint or the objective uses them.
_PASSIVE = (
    "BooleanVar", "BuildAction", "BuildCheck", "ContinuousSet", "Expression", "ExternalFunction",
    "Param", "Port", "RangeSet", "Set", "SetOf", "Suffix", "Var",
)  # fmt: skip


class Survey:
    """A model's constraints, each with its scope, and its objective. It fills ``choices``."""

    def __init__(self, model: Any, choices: Choices) -> None:
        if not isinstance(model, BlockData):
            raise InputError(f"expected a Pyomo ConcreteModel, not {type(model).__name__}")
        if not model.is_constructed():
            raise InputError(f"the model {model.name} is abstract; pass its create_instance()")
        self.constraints: list[tuple[Any, Branch | None]] = []
        self.logical: list[tuple[Any, Branch | None]] = []
        self._objectives: list[Any] = []
        self._choices = choices
        self._seen: set[int] = set()
        everywhere = model.component_data_objects(
            gdp.Disjunction, descend_into=(pyo.Block, gdp.Disjunct)
        )
        self._listed = {id(each) for disjunction in everywhere for each in disjunction.disjuncts}
        self._visit(model, None)
        if len(self._objectives) != 1:
            found = ", ".join(each.name for each in self._objectives) or "none"
            raise InputError(f"the model needs exactly one active Objective, and has {found}")
        self.objective = self._objectives[0]

    def _visit(self, block: Any, scope: Branch | None) -> None:
        for component in block.component_objects(active=True, descend_into=False):
            if component.ctype.__name__ in _PASSIVE:
                continue
            for part in component.values() if hasattr(component, "values") else [component]:
                if part.active and id(part) not in self._seen:  # a Reference shows a part twice
                    self._seen.add(id(part))
                    self._take(part, component.ctype, scope)

    def _take(self, part: Any, kind: type, scope: Branch | None) -> None:
        if kind is pyo.Block:
            self._visit(part, scope)
        elif kind is pyo.Constraint:
            self.constraints.append((part, scope))
        elif kind is pyo.LogicalConstraint:
            self.logical.append((part, scope))
        elif kind is pyo.Objective and scope is None:
            self._objectives.append(part)
        elif kind is gdp.Disjunction:
            self._disjunction(part, scope)
        elif kind is not gdp.Disjunct:
            place = " inside a Disjunct" if kind is pyo.Objective else ""
            raise InputError(
                f"{kind.__name__} {part.name}: this kind of component has no translation{place};"
                " transform or deactivate it first"
            )
        elif id(part) not in self._listed:
            self._lone_disjunct(part, scope)

    def _disjunction(self, disjunction: Any, scope: Branch | None) -> None:
        with within(disjunction):
            if not disjunction.disjuncts:
                raise InputError("it has no disjuncts")
            for disjunct in disjunction.disjuncts:
                if not disjunct.active and fixed_value(disjunct.indicator_var) is not False:
                    raise InputError(
                        f"its disjunct {disjunct.name} is deactivated,"
                        " but the indicator_var is not fixed at False"
                    )
            branches = self._choices.add(disjunction, scope)
        for disjunct, branch in branches:
            self._visit(disjunct, branch)

    def _lone_disjunct(self, disjunct: Any, scope: Branch | None) -> None:
        with within(disjunct):
            selected = fixed_value(disjunct.indicator_var)
            if selected is None:
                raise InputError(
                    "it is in no Disjunction; put it in one, fix its indicator_var or deactivate it"
                )
        if selected:
            self._visit(disjunct, scope)


@contextmanager
def within(component: Any) -> Iterator[None]:
    """Put the component's kind and name in front of an error, be it ours or Pyomo's."""
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{component.ctype.__name__} {component.name}: {error}") from None
