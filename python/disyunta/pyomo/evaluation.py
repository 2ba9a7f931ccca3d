"""Pyomo's expressions at a point, by Pyomo's own operations and without a change to the model."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pyomo.core.expr as pe
from pyomo.common.numeric_types import native_types

from disyunta.model.results.recheck import TOLERANCE
from disyunta.pyomo.recursion import Recursive, run

Measure = tuple[Any, float]
"""A value, NaN if there is none, and its size: a change of ``t`` times each term and each partial
result would move the value by about ``t`` times the size. So the size is free of units."""
_UNDEFINED = (math.nan, math.nan)
# The translation writes these with exp and log, whose terms are near 1 where the value is near 0.
_HYPERBOLIC = ("sinh", "cosh", "asinh", "acosh", "atanh")


class Point:
    """Values for Vars and BooleanVars. A fixed one has its own, and any other has none.

    ``least_sizes`` has, by a Var's id, the size that its value counts as if it is nearer to 0.
    """

    def __init__(
        self, values: Mapping[Any, Any], least_sizes: Mapping[int, float] | None = None
    ) -> None:
        self._least_sizes = least_sizes or {}
        self._values = {id(var): value for var, value in values.items()}
        self._measures: dict[int, tuple[Measure, Any]] = {}

    def value(self, expression: Any) -> Any:
        """Return the number or the truth of ``expression``; NaN if it has none."""
        return self.measure(expression)[0]

    def measure(self, expression: Any) -> Measure:
        """Return the value of ``expression`` and its size."""
        return self._known(expression) or run(self._measure(expression))

    def satisfies(self, relation: Any) -> bool:
        """Whether a Constraint's expression holds, to within TOLERANCE of the size of its sides."""
        sides = [self.measure(arg) for arg in relation.args if arg is not None]
        is_equality = isinstance(relation, pe.EqualityExpression)
        for (left, left_size), (right, right_size) in pairwise(sides):
            excess = abs(left - right) if is_equality else left - right
            is_unlimited = not is_equality and (left == -math.inf or right == math.inf)
            if not is_unlimited and not excess <= TOLERANCE * (left_size + right_size):
                return False
        return True

    def _known(self, expression: Any) -> Measure | None:
        """Return the measure of a leaf, or of an expression that has been measured."""
        if type(expression) in native_types:
            value = expression
        elif expression.is_variable_type():
            value = expression.value if expression.fixed else self._values.get(id(expression))
        elif not expression.is_expression_type() or isinstance(
            expression, pe.ExternalFunctionExpression
        ):
            value = expression(exception=False)
        else:
            known = self._measures.get(id(expression))
            return known and known[0]
        if value is None:
            return _UNDEFINED
        return value, max(abs(value), self._least_sizes.get(id(expression), 0.0))

    def _measure(self, expression: Any) -> Recursive[Measure]:
        args = []
        for arg in expression.args:
            args.append(self._known(arg) or (yield self._measure(arg)))
        measure = _combined(expression, *zip(*args, strict=True)) if args else _empty(expression)
        self._measures[id(expression)] = measure, expression  # kept, so that the id stays its own
        return measure


def _empty(operation: Any) -> Measure:
    return operation._apply_operation([]), 0.0


def _combined(operation: Any, values: Sequence[Any], sizes: Sequence[float]) -> Measure:
    if isinstance(operation, pe.ProductExpression) and 0 in values:
        # A cost times an indicator is 0 while the indicator is, even if the cost has no value.
        return 0.0, size if (size := sizes[0] * sizes[1]) >= 0 else 0.0
    is_conditional = isinstance(operation, pe.Expr_ifExpression)
    if any(map(math.isnan, values[:1] if is_conditional else values)):
        return _UNDEFINED
    value = _applied(operation, values)
    if isinstance(operation, pe.ProductExpression):
        size = sizes[0] * sizes[1]
    elif isinstance(operation, (pe.SumExpression, pe.NegationExpression)):
        size = sum(sizes)
    elif is_conditional or operation.is_named_expression_type():
        size = sum(filter(math.isfinite, sizes[is_conditional:]))
    elif operation.is_logical_type():
        size = 0.0
    else:
        size = _sensitivity(operation, values, sizes, value) + (operation.getname() in _HYPERBOLIC)
    return value, size + abs(value)


def _applied(operation: Any, values: Sequence[Any]) -> Any:
    try:
        value = operation._apply_operation(list(values))
    except (ValueError, ArithmeticError):
        return math.nan
    return math.nan if isinstance(value, complex) else value


def _sensitivity(operation: Any, values: Sequence[Any], sizes: Sequence[float], at: Any) -> float:
    """Return how far the value moves, over TOLERANCE, as each argument moves by its tolerance."""
    total = 0.0
    for k, (value, size) in enumerate(zip(values, sizes, strict=True)):
        steps = (value - TOLERANCE * size, value + TOLERANCE * size)
        moved = [_applied(operation, [*values[:k], step, *values[k + 1 :]]) for step in steps]
        total += max((abs(each - at) for each in moved if math.isfinite(each)), default=0.0)
    return total / TOLERANCE
