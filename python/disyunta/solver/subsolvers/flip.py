"""Flips: a local solve after changing one choice, or swapping two."""

from functools import reduce

from disyunta.solver.program.program import Solution
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.move import Move
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.tactics import Task
from disyunta.solver.search.walk import Walk


class Flip(Move):
    """For nonconvex problems, where the relaxation is a poor guide."""

    name = "flip"

    def __init__(self, diver: Diver, neighbourhoods: Neighbourhoods, walk: Walk) -> None:
        super().__init__(diver, neighbourhoods, walk)
        self.favour = 1.0 if self.program.has_functions else 2.5
        self._flipped_from: Solution | None = None
        self._flipped: set[frozenset[object]] = set()

    def improve(self, current: Solution) -> Solution | None:
        """Change one gene, or two that are closely linked, in a way not yet tried from here."""
        neighbourhoods, rng = self.neighbourhoods, self.rng
        if current is not self._flipped_from:
            self._flipped_from, self._flipped = current, set()
        neighbourhoods.study(current)
        for _ in range(5):
            genes = [neighbourhoods.binding_gene()]
            if rng.random() < 0.65:
                genes += self._partner(current, genes[0])
            change = reduce(Decision.plus, [neighbourhoods.change(current, gene) for gene in genes])
            if (key := frozenset([*change.literals, *change.limits])) not in self._flipped:
                self._flipped.add(key)
                decision = neighbourhoods.keep_others(current, genes).plus(change)
                better = self.program.better_than(current.objective)
                return self.diver.improve(
                    current, Task(decision, better, self.diver.effort / 2, current.values)
                )
        return None

    def _partner(self, current: Solution, gene: int) -> list[int]:
        """Return a gene near ``gene``, if there is one, with which it could trade its choice."""
        neighbourhoods, spans = self.neighbourhoods, self.program.spans

        def choice(d: int) -> int:
            return (
                current.selection[d] - spans[d].start if d < neighbourhoods.disjunctions else -1 - d
            )

        near = neighbourhoods.linked(
            current, gene, min(self.rng.choice([4, 8]), len(neighbourhoods.genes))
        )
        unlike = [other for other in near if choice(other) != choice(gene)]
        return self.rng.sample(unlike, min(len(unlike), 1))
