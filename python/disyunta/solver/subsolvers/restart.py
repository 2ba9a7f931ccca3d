"""Restarts: a local solve from another place."""

from math import inf

import numpy as np

from disyunta.solver.local.starts import scatter
from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.program import Solution
from disyunta.solver.search.move import Move
from disyunta.solver.search.tactics import Task


class Restart(Move):
    """For nonconvex problems, which have more than one valley."""

    name = "restart"

    def improve(self, current: Solution) -> Solution | None:
        """Solve locally again, with some or all of the variables thrown elsewhere."""
        rng, neighbourhoods = self.rng, self.neighbourhoods
        lower, upper = self.neighbourhoods.root.bounds()
        reach = 1.0 if rng.random() < 0.6 else 10 ** rng.uniform(-2, 0)
        scattered = scatter(np.nan_to_num(current.values), lower, upper, reach, rng)
        columns = np.flatnonzero((lower < upper)[: self.program.variables]).tolist()
        count = rng.choice([1, 1, 2, rng.randint(1, len(columns) or 1), len(columns)])
        moved = rng.sample(columns, min(count, len(columns)))
        start = current.values.copy()
        start[moved] = scattered[moved]
        start = with_kinks(self.program, start)
        touched = sorted({gene for column in moved for gene in neighbourhoods.genes_at[column]})
        free = rng.sample(touched, min(len(touched), rng.choice([0, 1, 3, 3])))
        better = self.program.better_than(current.objective)
        # A cut-off narrows the box, which can pull the start back to where it came from.
        cutoff = rng.choice([inf, better])
        decision = neighbourhoods.keep_others(current, free)
        if rng.random() < 0.6:
            decision = decision.plus(neighbourhoods.nearest_to(start, free))
        task = Task(decision, cutoff, self.diver.effort / 2, start=start)
        if rng.random() < 0.4 and not self.program.has_functions:
            centre = self.neighbourhoods.matrix.completed(start, self.neighbourhoods.root.status)
            task = task._replace(cutoff=better, near=centre, estimate=True)
        return self.diver.improve(current, task)
