"""The range of an expression over a box, by Pyomo's interval arithmetic."""

import math
from collections.abc import Iterable, Mapping

from pyomo.contrib.fbbt import interval

from disyunta.model.frozen import Variable
from disyunta.model.tree import Call, Chain, Node, Number, Var

Range = tuple[float, float]
Box = Mapping[str, Range]
WHOLE_LINE = (-math.inf, math.inf)
_RISING = {"log": math.log, "log10": math.log10, "sqrt": math.sqrt, "tanh": math.tanh}


class _MayBeUndefined(Exception):
    pass


def box_of(variables: Iterable[Variable]) -> dict[str, Range]:
    """Return the variables' bounds, by name."""
    return {variable.name: (variable.lower, variable.upper) for variable in variables}


def range_of(node: Node, box: Box) -> Range | None:
    """Return limits on ``node``, or None unless it is surely defined all over ``box``."""
    try:
        low, high = _range(node, box)
    except (_MayBeUndefined, OverflowError):
        return None
    return (low, high) if low <= high else WHOLE_LINE  # infinities can cancel to NaN


def is_within(limits: Range | None, size: float) -> bool:
    """Whether there are limits, and both are smaller than ``size``."""
    return limits is not None and max(map(abs, limits)) < size


def _range(node: Node, box: Box) -> Range:
    if isinstance(node, Number):
        return node.value, node.value
    if isinstance(node, Var):
        return box[node.name]
    args = [_range(arg, box) for arg in node.args]
    if isinstance(node, Chain):
        result = args[0]
        for op, arg in zip(node.ops, args[1:], strict=True):
            result = _operation(op, result, arg)
        return result
    assert isinstance(node, Call)
    if node.function in ("min", "max"):
        low, high = map(min if node.function == "min" else max, zip(*args, strict=True))
        return low, high
    return _power(*args) if node.function == "power" else _function(node.function, *args[0])


def _operation(op: str, left: Range, right: Range) -> Range:
    if op == "/":
        _need(right[0] > 0 or right[1] < 0)
        return interval.mul(*left, 1 / right[1], 1 / right[0])
    return {"+": interval.add, "-": interval.sub, "*": interval.mul}[op](*left, *right)


def _power(base: Range, exponent: Range) -> Range:
    whole = exponent[0] == exponent[1] and float(exponent[0]).is_integer()
    has_zero = base[0] <= 0 <= base[1]
    _need(whole or base[0] >= 0)
    _need(not has_zero or exponent[0] >= 0)
    corners = [math.pow(b, e) for b in (*base, *[0.0] * has_zero) for e in exponent]
    return min(corners), max(corners)


def _function(name: str, low: float, high: float) -> Range:
    _need(low > 0 if name.startswith("log") else low >= 0 or name != "sqrt")
    if name in _RISING:
        return _RISING[name](low), _RISING[name](high)
    if name == "tan":
        _need(high - low < math.pi / 2 and math.cos(low) * math.cos(high) > 0)
        return math.tan(low), math.tan(high)
    if name in ("floor", "ceil"):
        return low - 1, high + 1
    if name == "neg":
        return -high, -low
    return getattr(interval, "interval_abs" if name == "abs" else name)(low, high)


def _need(condition: bool) -> None:
    if not condition:
        raise _MayBeUndefined
