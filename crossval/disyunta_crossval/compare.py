"""Comparing two tables of doubles by their bits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from disyunta.model.arithmetic import Floats

FAR = 2**64 - 1
"""The distance between an undefined value and any other."""
_SIGN = np.uint64(1 << 63)


class Comparison(NamedTuple):
    """``cells`` are the rows and columns past the tolerance, with their ``distances`` in ulps.

    ``largest`` is the greatest distance among the cells that differ within the tolerance, or None.
    """

    cells: NDArray[np.intp]
    distances: NDArray[np.uint64]
    largest: int | None


def have_same_bytes(a: Floats, b: Floats) -> bool:
    """The quick test that nearly every pair of tables passes."""
    return a.shape == b.shape and a.tobytes("F") == b.tobytes("F")


def compare(a: Floats, b: Floats, ulps: int) -> Comparison:
    """Compare tables of one shape. All NaNs are equal; -0 is not +0 unless ``ulps`` is positive."""
    unequal = (a.view(np.uint64) != b.view(np.uint64)) & ~(np.isnan(a) & np.isnan(b))
    distances = ulps_between(a[unequal], b[unequal])
    within = (distances <= min(ulps, FAR - 1)) & (ulps > 0)
    largest = int(distances[within].max()) if within.any() else None
    return Comparison(np.argwhere(unequal)[~within], distances[~within], largest)


def ulps_between(a: Floats, b: Floats) -> NDArray[np.uint64]:
    """Return how many steps from one double to the next lead from ``a`` to ``b``."""
    first, second = _place(a), _place(b)
    steps = np.maximum(first, second) - np.minimum(first, second)
    return np.where(np.isfinite(a) & np.isfinite(b), steps, np.uint64(FAR))


def _place(values: Floats) -> NDArray[np.uint64]:
    """Number the doubles in rising order, with both zeros in one place."""
    magnitude = values.view(np.uint64) & ~_SIGN
    return np.where(np.signbit(values), _SIGN - magnitude, _SIGN + magnitude)
