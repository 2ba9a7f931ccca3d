"""Stage 3."""

import numpy as np

from disyunta.model.arithmetic import TINY, Floats


def normalize(rows: Floats) -> Floats:
    """Return each row's violations as shares of its worst in the batch (Tables 4.13 to 4.16)."""
    defined = np.isfinite(rows)
    all_defined = np.count_nonzero(defined) == defined.size
    if not all_defined:
        rows = np.where(defined, rows, -np.inf)
    # Only a positive value survives, and then the maximum is positive too. So a maximum that is 0
    # or negative may be replaced by any positive number.
    largest = np.maximum.reduce(rows, axis=1, keepdims=True)
    violated = rows > 0.0
    normalized = np.where(violated, rows / largest, 0.0)
    if np.count_nonzero(normalized > 0.0) < np.count_nonzero(violated):
        normalized[violated & (normalized == 0.0)] = TINY
    if not all_defined:
        normalized[~defined] = 1.0
    return normalized
