"""Stage 3."""

import numpy as np

from disyunta.model.arithmetic import TINY, Floats


def normalize(rows: Floats) -> Floats:
    """Return each row's violations as shares of its worst in the batch (Table 4.2)."""
    violated = rows > 0.0
    normalized = np.where(violated, divide_by_largest(rows), 0.0)
    if np.count_nonzero(normalized > 0.0) < np.count_nonzero(violated):
        normalized[violated & (normalized == 0.0)] = TINY
    normalized[~np.isfinite(rows)] = 1.0
    return normalized


def divide_by_largest(rows: Floats) -> Floats:
    """Divide each row by the size of its largest defined value (Tables 4.13 to 4.16)."""
    largest = np.where(np.isfinite(rows), rows, -np.inf).max(axis=1, keepdims=True)
    return rows / np.where(largest == 0.0, 1.0, np.abs(largest))
