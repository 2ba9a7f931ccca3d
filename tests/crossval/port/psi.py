import numpy as np


def psi(objective, costs, chosen, infeasibility, model):
    z = objective
    for disjuncts in chosen.T:
        z += costs[np.arange(len(z)), disjuncts]
    undefined = ~np.isfinite(z)
    z[undefined], infeasibility[undefined] = np.nan, np.inf
    return model.sense * z / np.where(infeasibility == 0, 1, infeasibility), z, infeasibility
