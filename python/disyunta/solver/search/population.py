"""The best solutions of past walks, from which the next walk's start is bred."""

from collections.abc import Callable
from math import inf

from disyunta.solver.local.starts import anywhere
from disyunta.solver.program.program import Solution
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.tactics import Task

_SIZE = 6
_NEW, _CROSSED = 0.25, 0.4  # shares of the offspring; the rest are shaken


class Population:
    """``some_genes`` gives a neighbourhood of a solution, so many times the usual size."""

    def __init__(
        self,
        diver: Diver,
        neighbourhoods: Neighbourhoods,
        some_genes: Callable[[Solution, float], list[int]],
    ) -> None:
        self.diver, self.neighbourhoods, self._some_genes = diver, neighbourhoods, some_genes
        self._members: list[Solution] = []

    def admit(self, solution: Solution) -> None:
        """Add a solution. Of two that are alike, only the better is kept."""
        members = sorted([solution, *self._members], key=lambda each: each.objective)
        differing = self.neighbourhoods.differing
        twins = [each for each in members if each is solution or not differing(each, solution)]
        kept = [each for each in members if not any(each is twin for twin in twins[1:])]
        self._members = (kept or twins)[:_SIZE]

    def offspring(self, best: Solution, work: float) -> Solution:
        """Return where to walk from next: a new solution, a child of two, or a shaken one."""
        diver, neighbourhoods, rng = self.diver, self.neighbourhoods, self.diver.rng
        pair = rng.choices([best, *self._members], k=2)
        parent, kind = min(pair, key=lambda each: each.objective), rng.random()
        if kind < _NEW or not neighbourhoods.genes:
            scattered = diver.experience.nonconvex and rng.random() < 0.7
            start = anywhere(diver.program, rng) if scattered else None
            return diver.dive(Task(Decision(), inf, work, start=start)).solution or parent
        mate = rng.choice(self._members)
        free = neighbourhoods.differing(mate, parent) if kind < _NEW + _CROSSED else []
        shaken = self._some_genes(parent, 1 if free else 3)
        decision = neighbourhoods.keep_others(parent, shaken + free)
        decision = decision.plus(neighbourhoods.change(parent, shaken[0]))
        return diver.dive(Task(decision, inf, work, parent.values)).solution or parent
