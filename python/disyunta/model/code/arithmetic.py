"""The grammar's functions on NumPy arrays, with the same bits as Octave's.

NumPy's vector routines for exp, log, tan, tanh and ``**`` differ from the C library in the last
bit, and which routine runs depends on the processor. Octave calls the C library, as do ``math`` and
``np.float_power``, so only those are used here.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
TINY = math.ulp(0.0)
NOUGHT = np.zeros(())  # a ufunc takes an array faster than a float
_FEW_TERMS = 4
_LAST_FINITE_EXP = 709.782712893384


def round_half_away(value: Any) -> Any:
    """Octave's ``round``, except that the result is never -0."""
    whole = np.trunc(value)
    return whole + np.trunc(2 * (value - whole)) + 0.0


def round_share(value: float) -> int:
    """Octave's ``round`` of one number that is not negative."""
    whole = int(value)
    return whole + (value - whole >= 0.5)


def sum_in_order(terms: Floats, first: Floats | None = None) -> Floats:
    """Add up ``first``, if it is given, ``terms[0]``, ``terms[1]`` and so on, one at a time."""
    if len(terms) > _FEW_TERMS and terms.size > len(terms):
        # NumPy's sum keeps this order, except along an axis that is contiguous in memory.
        table = terms if first is None else np.concatenate((first[None], terms))
        return np.add.reduce(np.ascontiguousarray(table), initial=-0.0)  # -0 + a is always a
    total = first
    for index in range(len(terms)):  # an array is slow to iterate to its end
        total = terms[index] if total is None else total + terms[index]
    return cast(Floats, total)


def pick(table: Floats, rows: Indices) -> Floats:
    """For each line of ``rows``, return ``table[line[j], j]`` over all the columns j."""
    return table[rows, np.arange(table.shape[1])]


def as_index(positions: Sequence[int]) -> slice | Indices:
    """Return ``positions`` as a slice if they rise evenly, since a slice copies nothing."""
    first, last = positions[0], positions[-1]
    step = positions[1] - first if len(positions) > 1 else 1
    if step > 0 and list(positions) == list(range(first, last + 1, step)):
        return slice(first, last + 1, step)
    return np.array(positions)


def _from_c(
    scalar: Callable[[float], float], outside: Callable[[Any], Any], raises: Callable[[Any], Any]
) -> Callable[[Any], Any]:
    """Map ``scalar`` over an array. Where it ``raises``, NumPy supplies the infinity or NaN."""

    def function(values: Any) -> Any:
        values = np.asarray(values)
        special = raises(values)
        safe = np.where(special, 1.0, values).ravel().tolist()
        result = np.fromiter(map(scalar, safe), float, len(safe)).reshape(values.shape)
        return np.where(special, outside(values), result) if special.any() else result

    return function


def _extreme(better: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def keep(held: Any, other: Any) -> Any:
        return np.where(better(other, held) | np.isnan(other), other, held)

    return lambda *args: reduce(keep, args)


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "neg": np.negative,
    "power": np.float_power,
    "exp": _from_c(math.exp, np.exp, lambda a: a > _LAST_FINITE_EXP),
    "log": _from_c(math.log, np.log, lambda a: a <= 0),
    "log10": _from_c(math.log10, np.log10, lambda a: a <= 0),
    "sin": _from_c(math.sin, np.sin, np.isinf),
    "cos": _from_c(math.cos, np.cos, np.isinf),
    "tan": _from_c(math.tan, np.tan, np.isinf),
    "tanh": _from_c(math.tanh, np.tanh, np.isinf),
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "min": _extreme(np.less),
    "max": _extreme(np.greater),
}
