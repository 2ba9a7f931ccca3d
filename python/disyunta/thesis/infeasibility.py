"""Stage 4."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from disyunta.model.arithmetic import TINY, Floats, Indices, pick, sum_in_order
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Linked, Prepared

# Each joins the rows along the first axis. None is negative, so a sum that reaches 1 stays there.
_ROW_NORMS: dict[str, Callable[[Floats], Floats]] = {
    "sum": sum_in_order,
    "max": np.maximum.reduce,
    "probabilistic-sum": lambda rows: reduce(lambda a, b: (a + b) - a * b, rows),
    "bounded-sum": lambda rows: np.minimum(sum_in_order(rows), 1.0),
}
_CHUNK_CELLS = 1 << 18


def infeasibility(
    normalized: Floats, costs: Floats, model: Prepared, options: Options
) -> tuple[Floats, Indices, Floats]:
    """Return the infeasibility (eqs. 4.5 to 4.7), the disjuncts taken, and each block's value."""
    batch = normalized.shape[1]
    join = _ROW_NORMS[options.row_norm]
    sums = np.zeros((1 + len(costs), batch))
    for blocks, rows in model.blocks:
        sums[blocks] = join(normalized.take(rows, axis=0))
    values = sums[1:]

    chosen = np.empty((len(model.model.disjunctions), batch), dtype=np.int64)
    for disjunctions, disjuncts in model.disjunctions:
        chosen[disjunctions] = _choose_alone(values, costs, disjuncts, model)
    for group in model.linked:
        chosen[group.disjunctions] = _choose_together(values, costs, group, model)

    taken = pick(values, chosen)
    if options.disjunct_norm == "product":
        taken = _products(values, taken, model)
    return sum_in_order(taken, first=sums[0]), chosen, sums


def _choose_alone(values: Floats, costs: Floats, disjuncts: Indices, model: Prepared) -> Indices:
    """Return, for each column of ``disjuncts``, the best for each individual."""
    rivals = values.take(disjuncts, axis=0)
    if model.varying_costs:
        best = _least(rivals, costs.take(disjuncts, axis=0), model)
    else:  # the disjuncts stand in order of cost, so the first of least value wins its ties
        best = rivals[1] < rivals[0] if len(rivals) == 2 else rivals.argmin(axis=0)
    count = disjuncts.shape[1]
    return disjuncts.take(best if count == 1 else best * count + np.arange(count)[:, None])


def _least(values: Floats, costs: Floats, model: Prepared) -> Indices:
    """Along the first axis, find the least value, then the best cost, then the first."""
    key = np.empty(values.shape, dtype=complex)  # complex numbers compare part by part
    key.real = values
    key.imag = np.where(np.isfinite(costs), -costs if model.model.maximize else costs, np.inf)
    least: Indices = key.argmin(axis=0)
    return least


def _choose_together(values: Floats, costs: Floats, group: Linked, model: Prepared) -> Indices:
    """Return the best valid selection of a group for each individual, in bounded memory."""
    best = []
    width = max(_CHUNK_CELLS // group.selections.shape[1], 1)
    for start in range(0, values.shape[1], width):
        totals = [
            reduce(np.add, (part.take(k, axis=0) for k in group.selections))
            for part in (values[:, start : start + width], costs[:, start : start + width])
        ]
        best.append(_least(totals[0], totals[1], model))
    return group.selections[:, np.concatenate(best)]


def _products(values: Floats, taken: Floats, model: Prepared) -> Floats:
    """Join each disjunction's disjuncts by their product, which is 0 only if the taken one is."""
    products = np.empty_like(taken)
    for disjunctions, disjuncts in model.disjunctions:
        factors = values.take(np.sort(disjuncts, axis=0), axis=0)
        factors = np.where(factors >= taken[disjunctions], factors, 1.0)
        products[disjunctions] = reduce(np.multiply, factors)
    return np.where(taken == 0.0, 0.0, np.maximum(products, TINY))
