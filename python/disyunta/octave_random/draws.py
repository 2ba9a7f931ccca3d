"""Uniform draws from the words of a Mersenne Twister, each using the words that Octave's does."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import MT19937, RandomState
from numpy.typing import NDArray

from disyunta.errors import InputError

_WORDS = 624


def twister(seed: list[int]) -> MT19937:
    """Return the generator that ``rand('twister', seed)`` starts.

    A saved state is 624 words, and then one more than the number of them that are unused. Any other
    seed goes through ``init_by_array`` (Matsumoto and Nishimura, 2002), as RandomState's lists do.
    """
    if len(seed) == _WORDS + 1 and 1 <= seed[-1] <= _WORDS:
        key, position = seed[:-1], _WORDS + 1 - seed[-1]
        if key[0] < 2**31 and not any(key[1:]):
            raise InputError("the seed is a state of zeros, from which nothing can be drawn")
    else:
        key, position = RandomState(seed).get_state()[1:3]  # type: ignore[index]
    generator = MT19937(0)
    generator.state = {
        "bit_generator": "MT19937",
        "state": {"key": np.array(key, dtype=np.uint32), "pos": position},
    }
    return generator


def fraction(first: Any, second: Any) -> Any:
    """Return the 53-bit number in [0, 1) that two words make, or two arrays of words."""
    return ((first >> 5 << 26) | (second >> 6)) / 2**53


def double(generator: MT19937) -> float:
    """Draw one number as ``doubles`` does, without the cost of arrays."""
    return fraction(generator.random_raw(), generator.random_raw()) or double(generator)


def doubles(generator: MT19937, count: int) -> NDArray[np.float64]:
    """Draw from (0, 1), with two words to a number."""

    def draw(count: int) -> NDArray[np.float64]:
        words = generator.random_raw(2 * count)
        return fraction(words[::2], words[1::2])

    return _without_zeros(draw, count)


def singles(generator: MT19937, count: int) -> NDArray[np.float32]:
    """Draw from (0, 1), with the low 24 bits of a word to a number."""
    bits = _without_zeros(lambda count: generator.random_raw(count) % 2**24, count)
    return (bits / 2**24).astype(np.float32)


def below(generator: MT19937, span: int, count: int) -> NDArray[np.int64]:
    """Draw whole numbers from 0 to ``span - 1``, with no bias.

    The 2^53 uniforms are cut into ``span`` equal bins, and those left over are rejected. Octave
    draws one batch with a margin for them, and drops what it does not need. If too few are
    accepted, it drops the whole batch.
    """
    width = 2**53 // span
    mean = count / (width * span / 2**53)
    batch = math.ceil(mean + 10 * math.sqrt(mean - count))  # other forms of this round otherwise
    while True:
        bins = (doubles(generator, batch) * 2**53).astype(np.int64) // width
        accepted = bins[bins < span]
        if len(accepted) >= count:
            return accepted[:count]


def shuffled(generator: MT19937, n: int, m: int) -> NDArray[np.int64]:
    """Return the first ``m`` places of a forward Fisher–Yates shuffle of 0 to ``n - 1``."""
    places = np.arange(m)
    partners = places + (doubles(generator, m) * (n - places)).astype(np.int64)
    held = list(range(n)) if n < 4 * m else _Unshuffled()
    for place, partner in enumerate(partners.tolist()):
        held[place], held[partner] = held[partner], held[place]
    return np.fromiter(map(held.__getitem__, range(m)), np.int64, m)


class _Unshuffled(dict[int, int]):
    """The list 0, 1, 2, … of any length, which stores only the places that were changed."""

    def __missing__(self, place: int) -> int:
        return place


def _without_zeros(draw: Callable[[int], NDArray[Any]], count: int) -> NDArray[Any]:
    values = draw(count)
    while missing := count - int(np.count_nonzero(values)):
        values = np.concatenate([values[values != 0], draw(missing)])
    return values
