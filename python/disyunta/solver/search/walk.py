"""A walk from solution to solution, which may step uphill, and ends when it stalls."""

from math import inf

from disyunta.solver.program.program import Program, Solution
from disyunta.solver.rng import Rng


class Walk:
    """Where the walk is, the best that it has met, and how long it has gone without a gain."""

    def __init__(self, program: Program, rng: Rng) -> None:
        self._program, self._rng = program, rng
        self.current: Solution | None = None
        self.best: Solution | None = None
        self.failures = 0.0
        self.leeway = 0.0
        """How much worse than its best it may step, typically, as a share of the objective."""

    @property
    def record(self) -> float:
        return self.best.objective if self.best else inf

    def begin(self, start: Solution) -> None:
        self.current = self.best = start
        self.failures = 0.0
        self.leeway = 10 ** self._rng.uniform(-3.3, -1.7)

    def step(self, found: Solution | None, trial: float) -> None:
        """Go to what a move has found. ``trial`` is how much of a failure it counts as, up to 1."""
        self.current = found or self.current
        self.failures += trial
        if found and found.objective <= self._program.better_than(self.record):
            self.best, self.failures = found, 0.0
