"""Moves for nonconvex problems, whose relaxation is a poor guide: a jump, then a local solve."""

from math import inf

import numpy as np

from disyunta.solver.local.starts import scatter
from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Task
from disyunta.solver.search.walk import Move, Walk


class Flip(Move):
    """Changes one choice, or two that are closely linked."""

    name = "flip"
    favour = 4.0

    def __init__(self, walk: Walk) -> None:
        super().__init__(walk)
        self._flipped: set[tuple[float, int]] = set()

    def improve(self, current: Solution) -> Solution | None:
        """A choice is changed with another once it has been changed alone, from this point."""
        neighbourhoods, rng = self.neighbourhoods, self.rng
        near = neighbourhoods.some(current, neighbourhoods.linked, rng.choice([4, 8]))
        genes = [gene for gene in near if (current.objective, gene) not in self._flipped][:1]
        self._flipped.update((current.objective, gene) for gene in genes)
        genes = genes or list({near[0], rng.choice(near)})
        decision = neighbourhoods.keep_others(current, genes)
        for gene in genes:
            decision = decision.plus(neighbourhoods.change(current, gene))
        better = self.program.better_than(current.objective)
        return self.diver.improve(
            current, Task(decision, better, self.diver.effort / 2, current.values)
        )


class Restart(Move):
    """Throws some or all of the variables elsewhere, where there may be another valley."""

    name = "restart"

    def improve(self, current: Solution) -> Solution | None:
        rng, neighbourhoods = self.rng, self.neighbourhoods
        lower, upper = neighbourhoods.root.bounds()
        reach = 1.0 if rng.random() < 0.6 else 10 ** rng.uniform(-2, 0)
        scattered = scatter(np.nan_to_num(current.values), lower, upper, reach, rng)
        columns = np.flatnonzero((lower < upper)[: self.program.variables]).tolist()
        count = rng.choice([1, 1, 2, rng.randint(1, len(columns) or 1), len(columns)])
        moved = rng.sample(columns, min(count, len(columns)))
        start = current.values.copy()
        start[moved] = scattered[moved]
        touched = sorted({gene for column in moved for gene in neighbourhoods.genes_at[column]})
        free = rng.sample(touched, min(len(touched), rng.choice([0, 1, 3, 3])))
        # A cut-off narrows the box, which can pull the start back to where it came from.
        cutoff = rng.choice([inf, self.program.better_than(current.objective)])
        task = Task(neighbourhoods.keep_others(current, free), cutoff, self.diver.effort / 2)
        return self.diver.improve(current, task._replace(start=with_kinks(self.program, start)))
