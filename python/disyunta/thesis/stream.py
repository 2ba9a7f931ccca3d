"""The stream of uniform draws."""

from collections.abc import Callable

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import Floats

Stream = Callable[[int], Floats]


def stream(seed: int, draws: Floats | None = None) -> Stream:
    """Return a function that gives the next so many draws: seeded ones, or those of ``draws``."""
    if draws is None:
        # Seeded with a list, and only so, the generator matches Octave's rand('twister', seed).
        return np.random.RandomState([seed]).random_sample
    left = draws

    def replay(count: int) -> Floats:
        nonlocal left
        if count > len(left):
            raise InputError("the run needs more draws than were given")
        taken, left = left[:count], left[count:]
        return taken

    return replay
