"""What the subsolvers that take a step of the walk have in common."""

from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.walk import Walk


class Move:
    """A Subsolver whose weight follows how it has paid. Most suit only nonconvex problems."""

    name: str
    favour = 1.0

    def __init__(self, diver: Diver, neighbourhoods: Neighbourhoods, walk: Walk) -> None:
        self.diver, self.neighbourhoods, self.walk = diver, neighbourhoods, walk
        self.program, self.rng, self.experience = diver.program, diver.rng, diver.experience
        self.gain = 1.0

    @property
    def weight(self) -> float:
        return self.favour * self.gain * self.experience.nonconvex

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
        walk.step(found, cost if self.experience.nonconvex else 1.0)
