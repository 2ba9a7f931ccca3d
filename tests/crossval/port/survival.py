import numpy as np
from rounding import nearest


def survival(psi, infeasibility, options):
    n = options.population
    by_psi = np.argsort(-psi, kind="stable")
    rest = by_psi if options.survival == "psi" else np.argsort(infeasibility, kind="stable")
    feasible = [i for i in by_psi if infeasibility[i] == 0]
    infeasible = [i for i in rest if infeasibility[i] != 0]
    kept = feasible[: max(nearest(options.feasible_share * n), n - len(infeasible))]
    return kept + infeasible[: n - len(kept)]
