"""The initial values of a Pyomo model, as a start for ``solve``."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from disyunta.model.trees.frozen import Variable
from disyunta.pyomo.reading.disjunctions import Disjunctions, associates, fixed_value


def initial_point(variables: Iterable[Variable], vars_: Mapping[str, Any]) -> dict[str, float]:
    """Return, for each variable whose Var has a value, the nearest value in its domain."""
    values = ((each, vars_[each.name].value) for each in variables if each.name in vars_)
    return {
        variable.name: _nearest(variable, float(value))
        for variable, value in values
        if value is not None and math.isfinite(value)
    }


def initial_selection(disjunctions: Disjunctions) -> dict[str, str]:
    """Return the selected disjunct of each disjunction that the Booleans' values settle."""
    pairs = (*disjunctions.indicators.values(), *disjunctions.booleans.values())
    truths = {disjunct: _initial_truth(boolean) for boolean, disjunct in pairs}
    selected = {}
    for name, disjuncts in disjunctions.flat.items():  # a parent comes before its children
        parent, off = disjunctions.off.get(name, (None, None))
        if parent is not None and off is not None and truths.get(parent) is not None:
            truths[off] = not truths[parent]
        for each in disjuncts:
            if each.parent is not None and truths.get(each.parent) is False:
                truths[each] = False
        true = [each for each in disjuncts if truths.get(each)]
        possible = true or [each for each in disjuncts if truths.get(each) is None]
        if len(possible) == 1:
            selected[name] = possible[0].name
            truths.update((each, each is possible[0]) for each in disjuncts)
    return selected


def _nearest(variable: Variable, value: float) -> float:
    if variable.values:
        return min(variable.values, key=lambda each: abs(each - value))
    value = min(max(value, variable.lower), variable.upper)
    return float(value if variable.kind == "continuous" else round(value))


def _initial_truth(boolean: Any) -> bool | None:
    if (fixed := fixed_value(boolean)) is not None:
        return fixed
    values = (var.value for var in associates(boolean))
    return next((bool(value > 0.5) for value in values if value is not None), None)
