"""The active components of a Pyomo model, each under the Disjunct that it belongs to."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo import gdp
from pyomo.core.base.block import BlockData

from disyunta.errors import InputError

# These say nothing by themselves; they count where a constraint or the objective uses them.
# IndexedComponent is the type of a Reference to components of several types.
_PASSIVE = frozenset((
    "BooleanVar", "BuildAction", "BuildCheck", "ContinuousSet", "Expression", "ExternalFunction",
    "IndexedComponent", "Param", "Port", "RangeSet", "Set", "SetOf", "Suffix", "Var",
))  # fmt: skip


class Components:
    """What the model and each of its active Disjuncts hold, through any Blocks and References.

    A Reference shows a component in a second place. As in Pyomo's transformations, which work from
    the inside out, it belongs to the innermost Disjunct that shows it.
    """

    def __init__(self, model: Any) -> None:
        if not isinstance(model, BlockData):
            raise InputError(f"expected a Pyomo ConcreteModel, not {type(model).__name__}")
        if not model.is_constructed():
            raise InputError(f"the model {model.name} is abstract; pass its create_instance()")
        self._shown: dict[int, dict[int, Any]] = {}
        self._referrers: dict[int, list[Any]] = defaultdict(list)
        self._disjunctions: dict[int, Any] = {}
        """The active Disjunction of each Disjunct that is in one, by id."""
        waiting = [model]
        for holder in waiting:
            if id(holder) not in self._shown:
                self._shown[id(holder)] = {}
                waiting += self._collect(holder, holder, is_referred=False)

    def of(self, holder: Any) -> Iterator[Any]:
        """Yield the components of the model or of an active Disjunct, Blocks aside."""
        for key, part in self._shown[id(holder)].items():
            places = [part.parent_block(), *self._referrers[key]] if key in self._referrers else ()
            if not any(self._is_in_disjunct_below(place, holder) for place in places):
                yield part

    def is_in_active_disjunction(self, disjunct: Any) -> bool:
        """Whether an active Disjunction lists ``disjunct``."""
        return id(disjunct) in self._disjunctions

    def _collect(self, holder: Any, block: Any, is_referred: bool) -> Iterator[Any]:
        """Note what ``block`` shows of ``holder``, and yield the active Disjuncts that it names."""
        for component in block.component_map().values():
            kind = component.ctype
            if kind.__name__ in _PASSIVE or not component.active:
                continue
            referred = is_referred or component.is_reference()
            for part in component.values() if hasattr(component, "values") else [component]:
                if not part.active:
                    continue
                if kind is pyo.Block:
                    yield from self._collect(holder, part, referred)
                    continue
                self._shown[id(holder)][id(part)] = part
                if referred:
                    self._referrers[id(part)].append(holder)
                if kind is gdp.Disjunct:
                    yield part
                elif kind is gdp.Disjunction:
                    self._disjunctions.update((id(each), part) for each in part.disjuncts)
                    yield from (each for each in part.disjuncts if each.active)

    def _is_in_disjunct_below(self, block: Any, holder: Any) -> bool:
        passed: dict[int, Any] = {}
        while block is not None and block is not holder and id(block) not in passed:
            passed[id(block)] = block
            block = self._disjunctions.get(id(block), block).parent_block()
        return block is holder and any(each.ctype is gdp.Disjunct for each in passed.values())


def everywhere(model: Any, kind: type, **filters: Any) -> Iterator[Any]:
    """Yield the components of a kind in the model and in all its Blocks and Disjuncts."""
    return model.component_data_objects(kind, descend_into=(pyo.Block, gdp.Disjunct), **filters)


@contextmanager
def named_in_errors(component: Any) -> Iterator[None]:
    """Put the component's kind and name in front of an error, be it ours or Pyomo's."""
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{component.ctype.__name__} {component.name}: {error}") from None
