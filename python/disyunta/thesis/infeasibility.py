"""Stage 4."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from disyunta.model.arithmetic import TINY, Floats, Indices, pick, sum_in_order
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Linked, Prepared, Stretch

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
    for index, block in model.blocks:
        sums[index] = reduce(join, [normalized[row] for row in block])
    values = sums[1:]

    chosen = np.empty((len(model.model.disjunctions), batch), dtype=np.int64)
    for stretch in model.stretches:
        chosen[stretch.disjunctions] = _choose_alone(values, costs, stretch, model)
    for group in model.linked:
        chosen[group.disjunctions] = _choose_together(values, costs, group, model)

    taken = pick(values, chosen)
    if options.disjunct_norm == "product":
        taken = _products(values, taken, model)
    return sum_in_order(sums[0], taken), chosen, sums


def _choose_alone(values: Floats, costs: Floats, stretch: Stretch, model: Prepared) -> Indices:
    """Return each disjunction's best disjunct for each individual."""
    disjuncts = stretch.disjuncts
    if model.varying_costs:
        best = _least(values.take(disjuncts, axis=0), costs.take(disjuncts, axis=0), model)
    else:  # the disjuncts stand in order of cost, so the first of least value wins its ties
        best = values.take(disjuncts, axis=0).argmin(axis=1)
    return disjuncts.take(best + stretch.starts)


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


def _products(values: Floats, taken: list[Floats], model: Prepared) -> list[Floats]:
    """Join each disjunction's disjuncts by their product, which is 0 only if the taken one is."""
    products = []
    for span, own in zip(model.model.spans, taken, strict=True):
        product = reduce(np.multiply, [np.where(values[k] >= own, values[k], 1.0) for k in span])
        products.append(np.where(own == 0.0, 0.0, np.maximum(product, TINY)))
    return products
