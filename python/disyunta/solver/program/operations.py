"""The nonlinear operations, each with its value, slopes, range and curvature.

``value`` and ``slopes`` raise ArithmeticError or ValueError outside the domain. An interval whose
lower end is above its upper end is empty.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any, SupportsIndex

Interval = tuple[float, float]
EVERYTHING: Interval = (-inf, inf)
EMPTY: Interval = (inf, -inf)
CONVEX, NEITHER, CONCAVE = 1, 0, -1
_NEAR_ZERO = 1e-10  # where the slope is infinite at 0, that of this point stands in


class Operation:
    """An operation of which nothing is known but what a subclass adds."""

    name = ""
    """Its key in NAMED, if it has one."""
    opaque = False
    """Whether it is a user's function: costly, and to be given whole numbers for integers."""
    singular_at_zero = steep_at_zero = False

    def value(self, args: Sequence[float]) -> float:
        raise NotImplementedError

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        raise NotImplementedError

    def image(self, args: Sequence[Interval]) -> Interval:
        """Return an interval that holds every value over ``args``."""
        return EVERYTHING

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        """Return intervals that hold every argument whose value is in ``result``."""
        return args

    def curvature(self, args: Sequence[Interval]) -> int:
        return NEITHER

    def is_defined(self, args: Sequence[Interval]) -> bool:
        """Whether it surely has a value all over ``args``."""
        return True

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Keep each named operation single, also in a worker's process."""
        return (_named, (self.name,)) if self.name else super().__reduce_ex__(protocol)


def _named(name: str) -> Operation:
    return NAMED[name]


