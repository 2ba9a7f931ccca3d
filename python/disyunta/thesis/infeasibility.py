"""Stage 4."""

from collections.abc import Callable

import numpy as np

from disyunta.model.arithmetic import TINY, Floats, Indices, sum_in_order
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Linked, Prepared

_ROW_NORMS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "sum": np.add,
    "max": np.maximum,
    "probabilistic-sum": lambda a, b: (a + b) - a * b,
    "bounded-sum": lambda a, b: np.minimum(a + b, 1.0),
}
_CHUNK_CELLS = 1 << 18


def infeasibility(
    normalized: Floats, costs: Floats, model: Prepared, options: Options
) -> tuple[Floats, Indices, Floats]:
    """Return the infeasibility (eqs. 4.5 to 4.7), the disjuncts taken, and each block's value."""
    batch = normalized.shape[1]
    join = _ROW_NORMS[options.row_norm]
    sums = np.zeros((1 + len(costs), batch))
    for blocks, rows in model.layers:
        sums[blocks] = join(sums.take(blocks, axis=0), normalized.take(rows, axis=0))
    values = sums[1:]

    chosen = np.empty((len(model.model.disjunctions), batch), dtype=np.int64)
    for disjunctions, disjuncts, size, first in model.stretches:
        shape = (-1, size, batch)
        best = _least(values[disjuncts].reshape(shape), costs[disjuncts].reshape(shape), model)
        chosen[disjunctions] = first + best
    for group in model.linked:
        chosen[group.disjunctions] = _choose_together(values, costs, group, model)

    taken = values[chosen, np.arange(batch)]
    if options.disjunct_norm == "product":
        taken = _products(values, taken, model)
    return sum_in_order(sums[0], taken), chosen, sums


def _least(values: Floats, costs: Floats, model: Prepared) -> Indices:
    """Along the last axis but one, find the least value, then the best cost, then the first."""
    key = np.empty(values.shape, dtype=complex)  # complex numbers compare part by part
    key.real = values
    key.imag = np.where(np.isfinite(costs), -costs if model.model.maximize else costs, np.inf)
    least: Indices = key.argmin(axis=-2)
    return least


def _choose_together(values: Floats, costs: Floats, group: Linked, model: Prepared) -> Indices:
    """Return the best valid selection of a group for each individual, in bounded memory."""
    best = []
    width = max(_CHUNK_CELLS // group.selections.shape[1], 1)
    for start in range(0, values.shape[1], width):
        totals = [
            sum_in_order(0.0, (part.take(k, axis=0) for k in group.selections))
            for part in (values[:, start : start + width], costs[:, start : start + width])
        ]
        best.append(_least(totals[0], totals[1], model))
    return group.selections[:, np.concatenate(best)]


def _products(values: Floats, taken: Floats, model: Prepared) -> Floats:
    """Join each disjunction's disjuncts by their product, which is 0 only if the taken one is."""
    product = np.ones(taken.shape)
    for disjunctions, disjuncts, size, _ in model.stretches:
        for place in range(size):
            factor = values[disjuncts][place::size]
            product[disjunctions] *= np.where(factor >= taken[disjunctions], factor, 1.0)
    return np.where(taken == 0.0, 0.0, np.maximum(product, TINY))
