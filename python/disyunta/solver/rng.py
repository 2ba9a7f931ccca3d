"""The random numbers of a search."""

import random

import numpy as np


class Rng(random.Random):
    """Single draws, and in ``arrays`` NumPy's generator for many at once, from one seed."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.arrays = np.random.default_rng(seed)
