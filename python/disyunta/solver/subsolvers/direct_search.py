"""A direct search, for what slopes cannot see: whole numbers, steps and users' rough functions."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program.program import Solution
from disyunta.solver.search.dive import Task
from disyunta.solver.search.walk import Move, Walk


class DirectSearch(Move):
    """Polls around a solution, within its selection."""

    name = "direct search"

    def __init__(self, walk: Walk) -> None:
        super().__init__(walk)
        self.incumbent = walk.diver.local.incumbent
        program = self.program  # it leads where slopes see little, or nothing is continuous
        self.favour = (
            5.0 if program.has_functions or all(program.whole[: program.variables]) else 1.0
        )

    def improve(self, current: Solution) -> Solution | None:
        """Search directly, and finish with a local solve, which is more exact."""
        found = self._poll(current, 20 if self.program.has_functions else 40)
        if not found:
            return None
        decision = self.neighbourhoods.keep_others(found, ())
        task = Task(decision, inf, self.diver.effort / 2, start=found.values)
        return self.diver.improve(found, task) or found

    def _poll(self, solution: Solution, tries: int) -> Solution | None:
        """Try random steps of all sizes within one selection, and repeat those that pay."""
        domain = self.diver.propagator.narrow(
            self.neighbourhoods.root, [2 * k for k in solution.selection]
        )
        problem = domain and Subproblem(
            self.incumbent.matrix, domain, solution.values, self.diver.budget
        )
        if not problem or not len(problem.free):
            return None
        point, found = problem.start, None
        step: Floats | None = None
        for _ in range(tries):
            step = self._random_step(problem, point) if step is None else 2 * step
            trial = np.clip(point + step, problem.lower, problem.upper)
            for place, column in enumerate(problem.free.tolist()):
                if self.program.whole[column]:
                    trial[place] = self.program.nearest(column, trial[place].item())
            self.diver.budget.spend(20 + len(trial))
            cutoff = self.program.better_than((found or solution).objective)
            promising = (trial != point).any() and problem.evaluate(trial)[-1] <= cutoff
            if promising and (
                better := self.incumbent.accept(problem.values(trial), solution.selection, cutoff)
            ):
                point, found = trial, better
            else:
                step = None
        return found

    def _random_step(self, problem: Subproblem, point: Floats) -> Floats:
        """Move a few columns, all by about one share of their range; a whole one by at least 1."""
        rng, program = self.rng, self.program
        step, share = np.zeros(len(point)), 10 ** rng.uniform(-3.5, -0.3)
        for place in rng.sample(range(len(point)), min(rng.choice([1, 1, 2, 3]), len(point))):
            column, value = int(problem.free[place]), point[place].item()
            width = min(problem.upper[place] - problem.lower[place], 1e3 * (1 + abs(value)))
            step[place] = share * width * rng.gauss()
            if program.whole[column]:
                neighbour = program.beside(column, value)[int(step[place] > 0)]
                if abs(step[place]) < abs(neighbour - value) < np.inf:
                    step[place] = neighbour - value
        return step
