"""Normal draws by the ziggurat of Marsaglia and Tsang (2000), with 256 layers.

Layer 0 is the base with the tail, and layers 1 to 255 widen from the top down. A try takes two
words, of which 54 bits count: the lowest is the sign, and the other 53 are the position across the
layer, whose low 8 also choose the layer. ``math`` has the C library's ``exp`` and ``log``, as
Octave does; NumPy's differ in the last bit.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import MT19937
from numpy.typing import NDArray

from disyunta.octave_random.draws import double, fraction

_TAIL = 3.6541528853610088  # where it starts
_AREA = 0.00492867323399  # of a layer, with the paper's digits: more would change every number
_BLOCK = 2**16  # tries at a time, to stay in the cache


def _density(x: float) -> float:
    return math.exp(-0.5 * x * x)


def _layers() -> tuple[list[float], NDArray[np.float64], NDArray[np.int64]]:
    """Return each layer's floor, its step, and the position up to which it is under the curve."""
    edges = [_TAIL]
    while len(edges) < 255:
        edges.insert(0, math.sqrt(-2 * math.log(_AREA / edges[0] + _density(edges[0]))))
    widths = np.array([_AREA / _density(_TAIL), *edges])
    inner = np.array([_TAIL, 0, *edges[:-1]])
    return [1, *map(_density, edges)], widths / 2**53, (inner / widths * 2**53).astype(np.int64)


_HEIGHTS, _STEPS, _INSIDE = _layers()


def normals(generator: MT19937, count: int) -> NDArray[np.float64]:
    """Draw ``count`` numbers, and no word beyond those that they use."""
    values = np.empty(count)
    done = 0
    while done < count:
        accepted = _tries(generator, min(count - done, _BLOCK))
        values[done : done + len(accepted)] = accepted
        done += len(accepted)
    return values


def _tries(generator: MT19937, count: int) -> NDArray[np.float64]:
    """Return the numbers that the next ``count`` pairs of words give.

    Nearly all are inside their layer, and are taken at once. Each of the others uses the pairs
    after it as uniforms, which are then no tries.
    """
    pairs = generator.random_raw((count, 2)).view(np.int64)
    bits = pairs[:, 0] | (pairs[:, 1] & (2**22 - 1)) << 32
    positions = bits >> 1
    layers = positions & 255
    values = np.where(bits & 1, -positions, positions) * _STEPS[layers]
    accepted = positions < _INSIDE[layers]
    unused = 0

    def uniform() -> float:
        nonlocal unused
        if unused == count:
            return double(generator)
        unused += 1
        return fraction(*pairs[unused - 1].tolist()) or uniform()

    for at in (~accepted).nonzero()[0].tolist():
        if at < unused:
            continue
        unused = at + 1
        if layer := layers[at]:
            floor, ceiling = _HEIGHTS[layer], _HEIGHTS[layer - 1]
            accepted[at] = (ceiling - floor) * uniform() + floor < _density(values[at])
        else:  # the tail takes its sign from the bit above the layer's
            values[at] = -_tail(uniform) if positions[at] & 256 else _tail(uniform)
            accepted[at] = True
        accepted[at + 1 : unused] = False
    return values[accepted]


def _tail(uniform: Callable[[], float]) -> float:
    while True:
        beyond = -(1 / _TAIL) * math.log(uniform())  # a division would round otherwise
        if -2 * math.log(uniform()) > beyond * beyond:
            return _TAIL + beyond
