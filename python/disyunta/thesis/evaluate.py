"""Stage 2."""

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared


def evaluate(x: Floats, model: Prepared, options: Options) -> tuple[Floats, Floats, Floats]:
    """Return the rows' values, in the form ≤ 0 (Table 4.1), the objective and the costs."""
    batch = x.shape[1]
    rows = np.empty((len(model.model.rows), batch))
    for places, family in model.rows:
        rows[places] = family(x)
    if model.equalities.size:
        rows[model.equalities] = np.abs(rows[model.equalities]) - options.equality_tolerance
    objective = np.empty(batch)
    objective[:] = model.objective(x)
    costs = model.fixed_costs.repeat(batch, axis=1)
    for places, family in model.varying_costs:
        costs[places] = family(x)
    return rows, objective, costs
