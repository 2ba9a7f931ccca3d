"""Checks of a variable's domain."""

import math
from collections.abc import Iterable
from itertools import pairwise

from disyunta.errors import InputError
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Variable
from disyunta.model.trees.printer import number_text
from disyunta.support import checks


def bounded(
    name: str,
    lower: object,
    upper: object,
    kind: str = "continuous",
    decimals: object = DEFAULT_DECIMALS,
) -> Variable:
    """Return a continuous, integer or binary variable."""
    low, high = _bound("lower", name, lower), _bound("upper", name, upper)
    if low > high:
        raise InputError(
            f"the bounds of {name} are reversed; write [{number_text(high)}, {number_text(low)}]"
        )
    if low == math.inf or high == -math.inf:
        raise InputError(f"the bounds of {name} leave it no finite value")
    if kind == "integer" and any(math.isfinite(b) and not b.is_integer() for b in (low, high)):
        raise InputError(
            f"the bounds of the integer {name} must be whole numbers,"
            f" not [{number_text(low)}, {number_text(high)}]"
        )
    return Variable(name, kind, low, high, checks.whole(f"decimals of {name}", decimals, 0, 308))


def discrete(name: str, values: object) -> Variable:
    """Return a variable that takes one of ``values``."""
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"the values of {name} must be a list of numbers, such as [2, 3, 6]")
    rising = sorted(checks.real(f"a value of {name}", value) + 0.0 for value in values)
    if not rising:
        raise InputError(f"{name} has no values; list at least one")
    for value, following in pairwise(rising):
        if value == following:
            raise InputError(
                f"{name} lists {number_text(value)} twice; remove one,"
                " and write decimals with a point"
            )
    return Variable(name, "discrete", rising[0], rising[-1], values=tuple(rising))


def _bound(side: str, name: str, value: object) -> float:
    if isinstance(value, float) and not math.isnan(value):
        return float(value) + 0.0
    what = f"the {side} bound of {name}"
    if value is None:
        raise InputError(f"{what} is missing; give a number, or an infinity if there is none")
    return checks.real(what, value) + 0.0
