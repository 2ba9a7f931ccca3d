"""Large neighbourhood search: free a few choices of a solution, and dive again."""

import math
from dataclasses import dataclass

from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.move import Move
from disyunta.solver.search.neighbourhoods import Neighbourhoods, Picker
from disyunta.solver.search.tactics import Task
from disyunta.solver.search.walk import Walk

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

    def __init__(self, diver: Diver, neighbourhoods: Neighbourhoods, walk: Walk) -> None:
        super().__init__(diver, neighbourhoods, walk)
        genes = len(neighbourhoods.genes)
        self.favour = 1 + genes / 15
        self._loose_share, self._resizes = 0.4, 0
        self._variants = [
            _Variant(pick, kicks, depth, min((4 + genes**0.5) * depth**0.4, genes))
            for pick in neighbourhoods.pickers
            for kicks, depth in ((False, 1), (True, 1), (False, _DEEP))
        ]

    @property
    def weight(self) -> float:
        return self.favour * self.gain

    def some_genes(self, solution: Solution, scale: float) -> list[int]:
        """Return a neighbourhood of ``scale`` times the usual size."""
        return self._pick(self.rng.choice(self._variants), solution, scale)

    def _pick(self, variant: _Variant, solution: Solution, scale: float = 1.0) -> list[int]:
        neighbourhoods = self.neighbourhoods
        neighbourhoods.study(solution)
        size = min(round(scale * variant.size), len(neighbourhoods.genes))
        return variant.pick(solution, neighbourhoods.binding_gene(), size)

    def improve(self, current: Solution) -> Solution | None:
        neighbourhoods, rng, budget, effort = (
            self.neighbourhoods,
            self.rng,
            self.diver.budget,
            self.diver.effort,
        )
        weights = [
            variant.gain / (variant.work + 3 * effort * variant.depth) / variant.depth**0.3
            for variant in self._variants
        ]
        (variant,) = rng.choices(self._variants, weights)
        began = budget.work
        free = self._pick(variant, current)
        # Integers often only follow the other choices, and keeping them would then keep those too.
        by_milp = self.experience.milp_is_due
        mixed = 0 < neighbourhoods.disjunctions < len(neighbourhoods.columns)
        loose = mixed and (by_milp or rng.random() < self._loose_share)
        integers = range(neighbourhoods.disjunctions, len(neighbourhoods.columns)) if loose else ()
        decision = neighbourhoods.keep_others(current, [*free, *integers])
        cutoff = better = self.program.better_than(current.objective)
        if variant.kicks:
            change = (
                neighbourhoods.change_run
                if variant.pick == neighbourhoods.whole_chains
                else neighbourhoods.change
            )
            decision = decision.plus(change(current, free[0]))
            size = abs(self.walk.record - self.program.objective.constant)
            leeway = -self.walk.leeway * size * math.log(1 - rng.random())
            cutoff = max(current.objective + 1e-9 * size, self.walk.record + leeway)
        estimate = self.experience.nonconvex and rng.random() < 0.6
        task = Task(decision, cutoff, variant.depth * effort, current.values, estimate=estimate)
        found, finished, _ = self.diver.dive(task)
        if loose and not by_milp:
            self._loose_share = min(max(self._loose_share * (1.2 if finished else 0.7), 0.05), 0.7)
        if not by_milp and (finished or not loose):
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
