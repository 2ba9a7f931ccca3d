"""A quick guess at a conflict, from the duals of one LP. It is checked before it counts."""

from math import inf

import numpy as np

from disyunta.analysis.linear_form import LinearForm
from disyunta.model.trees.frozen import Model
from disyunta.solver.backends import highs, highs_lp
from disyunta.solver.budget import Budget
from disyunta.solver.program.change import restated

_MANY = 2000  # rows, from which the interior-point method is the quicker


def suspects(model: Model, budget: Budget) -> list[int]:
    """Return the sources of the lines that make the big-M form's relaxation infeasible, if it is.

    Every line may miss by the same amount, which is minimised. The duals are then a proof of
    infeasibility with the least total weight, and such a proof tends to have few lines.
    """
    program = restated(model, budget.call).program
    ranges = list(zip(program.lower, program.upper, strict=True))[: program.variables]
    form = LinearForm(model, program, ranges)
    miss, rows, sources = len(form.columns), [], list[int | None]()
    for _, terms, lower, upper, source in form.lines:
        if source is None:
            rows.append((terms, lower, upper))
        else:
            rows += [((*terms, (miss, 1.0)), lower, inf)] * (lower > -inf)
            rows += [((*terms, (miss, -1.0)), -inf, upper)] * (upper < inf)
        sources += [source] * (len(rows) - len(sources))
    least, most = np.array([(each.lower, each.upper) for each in form.columns] + [(0.0, inf)]).T
    method = "ipm" if len(rows) > _MANY else "simplex"
    solver = highs_lp.loaded(np.eye(1, miss + 1, miss)[0], least, most, rows, solver=method)
    if highs.run(solver, budget.seconds_left) != highs.OPTIMAL or solver.getObjectiveValue() <= 0:
        return []
    weighed = np.flatnonzero(solver.getSolution().row_dual).tolist()
    return sorted({source for i in weighed if (source := sources[i]) is not None})
