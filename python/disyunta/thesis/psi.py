"""Stage 5."""

import numpy as np

from disyunta.model.code.arithmetic import NOUGHT, Floats, Indices, pick, sum_in_order
from disyunta.thesis.prepare import Prepared


def psi(
    objective: Floats, costs: Floats, chosen: Indices, infeasibility: Floats, model: Prepared
) -> tuple[Floats, Floats, Floats]:
    """Return ψ (eq. 4.8), Z, and the infeasibility, which is infinite where Z is undefined."""
    taken = pick(costs, chosen) if model.varying_costs else model.fixed_costs.take(chosen)
    z = sum_in_order(taken, first=objective)
    defined = np.isfinite(z)
    if np.count_nonzero(defined) < len(z):
        z = np.where(defined, z, np.nan)
        infeasibility = np.where(defined, infeasibility, np.inf)
    merit = z if model.model.maximize else -z
    divisor = infeasibility.copy()
    divisor[infeasibility == NOUGHT] = 1.0
    return merit / divisor, z, infeasibility
