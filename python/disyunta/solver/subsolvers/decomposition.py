"""HiGHS and Ipopt by turns, on the big-M form of a nonlinear problem."""

from collections.abc import Iterator
from functools import partial
from math import inf

from disyunta.solver import tuning
from disyunta.solver.decomposition.task import decompose
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.polishing import adopt
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.minlp import Settings
from disyunta.solver.program.program import Solution
from disyunta.solver.search.delegate import Delegate


class Decomposition(Delegate):
    """It gets more of the work the larger the problem is, and less while it finds nothing."""

    name = "HiGHS and Ipopt by turns"
    _beside = False

    def is_due(self) -> bool:
        size, late = self.program.size, self.budget.work > tuning.LATE_START / 2
        return size > tuning.LARGE or (size > tuning.MEDIUM and late)

    def share(self) -> float:
        program = self.program
        many = len(program.spans) + len(program.integers) >= tuning.MANY_CHOICES / 2
        share = self.fading(
            (tuning.LEADING if program.size > tuning.LARGE else 2.0) if many else 1.0
        )
        return min(share, tuning.LISTENING) if self._beside else share

    def turns(self) -> Iterator[None]:
        local = self.local
        if not self.is_installed("Ipopt"):
            return
        form = Reformulation(self.propagator, "bigm", self.incumbent.cutoff)
        trade = Trade(local, form, self.name, partial(adopt, trusted=True))
        start = trade.news()
        if start is None and local.guessed_selection:
            start = form.apply(Solution(inf, local.guess, local.guessed_selection))
        settings = Settings(local.rng.getrandbits(30), local.guess if start is None else start)
        runner = self.pool.runner(parallel=self.program.size > tuning.LARGE)
        for _ in trade.run(runner, decompose, form.minlp, settings):
            yield
            self._beside = runner.parallel  # not sooner, or the set-up would count at that weight
