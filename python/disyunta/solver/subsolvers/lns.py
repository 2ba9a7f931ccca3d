"""Large neighbourhood search: free a few choices of a solution, and dive again."""

import math
from dataclasses import dataclass

from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Task
from disyunta.solver.search.neighbourhoods import Picker
from disyunta.solver.search.walk import Move, Walk

_DEEP = 6  # the work of a deep dive, in ordinary ones


@dataclass
class _Variant:
    """A way to pick genes, with the size that its dives can just finish, and how it has paid.

    One that ``kicks`` forces one gene to change, and may accept a slightly worse solution.
    """

    pick: Picker
    kicks: bool
    depth: float
    size: float
    gain: float = 1.0
    work: float = 0.0


class Lns(Move):
    """Favours the variants that have paid for their work."""

    name = "neighbourhood search"

    def __init__(self, walk: Walk) -> None:
        super().__init__(walk)
        genes = len(self.neighbourhoods.genes)
        self.favour, self._resizes = 1 + genes / 15, 0
        self._variants = [
            _Variant(pick, kicks, depth, min((4 + genes**0.5) * depth**0.4, genes))
            for pick in self.neighbourhoods.pickers
            for kicks, depth in ((False, 1), (True, 1), (False, _DEEP))
        ]

    @property
    def weight(self) -> float:
        return self.favour * self.gain

    def improve(self, current: Solution) -> Solution | None:
        neighbourhoods, rng = self.neighbourhoods, self.rng
        budget, effort = self.diver.budget, self.diver.effort
        weights = [
            variant.gain / (variant.work + 3 * effort * variant.depth) / variant.depth**0.3
            for variant in self._variants
        ]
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
        found, finished, _ = self.diver.dive(
            Task(decision, cutoff, variant.depth * effort, current.values)
        )
        if finished or not loose:
            self._resize(variant, (1.08 if variant.depth == 1 else 1.2) if finished else 0.8)
        reward = 0.0 if found is None else 1.0 if found.objective <= better else 0.1
        variant.gain = 0.98 * variant.gain + 0.02 + reward
        variant.work = 0.98 * variant.work + budget.work - began
        return found

    def _resize(self, tried: _Variant, factor: float) -> None:
        """At first, what is learnt of one variant is taken to hold in part for all."""
        self._resizes += 1
        for variant in self._variants:
            size = variant.size * factor ** (1 if variant is tried else 5 / (10 + self._resizes))
            variant.size = min(max(size, 2.0), len(self.neighbourhoods.genes))
