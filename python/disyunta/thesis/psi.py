"""Stage 5."""

import numpy as np

from disyunta.model.arithmetic import Floats, Indices, pick, sum_in_order
from disyunta.thesis.prepare import Prepared


def psi(
    objective: Floats, costs: Floats, chosen: Indices, infeasibility: Floats, model: Prepared
) -> tuple[Floats, Floats, Floats]:
    """Return ψ (eq. 4.8), Z, and the infeasibility, which is infinite where Z is undefined."""
    z = sum_in_order(objective, pick(costs, chosen))
    defined = np.isfinite(z)
    if np.count_nonzero(defined) < len(z):
        z = np.where(defined, z, np.nan)
        infeasibility = np.where(defined, infeasibility, np.inf)
    merit = z if model.model.maximize else -z
    divisor = infeasibility + (infeasibility == 0.0)  # 1 for the feasible
    return merit / divisor, z, infeasibility
