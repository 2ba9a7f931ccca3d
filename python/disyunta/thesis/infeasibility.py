"""Stage 4."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from disyunta.model.code.arithmetic import TINY, Floats, Indices, pick, sum_in_order
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Alike, Linked, Prepared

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
    sums = _join_rows(normalized, model, _ROW_NORMS[options.row_norm])
    values = sums[1:]

    taken = np.empty((len(model.model.disjunctions), batch))
    chosen = np.empty(taken.shape, dtype=np.int64)
    for alike in model.disjunctions:
        chosen[alike.places], taken[alike.places] = _choose_alone(values, costs, alike, model)
    for group in model.linked:
        chosen[group.disjunctions] = together = _choose_together(values, costs, group, model)
        taken[group.disjunctions] = pick(values, together)

    if options.disjunct_norm == "product":
        taken = _products(values, taken, model)
    return sum_in_order(taken, first=sums[0]), chosen, sums


def _join_rows(normalized: Floats, model: Prepared, join: Callable[[Floats], Floats]) -> Floats:
    """Return the value of the general rows, and then of each disjunct's."""
    batch = normalized.shape[1]
    if model.padded_blocks is not None:  # a row of zeros changes no norm
        return join(np.concatenate((normalized, np.zeros((1, batch)))).take(model.padded_blocks, 0))
    sums = np.zeros((len(model.model.blocks), batch))
    for blocks in model.blocks:
        sums[blocks.places] = join(blocks.gather(normalized))
    return sums


def _choose_alone(
    values: Floats, costs: Floats, alike: Alike, model: Prepared
) -> tuple[Indices, Floats]:
    """Return each disjunction's best disjunct for each individual, and its value."""
    rivals = alike.gather(values)
    if model.varying_costs:
        best = _least(rivals, alike.gather(costs), model)
    else:  # the disjuncts stand in order of cost, so the first of least value wins its ties
        best = rivals[1] < rivals[0] if len(rivals) == 2 else rivals.argmin(axis=0)
    count = alike.items.shape[1]
    if count > 1:  # where each disjunction's best is, with the items laid flat
        best = best * count
        best += np.arange(count)[:, None]
    return alike.items.take(best), np.minimum.reduce(rivals)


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
    for alike in model.disjunctions:
        factors = values.take(np.sort(alike.items, axis=0), axis=0)
        factors = np.where(factors >= taken[alike.places], factors, 1.0)
        products[alike.places] = reduce(np.multiply, factors)
    return np.where(taken == 0.0, 0.0, np.maximum(products, TINY))
