"""Putting a point on the side of each threshold that the solver chose.

An optimum often lies on the threshold of an ``Expr_if``, where the solver's tolerance or the last
bit would have Pyomo take the other value.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from pyomo.core.expr import identify_variables

from disyunta.pyomo.evaluation import Point
from disyunta.pyomo.reading.comparisons import Comparison


def settle(values: Any, comparisons: Iterable[Comparison], selected: Collection[str]) -> None:
    """Move Vars in ``values``, within the tolerance, until each comparison is as ``selected``."""
    point = Point(values)
    for each in comparisons:
        truth = each.holds.name in selected
        if (truth or each.fails.name in selected) and point.value(each.relation) != truth:
            _move(values, each.relation, truth)
            point = Point(values)


def _move(values: Any, relation: Any, truth: bool) -> None:
    own = type(values)((var, values[var]) for var in identify_variables(relation) if var in values)
    for var, value in list(own.items()):
        if var.is_logical_type() or not var.is_continuous():
            continue
        low, high = var.bounds
        for near in _neighbours(value):
            own[var] = near
            is_inside = (low is None or near >= low) and (high is None or near <= high)
            if is_inside and Point(own).value(relation) == truth:
                values[var] = near
                return
        own[var] = value


def _neighbours(value: float) -> Iterator[float]:
    """Yield numbers that differ from ``value`` in ever earlier digits, up to the tolerance."""
    above = below = value
    for _ in range(8):
        yield (above := math.nextafter(above, math.inf))
        yield (below := math.nextafter(below, -math.inf))
    for digits in range(15, 5, -1):
        yield float(f"{value:.{digits}e}")
        yield value * (1 + 10.0**-digits)
        yield value * (1 - 10.0**-digits)
