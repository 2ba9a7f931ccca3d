"""Local solves of the true problem: where each starts, and by which method."""

from functools import cached_property
from importlib import import_module

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver import tuning
from disyunta.solver.backends import tasks
from disyunta.solver.budget import Stop
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local import slp
from disyunta.solver.local.linear import LinearSolver
from disyunta.solver.local.starts import defined_start, scatter
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program.operations import Power
from disyunta.solver.program.program import TRUE, Solution
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.rng import Rng
from disyunta.solver.workers.pool import Pool, Runner, SolverFailure, finish


class LocalSolver:
    """By SLSQP if few columns are free, or else by Ipopt or by successive LPs."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.matrix, self.program = incumbent, incumbent.matrix, incumbent.program
        self.budget, self.rng = incumbent.budget, Rng(incumbent.seed)
        self.guess = self.program.default_point
        """The user's start if there is one, feasible or not."""
        self.guessed_selection: tuple[int, ...] = ()
        self.reached = self.guess
        """Where the last solve ended, feasible or not."""
        self.pool = Pool(self.budget)
        if self.program.has_functions:
            import_module(f"{__package__}.slsqp")  # now, and not in the time kept for a re-check
        self._roots = [
            atom
            for atom in self.program.atoms.values()
            if isinstance(atom.operation, Power) and 0 < atom.operation.exponent < 1
        ]
        self.usual_work, self._solves = 0.0, 0
        """The mean of the last twenty solves or so."""

    def has(self, solver: str) -> bool:
        """Whether a solver of the extra is there. If not, the user is told that it would help."""
        if not tasks.has(solver) and self.program.size > tuning.SMALL:
            self.incumbent.missing.append(solver)
        return tasks.has(solver)

    @cached_property
    def _ipopt(self) -> Runner:
        return self.pool.runner()

    @cached_property
    def linear(self) -> LinearSolver:
        return LinearSolver(self.incumbent)

    def start(self, domain: Domain, relaxed: Floats, near: Floats, doubted: bool) -> Floats:
        """Choose the relaxation's point, unless it is ``doubted``, a known or a random one."""
        rng, program = self.rng, self.program
        lower, upper = domain.bounds()
        near = np.clip(np.nan_to_num(near), lower, upper)
        if doubted and rng.random() < 0.2:
            return scatter(near, lower, upper, 1.0, rng)
        wild = program.has_functions or not np.abs(relaxed[program.plain]).max() < 1e5
        start = near if rng.random() < 0.7 * (wild or doubted) else relaxed.copy()
        # A root is infinitely steep at 0, which makes that a local minimum of any cost it is in.
        listed = start.tolist()
        for atom in self._roots:
            if domain.status[atom.owner] == TRUE and atom.args[0].at(listed) < 1e-6:
                moved = list(atom.support)
                start[moved] = scatter(start[moved], lower[moved], upper[moved], 0.5, rng)
        return start

    def solve(self, domain: Domain, start: Floats, selection: tuple[int, ...]) -> Floats | None:
        """Return a local minimum, with the integers that are not fixed relaxed."""
        began = self.budget.work
        problem = Subproblem(self.matrix, domain, start, self.budget)
        try:
            point = defined_start(problem, self.rng)
            if point is not None and len(point):
                self._descend(problem, point)
        except (Stop, KeyboardInterrupt):
            if problem.best:
                objective, reached = problem.best
                self.incumbent.remember(
                    Solution(objective, self.program.rounded(reached), selection)
                )
            raise
        self.reached = problem.values() if point is not None else start
        self._solves += 1
        self.usual_work += (self.budget.work - began - self.usual_work) / min(self._solves, 20)
        return problem.best[1] if problem.best else None

    def _descend(self, problem: Subproblem, point: Floats) -> None:
        width = len(point)
        if problem.nonlinear and width <= tuning.DENSE and width**2 * problem.height < 2e7:
            from disyunta.solver.local import slsqp  # SciPy's import outlasts most LPs

            slsqp.descend(problem, point)
        elif not (problem.nonlinear and self._by_ipopt(problem, point)):
            slp.descend(problem, point)

    def _by_ipopt(self, problem: Subproblem, point: Floats) -> bool:
        """Descend, and return whether that could be done."""
        if self.program.has_functions or not self.has("Ipopt") or self._ipopt.closed:
            return False
        if problem.holds(point, 1e-5):  # Ipopt leaves its start, and may not come back
            slp.restore(problem, point, 3)
        task = tasks.by_ipopt, problem.as_minlp(), problem.values(point)
        try:
            end = finish(self._ipopt.run(print, *task))
        except SolverFailure as error:
            self.incumbent.notes.append(f"Ipopt failed: {error}; the search went on without it")
            return False
        if problem.holds(end, 1e-3):
            slp.restore(problem, end, 8)
        return True
