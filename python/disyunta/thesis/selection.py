"""Stage 7."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, round_share
from disyunta.thesis.options import Options


def child_count(options: Options) -> int:
    """Return 2P, the number of parents drawn and of children born in a generation."""
    return 2 * max(1, round_share(options.crossover * options.population / 2))


def selection_draws(options: Options) -> int:
    """Return how many draws the stage consumes."""
    entrants = options.tournament_size if options.selection == "tournament" else 1
    return child_count(options) * entrants


def selection(u: Floats, order: Indices, cumulative: Floats, options: Options) -> Indices:
    """Return the parents: father, mother, father, … (Table 4.20)."""
    if options.selection == "tournament":
        entrants = (u * len(order)).astype(np.int64).reshape(-1, options.tournament_size)
        return order.take(entrants.min(axis=1))
    return order.take(cumulative.searchsorted(u, side="right"), mode="clip")