def _power(base: float, exponent: float) -> float:
    """``base ** exponent`` for a base of at least 0, with infinity in place of errors."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        return inf


def _sizes(span: Interval) -> Interval:
    low, high = span
    return max(low, -high, 0.0), max(-low, high)


def _times(first: Interval, second: Interval) -> Interval:
    corners = [a * b if a and b else 0.0 for a in first for b in second]
    return min(corners), max(corners)


@dataclass(frozen=True)
class Power(Operation):
    """A constant power."""

    exponent: float

    @property
    def singular_at_zero(self) -> bool:  # type: ignore[override]
        return self.exponent < 0

    @property
    def steep_at_zero(self) -> bool:  # type: ignore[override]
        return self.exponent < 1

    def value(self, args: Sequence[float]) -> float:
        return math.pow(args[0], self.exponent)

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        base = max(args[0], _NEAR_ZERO) if 0 < self.exponent < 1 else args[0]
        return (self.exponent * math.pow(base, self.exponent - 1),)

    def image(self, args: Sequence[Interval]) -> Interval:
        low, high = args[0]
        if self.exponent % 2 == 0:
            return self._over(*_sizes(args[0]), self.exponent)
        if low >= 0 or self.exponent % 2 != 1:
            return self._over(max(low, 0.0), high, self.exponent)
        if self.exponent < 0 and high >= 0:
            return EVERYTHING
        ends = [math.copysign(_power(abs(end), self.exponent), end) for end in (low, high)]
        return min(ends), max(ends)

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        low, high = args[0]
        if self.exponent % 2 == 1 and low < 0:
            return args
        least, most = self._over(max(result[0], 0.0), max(result[1], 0.0), 1 / self.exponent)
        least, most = least * (1 - 1e-14), most * (1 + 1e-14)
        if self.exponent % 2 != 0 or low > -least:
            return ((least, most),)
        return ((-most, -least if high < least else most),)

    def curvature(self, args: Sequence[Interval]) -> int:
        low, high = args[0]
        if low >= 0 or self.exponent % 1:
            return CONCAVE if 0 < self.exponent < 1 else CONVEX
        if self.exponent % 2 == 0:
            return CONVEX if self.exponent > 0 or high <= 0 else NEITHER
        return CONCAVE if high <= 0 else NEITHER

    def is_defined(self, args: Sequence[Interval]) -> bool:
        low, high = args[0]
        return (low >= 0 or not self.exponent % 1) and (self.exponent > 0 or not low <= 0 <= high)

    @staticmethod
    def _over(low: float, high: float, exponent: float) -> Interval:
        if high < low:
            return EMPTY
        first, second = _power(low, exponent), _power(high, exponent)
        return (first, second) if exponent > 0 else (second, first)


def _exp(value: float) -> float:
    return math.exp(value) if value < 709 else inf


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -inf


class _Exp(Operation):
    name = "exp"

    def value(self, args: Sequence[float]) -> float:
        return math.exp(args[0])

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        return (value,)

    def image(self, args: Sequence[Interval]) -> Interval:
        return _exp(args[0][0]), _exp(args[0][1])

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        return ((_log(result[0]), _log(max(result[1], 1e-300))),)

    def curvature(self, args: Sequence[Interval]) -> int:
        return CONVEX


class _Log(Operation):
    name = "log"
    singular_at_zero = steep_at_zero = True

    def value(self, args: Sequence[float]) -> float:
        return math.log(args[0])

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        return (1 / args[0],)

    def image(self, args: Sequence[Interval]) -> Interval:
        return (_log(args[0][0]), _log(args[0][1])) if args[0][1] > 0 else EMPTY

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        return ((_exp(result[0]), _exp(result[1])),)

    def curvature(self, args: Sequence[Interval]) -> int:
        return CONCAVE

    def is_defined(self, args: Sequence[Interval]) -> bool:
        return args[0][0] > 0


@dataclass(frozen=True)
class _Plain(Operation):
    """A function of one argument, with a fixed range."""

    name: str = field()
    function: Callable[[float], float]
    derivative: Callable[[float], float]
    span: Interval

    def value(self, args: Sequence[float]) -> float:
        return self.function(args[0])

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        return (self.derivative(args[0]),)

    def image(self, args: Sequence[Interval]) -> Interval:
        low, high = args[0]
        if low == high and math.isfinite(low):
            return self.function(low), self.function(low)
        return self.span


class _Tan(_Plain):
    def image(self, args: Sequence[Interval]) -> Interval:
        low, high = args[0]
        return (math.tan(low), math.tan(high)) if self.is_defined(args) else EVERYTHING

    def is_defined(self, args: Sequence[Interval]) -> bool:
        low, high = args[0]
        return high - low < math.pi and math.cos(low) * math.cos(high) > 0


class _Product(Operation):
    name = "product"

    def value(self, args: Sequence[float]) -> float:
        return args[0] * args[1]

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        return args[1], args[0]

    def image(self, args: Sequence[Interval]) -> Interval:
        return _times(args[0], args[1])

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        return [
            _times(result, (1 / high, 1 / low)) if low > 1e-9 or high < -1e-9 else EVERYTHING
            for low, high in (args[1], args[0])
        ]


class _Norm(Operation):
    """The root of a sum of squares: convex as a whole, though the root is not."""

    name = "norm"

    def value(self, args: Sequence[float]) -> float:
        return math.hypot(*args)

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        return [arg / value if value else 0.0 for arg in args]

    def image(self, args: Sequence[Interval]) -> Interval:
        least, most = zip(*map(_sizes, args), strict=True)
        return math.hypot(*least), math.hypot(*most)

    def preimage(self, args: Sequence[Interval], result: Interval) -> Sequence[Interval]:
        return [(-result[1], result[1])] * len(args)

    def curvature(self, args: Sequence[Interval]) -> int:
        return CONVEX


class _VariablePower(Operation):
    name = "power"

    def value(self, args: Sequence[float]) -> float:
        return math.pow(args[0], args[1])

    def slopes(self, args: Sequence[float], value: float) -> Sequence[float]:
        base = args[0] or _NEAR_ZERO
        return args[1] * math.pow(base, args[1] - 1), value * math.log(abs(base))

    def image(self, args: Sequence[Interval]) -> Interval:
        if not self.is_defined(args):
            return (0.0, inf) if args[0][0] >= 0 else EVERYTHING
        corners = [_power(base, exponent) for base in args[0] for exponent in args[1]]
        return min(corners), max(corners)

    def is_defined(self, args: Sequence[Interval]) -> bool:
        return args[0][0] > 0


@dataclass(frozen=True, eq=False)
class UserFunction(Operation):
    """A Python function. Its slopes come from differences, which ``gradients`` takes."""

    call: Callable[[Sequence[float]], float]
    opaque = True

    def value(self, args: Sequence[float]) -> float:
        return self.call(args)


SQUARE, RECIPROCAL = Power(2.0), Power(-1.0)
EXP, LOG, PRODUCT, NORM, VARIABLE_POWER = _Exp(), _Log(), _Product(), _Norm(), _VariablePower()
SIN = _Plain("sin", math.sin, math.cos, (-1.0, 1.0))
COS = _Plain("cos", math.cos, lambda a: -math.sin(a), (-1.0, 1.0))
TAN = _Tan("tan", math.tan, lambda a: 1 + math.tan(a) ** 2, EVERYTHING)
TANH = _Plain("tanh", math.tanh, lambda a: 1 - math.tanh(a) ** 2, (-1.0, 1.0))
NAMED = {each.name: each for each in (EXP, LOG, SIN, COS, TAN, TANH, PRODUCT, NORM, VARIABLE_POWER)}
