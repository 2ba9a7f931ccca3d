"""HiGHS and Ipopt by turns, on the big-M form of a nonlinear problem."""

from collections.abc import Iterator
from functools import partial
from math import inf

from disyunta.errors import EngineError, InputError
from disyunta.solver.decomposition.alternation import alternate
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import adopt
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.minlp import Settings
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool

_LARGE = 1500  # coefficients, from which it starts at once
_MEDIUM, _HEAD_START = 500, 1_000_000


class Decomposition(Delegate):
    """It gets more of the work the larger the problem is, and less while it finds nothing."""

    name = "HiGHS and Ipopt by turns"

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        super().__init__(local.incumbent, pool)
        self._propagator, self._local = propagator, local
        self._work = self._paid_at = 0
        self._beside = False

    def is_due(self) -> bool:
        size = self.program.size
        return size > _LARGE or (size > _MEDIUM and self.budget.work > _HEAD_START)

    @property
    def weight(self) -> float:
        return 0.0 if self.pool.idle else super().weight  # nothing is left for a search to find

    def share(self) -> float:
        if self._beside:
            return 0.02  # it only looks for news
        size = self.program.size
        most = 8.0 if size > _LARGE else 1.0
        return max(most / (1 + ((self._work - self._paid_at) / (3e6 + 100 * size)) ** 2), 0.3)

    def turns(self) -> Iterator[None]:
        incumbent, budget, local = self.incumbent, self.budget, self._local
        if not self.is_installed("Ipopt"):
            return
        try:
            form = Reformulation(self._propagator, "bigm", incumbent.cutoff)
        except InputError:  # it has no form that the solvers take
            return
        trade, best = Trade(local, form, self.name, partial(adopt, trusted=True)), incumbent.best
        start = trade.news()
        if start is None and local.guessed_selection:
            start = form.apply(Solution(inf, local.guess, local.guessed_selection))
        settings = Settings(local.rng.getrandbits(30), local.guess if start is None else start)
        runner, began = self.pool.runner(parallel=self.program.size > _LARGE), budget.work
        try:
            for _ in trade.run(runner, alternate, form.minlp, settings):
                if incumbent.best + 1e-4 * abs(incumbent.best) < best:
                    self._paid_at = self._work
                self._work += budget.work - began
                yield
                # Not sooner, or the set-up would be charged at the small share.
                began, best, self._beside = budget.work, incumbent.best, runner.parallel
        except EngineError as error:
            incumbent.notes.append(f"{self.name} failed: {error}; the search went on")
