"""Keeping an objective within what HiGHS can see."""

import math

import numpy as np

from disyunta.model.arithmetic import Floats

_SMALLEST, _LARGEST = 1e-4, 1e10


def price_scale(prices: Floats) -> tuple[float, bool]:
    """Return a power of two to multiply ``prices`` by, and whether HiGHS then sees them all.

    It takes a price below its dual tolerance for 0, however far the variable can move, and then
    calls the wrong point optimal.
    """
    sizes = np.abs(prices[prices != 0])
    if not sizes.size or sizes.min() >= _SMALLEST:
        return 1.0, True
    least, most = math.log2(sizes.min()), math.log2(sizes.max())
    needed = math.ceil(math.log2(_SMALLEST) - least)
    allowed = min(max(math.floor(math.log2(_LARGEST) - most), 0), 500)
    return 2.0 ** min(needed, allowed), needed <= allowed
