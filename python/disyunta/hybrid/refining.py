"""Local solves of the true problem: where each starts, and when an earlier one will do."""

from importlib import import_module
from math import inf

import numpy as np

from disyunta.hybrid import local, slp
from disyunta.hybrid.ledger import Stop
from disyunta.hybrid.operations import Power
from disyunta.hybrid.program import TRUE, Solution
from disyunta.hybrid.state import State
from disyunta.hybrid.subproblem import Subproblem
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats

_CACHED_VALUES = 4_000_000
_SLOW = 10_000  # the work of an SLSQP solve beyond which SLP is worth trying


class _Average:
    """The mean of the last twenty values or so."""

    def __init__(self) -> None:
        self.mean, self._count = 0.0, 0

    def add(self, value: float) -> None:
        self._count = min(self._count + 1, 20)
        self.mean += (value - self.mean) / self._count


class Refiner:
    """Caches by selection. A selection that comes up again gets a new start, ever more rarely."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.program = shop, shop.program
        self._cache: dict[int, tuple[int, float, Floats | None]] = {}
        if shop.program.has_functions and not local.is_hurried(shop.ledger):
            import_module("disyunta.hybrid.slsqp")  # now, and not in the time kept for a re-check
        self._roots = [
            atom
            for atom in shop.program.atoms.values()
            if isinstance(atom.operation, Power) and 0 < atom.operation.exponent < 1
        ]
        self.work, self._slsqp_work, self._slp_work = _Average(), _Average(), _Average()

    def _key(self, state: State) -> int:
        sides = [state.low[2 * j + end] for j in self.program.integers for end in (0, 1)]
        return hash((int.from_bytes(state.status), *sides))

    def recall(self, state: State) -> tuple[bool, Floats | None]:
        """Return whether to rely on earlier solves of this state, and their best point."""
        visits, _, values = self._cache.get(self._key(state), (0, inf, None))
        return visits * visits * self.shop.draw.random() > 0.5, values

    def start(self, state: State, relaxed: Floats, near: Floats, doubted: bool) -> Floats:
        """Choose the relaxation's point, unless it is ``doubted``, a known or a random one."""
        draw, program = self.shop.draw, self.program
        visits = self._cache.get(self._key(state), (0,))[0]
        lower, upper = state.bounds()
        near = np.clip(np.nan_to_num(near), lower, upper)
        if visits and draw.random() < 0.6:
            return local.scatter(near, lower, upper, 1.0, draw)
        wild = program.has_functions or not np.abs(relaxed[program.plain]).max() < 1e5
        start = near if draw.random() < 0.7 * (wild or doubted) else relaxed.copy()
        # A root is infinitely steep at 0, which makes that a local minimum of any cost it is in.
        listed = start.tolist()
        for atom in self._roots:
            if state.status[atom.owner] == TRUE and atom.args[0].at(listed) < 1e-6:
                moved = list(atom.support)
                start[moved] = local.scatter(start[moved], lower[moved], upper[moved], 0.5, draw)
        return start

    def solve(
        self, state: State, start: Floats, selection: tuple[int, ...], bar: float
    ) -> tuple[float, Floats | None]:
        """Return a local minimum, with the integers that are not fixed relaxed, and its point.

        A solve that will clearly not get below ``bar`` ends early, with an estimate and no point.
        """
        shop, began = self.shop, self.shop.ledger.work
        problem = Subproblem(shop.table, state, start, shop.ledger)
        problem.bar = bar
        try:
            point = local.defined_start(problem, shop.draw)
            if point is not None and len(point):
                point = self._descend(problem, point)
            near = point is not None and not problem.best and problem.holds(point, 1e-2)
            estimate = problem.evaluate(point)[-1] if point is not None and near else inf
        except (Stop, KeyboardInterrupt):
            if problem.best:
                objective, reached = problem.best
                shop.ledger.remember(Solution(objective, self.program.rounded(reached), selection))
            raise
        self.work.add(shop.ledger.work - began)
        if len(self._cache) * (self.program.width + 40) > _CACHED_VALUES:
            self._cache.clear()
        key = self._key(state)
        visits, best, kept = self._cache.get(key, (0, inf, None))
        if problem.best and problem.best[0] < best:
            best, kept = problem.best
        self._cache[key] = visits + 1, best, kept
        return problem.best or (estimate, None)

    def _descend(self, problem: Subproblem, point: Floats) -> Floats:
        """SLSQP is the more exact, and SLP far quicker where optima are vertices: try both."""
        ledger, dense, sparse = self.shop.ledger, self._slsqp_work.mean, self._slp_work.mean
        began, suits = ledger.work, local.suits_slsqp(problem)
        slow = dense > _SLOW and not self.program.has_functions
        by_slp = slow and self.shop.draw.random() < 0.9 * dense**3 / (dense**3 + sparse**3)
        if suits and not by_slp:
            point = local.by_slsqp(problem, point)
            self._slsqp_work.add(ledger.work - began)
            return point
        point = slp.descend(problem, point)
        self._slp_work.add(ledger.work - began)
        if suits and problem.best and problem.best[0] < ledger.best < inf:
            return local.by_slsqp(problem, problem.best[1][problem.free])
        return point
