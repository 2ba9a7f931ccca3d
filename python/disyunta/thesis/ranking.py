"""Stage 6."""

from functools import lru_cache

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.thesis.options import Options


def ranking(psi: Floats, infeasibility: Floats, options: Options) -> tuple[Indices, Floats, Floats]:
    """Return the order, best first, with each place's probability and their running sum."""
    order = np.lexsort((-psi, infeasibility != 0.0))
    if options.selection == "roulette":
        probability = _roulette(psi[order])
        return order, probability, 0.0 + probability.cumsum()
    return order, *_linear(len(order), options.pressure)


@lru_cache(maxsize=1)
def _linear(count: int, pressure: float) -> tuple[Floats, Floats]:
    """Eq. 4.9. It depends on no individual, so a run computes it once."""
    index = np.arange(count - 1, -1, -1, dtype=float)
    probability = (2 - pressure) / count + 2 * index * (pressure - 1) / (count * (count - 1))
    cumulative = probability.cumsum()
    probability.flags.writeable = cumulative.flags.writeable = False
    return probability, cumulative


def _roulette(psi: Floats) -> Floats:
    """Probabilities in proportion to ψ, shifted so that none is negative."""
    defined = ~np.isnan(psi)
    merit = np.nan_to_num(psi[defined])  # infinities become the largest doubles
    merit = merit / (np.abs(merit).max(initial=0.0) or 1.0)
    least = merit.min(initial=0.0)
    weight = np.zeros(len(psi))
    weight[defined] = merit - least if least < 0 else merit
    total = weight.cumsum()[-1]
    return weight / total if total else np.full(len(psi), 1 / len(psi))
