"""Stage 10."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, round_share
from disyunta.thesis.options import Options


def survival(psi: Floats, infeasibility: Floats, options: Options) -> Indices:
    """Return the N survivors of the pool, by the 80-20 rule (Tables 4.26, 4.27)."""
    population = options.population
    is_infeasible = infeasibility != 0.0
    key = -psi if options.survival == "psi" else np.where(is_infeasible, infeasibility, -psi)
    order = np.lexsort((key, is_infeasible))
    infeasible = int(np.count_nonzero(is_infeasible))
    feasible = len(order) - infeasible
    kept = min(
        feasible, max(round_share(options.feasible_share * population), population - infeasible)
    )
    return np.concatenate((order[:kept], order[feasible : feasible + population - kept]))
