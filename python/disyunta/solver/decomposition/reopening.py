"""Which choices of a point a MILP may make again."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver.program.smooth import Smooth

_STEPS = 8


def nearest_first(smooth: Smooth, columns: Indices, rng: np.random.Generator) -> Indices:
    """Order ``columns`` by how closely the rows tie them to a few of them, or else at random."""
    if not len(columns) or rng.random() < 0.3:
        return rng.permutation(columns)
    (row, column, _), terms, width = smooth.entries, smooth.terms, len(smooth.lower)
    heat: Floats = np.zeros(width)
    heat[rng.choice(columns, rng.integers(1, 4))] = 1.0
    weights = rng.exponential(size=len(row)) / np.bincount(row)[row] ** 2
    weights *= (smooth.lower < smooth.upper)[column]
    for _ in range(_STEPS):
        heat += np.bincount(column, weights * np.bincount(row, heat[column])[row], width)
        flow = (heat[terms.source].sum(axis=0) + heat[terms.column]) / 4
        heat += np.bincount(np.append(terms.source, terms.column), np.tile(flow, 3), width)
    noise = 0.5 * rng.standard_normal(len(columns))
    return columns[np.argsort(noise - np.log(heat[columns] + 1e-30), kind="stable")]
