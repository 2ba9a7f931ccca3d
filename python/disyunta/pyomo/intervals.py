"""Interval arithmetic that rounds outwards.

Pyomo's has absolute tolerances and rounds to nearest, so in small or mixed units it loses points.
"""

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence

from disyunta.model.trees.frozen import Variable
from disyunta.model.trees.tree import Call, Chain, Node, Number, Var

Interval = tuple[float, float]
Box = Mapping[str, Interval]
REALS = (-math.inf, math.inf)
NONNEGATIVE = (0.0, math.inf)
_ROUNDING = 1e-12
"""A relative margin that covers the error of one operation, or of a sum of thousands of terms."""


def box_of(variables: Iterable[Variable]) -> dict[str, Interval]:
    """Return the variables' bounds, by name."""
    return {variable.name: (variable.lower, variable.upper) for variable in variables}


def enclosure(node: Node, box: Box) -> Interval:
    """Return an interval that holds every value that ``node`` takes in ``box``."""
    if isinstance(node, Var):
        return box[node.name]
    if isinstance(node, Number):
        return node.value, node.value
    args = [enclosure(arg, box) for arg in node.args]
    if isinstance(node, Call):
        return function(node.function, *args)
    if not isinstance(node, Chain):
        return REALS
    if node.is_sum:
        lows, highs = summands(signed("+" + node.ops, args))
        return _ordered(sum(lows), sum(highs))
    result = args[0]
    for op, arg in zip(node.ops, args[1:], strict=True):
        result = product(result, arg) if op == "*" else quotient(result, arg)
    return result


def is_defined(node: Node, box: Box) -> bool:
    """Whether ``node`` surely has a value all over ``box``."""
    if isinstance(node, Number | Var):
        return True
    if not all(is_defined(arg, box) for arg in node.args):
        return False
    if isinstance(node, Chain):
        divisors = [arg for op, arg in zip(node.ops, node.args[1:], strict=True) if op == "/"]
        return not any(has_zero(enclosure(divisor, box)) for divisor in divisors)
    if not isinstance(node, Call):
        return False
    first = enclosure(node.args[0], box)
    if node.function == "power":
        exponent = enclosure(node.args[1], box)
        is_real = _is_whole(exponent) or first[0] >= 0
        return is_real and (exponent[0] >= 0 or not has_zero(first))
    if node.function == "tan":
        return function("tan", first) != REALS
    return {"log": first[0] > 0, "log10": first[0] > 0, "sqrt": first[0] >= 0}.get(
        node.function, True
    )


def has_zero(interval: Interval) -> bool:
    """Whether 0 is in ``interval``."""
    return interval[0] <= 0 <= interval[1]


def magnitude(interval: Interval) -> float:
    """Return the largest absolute value in ``interval``."""
    return max(-interval[0], interval[1])


def hull(intervals: Iterable[Interval]) -> Interval:
    """Return the least interval that holds all ``intervals``."""
    lows, highs = zip(*intervals, strict=True)
    return min(lows), max(highs)


def narrowed(interval: Interval, other: Interval) -> Interval:
    """Return the intersection; if it is empty, as rounded data can make it, the first."""
    low, high = max(interval[0], other[0]), min(interval[1], other[1])
    return (low, high) if low <= high else interval


def signed(signs: Iterable[str], terms: Iterable[Interval]) -> list[Interval]:
    """Return ``terms``, with those whose sign is ``-`` negated."""
    return [t if sign == "+" else (-t[1], -t[0]) for sign, t in zip(signs, terms, strict=True)]


def summands(terms: Sequence[Interval]) -> tuple[Sequence[float], Sequence[float]]:
    """Return the low and the high ends of ``terms``, moved so that any sum of them is safe."""
    lows, highs = zip(*terms, strict=True)
    return _summands(lows, -1), _summands(highs, 1)


def product(a: Interval, b: Interval) -> Interval:
    """Return an interval that holds every product."""
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return _outward(min(corners), max(corners), *a, *b)


def quotient(a: Interval, b: Interval) -> Interval:
    """Return an interval that holds every quotient whose divisor is not 0."""
    if b[0] < 0:
        a, b = (-a[1], -a[0]), (-b[1], -b[0])
    if b[0] < 0 or b[1] == 0:
        return REALS
    low = a[0] / b[1] if a[0] >= 0 else a[0] / b[0] if b[0] else -math.inf
    high = a[1] / b[1] if a[1] <= 0 else a[1] / b[0] if b[0] else math.inf
    return _outward(low, high, *a, *b)


def function(name: str, *args: Interval) -> Interval:
    """Return an interval that holds the values of a function of the grammar, where it has any."""
    if name in ("min", "max"):
        pick = min if name == "min" else max
        return pick(arg[0] for arg in args), pick(arg[1] for arg in args)
    if name == "power":
        return _power(*args)
    low, high = args[0]
    if name == "neg":
        return -high, -low
    if name == "abs":
        return max(low, -high, 0.0), max(-low, high)
    if name in ("sin", "cos"):
        return -1.0, 1.0
    if name in ("floor", "ceil"):
        return _outward(low - 1, high + 1, low, high)
    if name == "tan" and not (high - low < math.pi and math.cos(low) * math.cos(high) > 0):
        return REALS
    rising: Callable[[float], float] = getattr(math, name)
    if name in ("log", "log10", "sqrt"):
        low, high = max(low, 0.0), max(high, 0.0)
    return _outward(_or_infinite(rising, low), _or_infinite(rising, high), low, high)


def _power(base: Interval, exponent: Interval) -> Interval:
    if base[0] >= 0 or (exponent[0] == exponent[1] and not _is_whole(exponent)):
        ends = [max(end, 0.0) for end in base]
        corners = [_or_infinite(math.pow, end, each) for end in ends for each in exponent]
        return _outward(min(corners), max(corners), *base, *exponent)
    if not _is_whole(exponent):
        return REALS
    if exponent[0] % 2 == 0:
        return _power(function("abs", base), exponent)
    below = function("neg", _power((max(-base[1], 0.0), -base[0]), exponent))
    return below if base[1] <= 0 else hull([below, _power((0.0, base[1]), exponent)])


def _or_infinite(operation: Callable[..., float], *args: float) -> float:
    try:
        return operation(*args)
    except OverflowError:
        return math.inf
    except ValueError:  # a pole at 0
        return math.inf if operation is math.pow else -math.inf


def _is_whole(interval: Interval) -> bool:
    return interval[0] == interval[1] and interval[0] % 1 == 0


def _are_short(numbers: Iterable[float]) -> bool:
    """Whether all have so few bits that an operation which gives another such is exact."""
    return all(math.isinf(x) or (x % 2.0**-10 == 0 and abs(x) < 2.0**32) for x in numbers)


def _outward(low: float, high: float, *operands: float) -> Interval:
    if not _are_short((low, high, *operands)):
        low, high = low - _ROUNDING * abs(low), high + _ROUNDING * abs(high)
    return _ordered(low, high)


def _ordered(low: float, high: float) -> Interval:
    """Return the interval, with nothing known of an end that has overflowed or is NaN."""
    return low if low < math.inf else -math.inf, high if high > -math.inf else math.inf


def _summands(ends: Sequence[float], direction: int) -> Sequence[float]:
    finite = [end for end in ends if end and math.isfinite(end)]
    if len(finite) < 2 or (len(finite) < 2**11 and _are_short(finite)):
        return ends
    step = direction * max(_ROUNDING, len(finite) * sys.float_info.epsilon)
    return [end + step * abs(end) for end in ends]
