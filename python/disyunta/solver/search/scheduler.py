"""The one interface of the ways to improve a solution, and the sharing of work among them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from disyunta.solver.budget import Budget
from disyunta.solver.program.program import Solution
from disyunta.solver.rng import Rng


class Subsolver(Protocol):
    """A way to improve a solution."""

    @property
    def weight(self) -> float:
        """Its claim on the work, beside those of the others."""

    def improve(self, current: Solution) -> Solution | None:
        """Do one piece of work, and return a solution to go on from, if it finds one."""


@dataclass
class _Account:
    """How a subsolver has paid lately, and the work that it has had lately."""

    subsolver: Subsolver
    gain: float = 1.0
    work: float = 0.0


class Scheduler:
    """Gives each subsolver work in proportion to its weight and to how it has paid."""

    def __init__(self, subsolvers: Iterable[Subsolver], budget: Budget, rng: Rng) -> None:
        self._accounts = [_Account(each) for each in subsolvers]
        self._budget, self._rng = budget, rng

    def step(self, current: Solution, record: float, effort: float) -> tuple[Solution | None, int]:
        """Give one subsolver a turn. Return what it finds, and the work that it took."""
        weights = [
            each.subsolver.weight * each.gain / (each.work + 3 * effort) for each in self._accounts
        ]
        (account,) = self._rng.choices(self._accounts, weights)
        began = self._budget.work
        found = account.subsolver.improve(current)
        spent = self._budget.work - began + 100
        paid = found and found.objective < record - 1e-5 * abs(record)
        account.gain = 0.98 * account.gain + 0.02 + bool(paid)
        account.work = 0.98 * account.work + spent
        return found, spent
