"""Large neighbourhood search: free a few choices of a solution, and dive again."""

import math
from dataclasses import dataclass

from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Task
from disyunta.solver.search.neighbourhoods import Picker
from disyunta.solver.search.walk import Move, Walk


@dataclass
class _Variant:
    """A way to pick genes, with the size that its dives can just finish, and how it has paid.

    One that ``kicks`` forces one gene to change, and may accept a slightly worse solution.
    """

    pick: Picker
    kicks: bool
    size: float
    gain: float = 1.0
    work: float = 0.0


class Lns(Move):
    """Favours the variants that have paid for their work."""

    name = "neighbourhood search"

    def __init__(self, walk: Walk) -> None:
        super().__init__(walk)
        genes = len(self.neighbourhoods.genes)
        self.favour = 1 + genes / 15
        self._variants = [
            _Variant(pick, kicks, min(4 + genes**0.5, genes))
            for pick in (self.neighbourhoods.linked, self.neighbourhoods.at_random)
            for kicks in (False, True)
        ]

    @property
    def weight(self) -> float:
        return self.favour * self.gain

    def improve(self, current: Solution) -> Solution | None:
        neighbourhoods, rng = self.neighbourhoods, self.rng
        budget, effort = self.diver.budget, self.diver.effort
        weights = [variant.gain / (variant.work + 3 * effort) for variant in self._variants]
        (variant,) = rng.choices(self._variants, weights)
        began = budget.work
        free = neighbourhoods.some(current, variant.pick, variant.size)
        # Integers often only follow the other choices, and keeping them would then keep those too.
        integers = range(neighbourhoods.disjunctions, len(neighbourhoods.columns))
        loose = integers.start and integers and rng.random() < 0.4
        decision = neighbourhoods.keep_others(current, [*free, *(integers if loose else ())])
        cutoff = better = self.program.better_than(current.objective)
        if variant.kicks:
            decision = decision.plus(neighbourhoods.change(current, free[0]))
            size = abs(self.walk.record - self.program.objective.constant)
            leeway = -self.walk.leeway * size * math.log(1 - rng.random())
            cutoff = max(current.objective + 1e-9 * size, self.walk.record + leeway)
        found, finished, _ = self.diver.dive(Task(decision, cutoff, effort, current.values))
        if finished or not loose:
            grown = variant.size * (1.1 if finished else 0.75)
            variant.size = min(max(grown, 2.0), len(neighbourhoods.genes))
        reward = 0.0 if found is None else 1.0 if found.objective <= better else 0.1
        variant.gain = 0.98 * variant.gain + 0.02 + reward
        variant.work = 0.98 * variant.work + budget.work - began
        return found
