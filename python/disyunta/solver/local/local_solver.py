"""Local solves of the true problem: where each starts, and when an earlier one will do."""

from importlib import import_module
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.budget import Budget, Stop
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local import slp
from disyunta.solver.local.starts import defined_start, scatter
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program.operations import Power
from disyunta.solver.program.program import TRUE, Solution
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.rng import Rng

DENSE_LIMIT = 120
"""The most free columns for SLSQP, whose every step costs their cube."""
_CACHED_VALUES = 4_000_000
_FINISHES = 3  # further solves of a new best point of SLP, whose trust region closes too soon
_SLOW = 10_000  # the work of an SLSQP solve beyond which SLP is worth trying


def _is_hurried(budget: Budget) -> bool:
    """Whether the time limit is so short that importing SciPy could use it up."""
    return budget.limits.time_limit is not None and budget.limits.time_limit < 1


def _suits_slsqp(problem: Subproblem) -> bool:
    width = len(problem.free)
    small = width <= DENSE_LIMIT and width**2 * problem.height < 2e7
    return small and problem.nonlinear and not _is_hurried(problem.budget)


def _by_slsqp(problem: Subproblem, point: Floats) -> Floats:
    from disyunta.solver.local import slsqp  # SciPy takes longer to import than most LPs to solve

    return slsqp.descend(problem, point)


class _Average:
    """The mean of the last twenty values or so."""

    def __init__(self) -> None:
        self.mean, self._count = 0.0, 0

    def add(self, value: float) -> None:
        self._count = min(self._count + 1, 20)
        self.mean += (value - self.mean) / self._count


class LocalSolver:
    """Caches by selection. A selection that comes up again gets a new start, ever more rarely."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.matrix, self.program = incumbent, incumbent.matrix, incumbent.program
        self.budget, self.rng = incumbent.budget, Rng(incumbent.seed)
        self.guess = self.program.default_point
        """The user's start if there is one, feasible or not."""
        self.guessed_selection: tuple[int, ...] = ()
        self._cache: dict[int, tuple[int, float, Floats | None]] = {}
        if self.program.has_functions and not _is_hurried(self.budget):
            import_module(f"{__package__}.slsqp")  # now, and not in the time kept for a re-check
        self._roots = [
            atom
            for atom in self.program.atoms.values()
            if isinstance(atom.operation, Power) and 0 < atom.operation.exponent < 1
        ]
        self.work, self._slsqp_work, self._slp_work = _Average(), _Average(), _Average()

    def _key(self, domain: Domain) -> int:
        sides = [domain.low[2 * j + end] for j in self.program.integers for end in (0, 1)]
        return hash((int.from_bytes(domain.status), *sides))

    def recall(self, domain: Domain) -> tuple[bool, Floats | None]:
        """Return whether to rely on earlier solves of this domain, and their best point."""
        visits, _, values = self._cache.get(self._key(domain), (0, inf, None))
        return visits * visits * self.rng.random() > 0.5, values

    def start(self, domain: Domain, relaxed: Floats, near: Floats, doubted: bool) -> Floats:
        """Choose the relaxation's point, unless it is ``doubted``, a known or a random one."""
        rng, program = self.rng, self.program
        visits = self._cache.get(self._key(domain), (0,))[0]
        lower, upper = domain.bounds()
        near = np.clip(np.nan_to_num(near), lower, upper)
        if visits and rng.random() < 0.6:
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

    def solve(
        self, domain: Domain, start: Floats, selection: tuple[int, ...], bar: float
    ) -> Floats | None:
        """Return a local minimum, with the integers that are not fixed relaxed.

        A solve that will clearly not get below ``bar`` ends early, perhaps with no point.
        """
        began = self.budget.work
        problem = Subproblem(self.matrix, domain, start, self.budget)
        problem.bar = bar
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
        self.work.add(self.budget.work - began)
        if len(self._cache) * (self.program.width + 40) > _CACHED_VALUES:
            self._cache.clear()
        key = self._key(domain)
        visits, best, kept = self._cache.get(key, (0, inf, None))
        if problem.best and problem.best[0] < best:
            best, kept = problem.best
        self._cache[key] = visits + 1, best, kept
        return problem.best[1] if problem.best else None

    def _descend(self, problem: Subproblem, point: Floats) -> None:
        """SLSQP is the more exact, and SLP far quicker where optima are vertices: try both."""
        budget, dense, sparse = self.budget, self._slsqp_work.mean, self._slp_work.mean
        began, suits = budget.work, _suits_slsqp(problem)
        slow = dense > _SLOW and not self.program.has_functions
        by_slp = not suits or (slow and self.rng.random() < 0.9 * dense**3 / (dense**3 + sparse**3))
        (slp.descend if by_slp else _by_slsqp)(problem, point)
        (self._slp_work if by_slp else self._slsqp_work).add(budget.work - began)
        record = self.incumbent.best
        for _ in range(_FINISHES if by_slp and problem.nonlinear and record < inf else 0):
            if problem.best and problem.best[0] < self.program.better_than(record):
                record = problem.best[0]
                (_by_slsqp if suits else slp.descend)(problem, problem.best[1][problem.free])
