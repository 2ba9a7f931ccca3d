"""Scans: a local solve from the best of many points that differ in a few variables."""

from functools import cached_property
from math import inf

import numpy as np

from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.program import Solution
from disyunta.solver.search.branching import Decision, fixing
from disyunta.solver.search.move import Move
from disyunta.solver.search.sampling import Sampler
from disyunta.solver.search.tactics import Task


class Scan(Move):
    """For nonconvex problems with no Python functions, where points are cheap."""

    name = "scan"

    @cached_property
    def _sampler(self) -> Sampler:
        model = self.diver.local.incumbent.model
        return Sampler(model, self.diver.propagator, self.neighbourhoods.root, self.rng)

    def improve(self, current: Solution) -> Solution | None:
        """Solve locally from a point that a scan of a few variables has picked out."""
        neighbourhoods, moves = self.neighbourhoods, self._sampler.promising(current)
        if not moves:
            return None
        start = current.values.copy()
        start[list(moves)] = list(moves.values())
        start = with_kinks(self.program, start)
        changed = np.flatnonzero(np.abs(start - current.values) > 0).tolist()
        free = sorted({gene for column in changed for gene in neighbourhoods.genes_at[column]})
        whole = [
            each
            for j in neighbourhoods.integers
            if j in changed
            for each in fixing(j, start[j].item())
        ]
        unlinked = [
            d
            for d in free
            if d < neighbourhoods.disjunctions and not self.neighbourhoods.clauses.in_logic[d]
        ]
        decision = neighbourhoods.keep_others(current, free).plus(
            neighbourhoods.nearest_to(start, unlinked)
        )
        decision = decision.plus(Decision(limits=whole))
        return self.diver.improve(current, Task(decision, inf, self.diver.effort / 2, start=start))
