"""Stage 3."""

import numpy as np

from disyunta.model.code.arithmetic import NOUGHT, TINY, Floats


def normalize(rows: Floats) -> Floats:
    """Return each row's violations as shares of its worst in the batch (Table 4.2)."""
    defined = np.isfinite(rows)
    if np.count_nonzero(defined) < defined.size:
        # An undefined value stands in as 0, which cannot be the maximum of a violated row.
        return np.where(defined, normalize(np.where(defined, rows, 0.0)), 1.0)
    # Only a violation counts, and where there is one the row's maximum is at least TINY.
    shares = rows / np.maximum.reduce(rows, axis=1, keepdims=True, initial=TINY)
    # Read as integers, TINY is 1, +0 is 0, and -0 and all below it are negative. So one maximum
    # lifts each violation to at least TINY, and turns the rest into +0.
    bits = shares.view(np.int64)
    np.maximum(bits, rows > NOUGHT, out=bits)
    return shares


def divide_by_largest(rows: Floats) -> Floats:
    """Divide each row by the size of its largest value, NaN aside (Tables 4.13 to 4.16)."""
    divisor = np.abs(np.fmax.reduce(rows, axis=1))
    divisor[divisor == 0.0] = 1.0
    return rows / divisor[:, None]
