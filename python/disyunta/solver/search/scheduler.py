"""The one interface of the ways to improve a solution, and the sharing of work among them."""

from collections.abc import Iterable
from typing import Protocol

from disyunta.solver.incumbent import Incumbent

_LEAST_WORK = 100  # of a turn, so that one which only looks for news cannot keep the others out


class Subsolver(Protocol):
    """A way to improve the incumbent, or its bound."""

    @property
    def name(self) -> str:
        """What a result says has found its point."""

    @property
    def weight(self) -> float:
        """Its claim on the work now, beside those of the others; 0 if it has nothing to do."""

    def step(self) -> None:
        """Do one piece of work, and charge it to the budget."""


class Scheduler:
    """Gives each subsolver work in proportion to its weight, by weighted fair queueing.

    The next is the one that will have had the least after its turn; of equals, the first listed.
    ``set_up`` is the work that a first turn is expected to take.
    """

    def __init__(
        self, subsolvers: Iterable[Subsolver], incumbent: Incumbent, set_up: int = 0
    ) -> None:
        self._subsolvers, self._incumbent = list(subsolvers), incumbent
        self._had = [0.0] * len(self._subsolvers)
        """The work that each has had, for its weight."""
        self._turn = [set_up] * len(self._subsolvers)
        """The work of its last turn."""

    def step(self) -> bool:
        """Give one subsolver a turn; return False if none wants one."""
        weights, had = [each.weight for each in self._subsolvers], self._had
        active = [i for i, weight in enumerate(weights) if weight > 0]
        if not active:
            return False
        chosen = min(active, key=lambda i: had[i] + self._turn[i] / weights[i])
        least = min(had[i] for i in active)
        self._had = [max(each, least) for each in had]  # none saves up turns while it is idle
        subsolver, budget = self._subsolvers[chosen], self._incumbent.budget
        self._incumbent.finder, began = subsolver.name, budget.work
        subsolver.step()
        self._turn[chosen] = max(budget.work - began, _LEAST_WORK)
        self._had[chosen] += self._turn[chosen] / weights[chosen]
        return True
