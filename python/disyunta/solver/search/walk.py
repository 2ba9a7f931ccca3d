"""A walk from solution to solution, which may step uphill, and ends when it stalls."""

from math import inf

from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.neighbourhoods import Neighbourhoods


class Walk:
    """Where the walk is, the best that it has met, and how long it has gone without a gain."""

    def __init__(self, diver: Diver, neighbourhoods: Neighbourhoods) -> None:
        self.diver, self.neighbourhoods = diver, neighbourhoods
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
        self.leeway = 10 ** self.diver.rng.uniform(-3.3, -1.7)


class Move:
    """A Subsolver that takes a step of a walk. Its weight follows how it has paid."""

    name: str
    favour = gain = 1.0

    def __init__(self, walk: Walk) -> None:
        self.walk, self.diver, self.neighbourhoods = walk, walk.diver, walk.neighbourhoods
        self.program, self.rng = walk.diver.program, walk.diver.rng

    @property
    def weight(self) -> float:
        """Most moves suit only nonconvex problems."""
        return self.favour * self.gain * self.diver.nonconvex

    def improve(self, current: Solution) -> Solution | None:
        """Return a solution to go on from, if one is found."""
        raise NotImplementedError

    def step(self) -> None:
        walk, budget, effort = self.walk, self.diver.budget, self.diver.effort
        assert walk.current is not None
        began, record = budget.work, walk.record
        found = self.improve(walk.current)
        paid = found and found.objective < record - 1e-5 * abs(record)
        self.gain = 0.98 * self.gain + 0.02 + bool(paid)
        cost = min(max((budget.work - began + 100) / effort, 0.1), 1.0)
        walk.current = found or walk.current
        walk.failures += cost if self.diver.nonconvex else 1.0
        if found and found.objective <= self.program.better_than(record):
            walk.best, walk.failures = found, 0.0
