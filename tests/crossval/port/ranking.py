from itertools import accumulate

import numpy as np


def ranking(psi, infeasibility, options):
    n, s = len(psi), options.pressure
    order = [i for i in np.argsort(-psi, kind="stable") if infeasibility[i] == 0]
    order += [i for i in np.argsort(-psi, kind="stable") if infeasibility[i] != 0]
    if options.selection == "roulette":
        probability = roulette(psi[order])
    else:
        probability = [(2 - s) / n + 2 * i * (s - 1) / (n * (n - 1)) for i in reversed(range(n))]
    return order, probability, list(accumulate(probability, initial=0.0))[1:]


def roulette(psi):
    weights = np.nan_to_num(psi)
    weights /= abs(weights).max() or 1
    if weights.min() < 0:
        weights -= weights.min()
    weights[np.isnan(psi)] = 0
    total = weights.cumsum()[-1]
    return weights / total if total else [1 / len(psi)] * len(psi)
