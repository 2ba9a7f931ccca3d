"""Stage 1."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, round_half_away
from disyunta.thesis.prepare import Prepared


def decode(genes: Indices, model: Prepared) -> Floats:
    """Return the variables' values (eq. 4.4)."""
    encoding = model.encoding
    x = genes.astype(float)
    x *= encoding.step
    x += encoding.lower
    np.minimum(x, encoding.upper, out=x)
    if encoding.whole.size:
        x[encoding.whole] = round_half_away(x[encoding.whole])
    for j, values in encoding.discrete.items():
        x[j] = values[genes[j]]
    return x
