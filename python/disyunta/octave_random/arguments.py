"""Octave's call forms: seeds, sizes, bounds and classes, and what it refuses of them."""

import math
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.support.checks import MAX_SEED, one_of

FLINTMAX = 2**53


def seed_words(seed: object) -> list[int]:
    """Return the 32-bit words that Octave makes of a seed: rounded, saturated, 0 if not finite."""
    numbers = _numbers("the seed", seed)
    if not numbers:
        raise InputError("the seed is empty")
    kept = [min(max(number, 0), MAX_SEED) if math.isfinite(number) else 0 for number in numbers]
    return [int(number) + (number % 1 >= 0.5) for number in kept]


def split_class(
    function: str, given: tuple[Any, ...], classes: Sequence[str]
) -> tuple[tuple[Any, ...], str | None]:
    """Part the sizes from the name of a class, which may follow them."""
    if given and isinstance(given[0], str) and given[0] in ("seed", "state", "twister"):
        raise InputError(f"{function}: to seed again, make a new OctaveRandom(seed)")
    if given and isinstance(given[-1], str):
        return given[:-1], one_of(f"{function}: the class", given[-1], classes)
    return given, None


def shape(function: str, size: tuple[Any, ...], lenient: bool = True) -> tuple[int, ...]:
    """Return the shape that size arguments ask for, which is () if there are none.

    ``lenient`` is the way of ``rand``: a negative length among several is 0, and a size with no
    length above 0 is 0-by-0.
    """
    if not size:
        return ()
    parts = [_wholes(f"{function}: a size", part) for part in size]
    if len(parts) > 1 and any(len(part) != 1 for part in parts):
        raise InputError(f"{function}: give the size as several numbers or as one vector, not both")
    lengths = [length for part in parts for length in part]
    if not lengths and not lenient:
        raise InputError(f"{function}: the size is empty")
    if min(lengths, default=0) < 0 and (len(lengths) == 1 or not lenient):
        raise InputError(f"{function}: a size must not be negative, as {min(lengths)} is")
    lengths = [max(length, 0) for length in lengths]
    if len(lengths) == 1:
        lengths *= 2
    while len(lengths) > 2 and lengths[-1] == 1:
        lengths.pop()
    check_room(function, lengths)
    return (0, 0) if lenient and not any(lengths) else tuple(lengths)


def check_room(function: str, lengths: Sequence[int]) -> None:
    """Refuse an array that no memory could hold."""
    if math.prod(filter(None, lengths)) > 2**45:  # 256 TiB of doubles
        raise InputError(f"{function}: the size {' by '.join(map(str, lengths))} is too large")


def bounds(given: object) -> tuple[int, int]:
    """Return the least and the greatest value of ``randi``. Octave ignores any after the second."""
    ends = _wholes("randi: a bound", given)
    if not ends or np.asarray(given).dtype == bool:
        raise InputError(f"randi: give imax or [imin, imax] as numbers, not {reprlib.repr(given)}")
    low, high = ends[:2] if len(ends) > 1 else (1, ends[0])
    if low > high:
        raise InputError(f"randi: there is no whole number from {low} up to {high}")
    if max(-low, high, high - low + 1) >= FLINTMAX:
        raise InputError("randi: the bounds, and the number of values, must be smaller than 2^53")
    return low, high


def count(name: str, given: object) -> int:
    """Return an argument of ``randperm``."""
    numbers = _wholes(f"randperm: {name}", given)
    if len(numbers) != 1 or not 0 <= numbers[0] < 2**63:
        shown = reprlib.repr(given)
        raise InputError(f"randperm: {name} must be one number from 0 to below 2^63, not {shown}")
    if numbers[0] > 2**52 and numbers[0] % 2:
        raise InputError(f"randperm: Octave takes no odd {name} above 2^52, such as {numbers[0]}")
    return numbers[0]


def _wholes(name: str, given: object) -> list[int]:
    numbers = _numbers(name, given)
    for number in numbers:
        if not number.is_integer():
            raise InputError(f"{name} must be a whole number, not {number}")
    return [int(number) for number in numbers]


def _numbers(name: str, given: Any) -> list[float]:
    """Return a number or an array as the doubles that Octave would hold, by column."""
    try:
        if isinstance(given, int | float):
            return [float(given)]
        array = np.asarray(given)
        if array.dtype.kind in "biufO":
            return [float(number) for number in array.ravel(order="F").tolist()]
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a real number or an array of them, not {reprlib.repr(given)}")
