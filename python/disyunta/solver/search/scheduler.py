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
    """Gives each subsolver work in proportion to its weight. The first listed goes first."""

    def __init__(self, subsolvers: Iterable[Subsolver], incumbent: Incumbent) -> None:
        self._subsolvers, self._incumbent = list(subsolvers), incumbent
        self._due = [0.0] * len(self._subsolvers)
        """The work that each has had for its weight, on which the least goes next."""

    def step(self) -> bool:
        """Give one subsolver a turn; return False if none wants one."""
        weights = [each.weight for each in self._subsolvers]
        active = [i for i, weight in enumerate(weights) if weight > 0]
        if not active:
            return False
        chosen = min(active, key=self._due.__getitem__)
        self._due = [max(each, self._due[chosen]) for each in self._due]  # none saves up turns
        subsolver, budget = self._subsolvers[chosen], self._incumbent.budget
        self._incumbent.finder, began = subsolver.name, budget.work
        subsolver.step()
        self._due[chosen] += max(budget.work - began, _LEAST_WORK) / weights[chosen]
        return True
