"""Stage 2."""

import numpy as np

from disyunta.model.arithmetic import Floats
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared


def evaluate(x: Floats, model: Prepared, options: Options) -> tuple[Floats, Floats, Floats]:
    """Return the rows' values, in the form ≤ 0 (Table 4.1), the objective and the costs."""
    batch = x.shape[1]
    values = [x[j] for j in range(len(x))]
    rows = np.empty((len(model.rows), batch))
    for index, row in enumerate(model.rows):
        rows[index] = row(values)
    if model.equalities.size:
        rows[model.equalities] = np.abs(rows[model.equalities]) - options.equality_tolerance
    objective = np.empty(batch)
    objective[:] = model.objective(values)
    costs = model.fixed_costs.repeat(batch, axis=1)
    for k, cost in model.varying_costs:
        costs[k] = cost(values)
    return rows, objective, costs
