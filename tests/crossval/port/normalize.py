import numpy as np


def normalize(rows):
    for column in rows.T:
        defined = np.isfinite(column)
        largest = column[defined].max(initial=0.0)
        violated = defined & (column > 0)
        column[violated] = np.maximum(column[violated] / largest, 5e-324)
        column[~violated] = 0
        column[~defined] = 1
    return rows
