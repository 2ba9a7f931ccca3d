"""HiGHS or SCIP on large neighbourhoods: the whole form with most of the best choices kept."""

from collections.abc import Iterator

import numpy as np

from disyunta.solver import tuning
from disyunta.solver.backends import tasks
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.minlp import Minlp, Settings
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.workers.pool import Pool

_NODES = 100


class SubMip(Delegate):
    """A neighbourhood grows while the solver finishes it quickly, and shrinks when it does not."""

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        super().__init__(propagator, local, pool)
        self._solver = "SCIP" if self.program.atoms else "HiGHS"
        self.name = f"{self._solver} on a neighbourhood"

    def is_due(self) -> bool:
        program = self.program
        many = len(program.spans) + len(program.integers) >= tuning.MANY_CHOICES
        ready = self.incumbent.solution is not None and self.budget.work > tuning.LATE_START
        return many and ready and not program.has_functions and not program.monotone

    def share(self) -> float:
        """Where the bound shows that little is left to gain, the proof needs the time more."""
        worthwhile = self.incumbent.gap > tuning.SMALL_GAP
        most = tuning.ASIDE if not worthwhile else 2.0 if self.program.atoms else tuning.LEADING / 3
        return self.fading(most, tuning.LONG_NEIGHBOURHOOD)

    def turns(self) -> Iterator[None]:
        incumbent, program, rng = self.incumbent, self.program, self.local.rng
        if program.atoms and not self.is_installed("SCIP"):
            return
        form = Reformulation(self.propagator, "mixed", incumbent.cutoff)
        neighbourhoods = Neighbourhoods(self.propagator, self.local, form.root)
        genes = len(neighbourhoods.genes)
        runner = self.pool.runner(light=tasks.is_light(form.minlp))
        size = min(0.1 * genes + 10, 20 if program.atoms else 200)
        trade, solve = Trade(self.local, form, self.name), tasks.MINLP[self._solver]
        while genes and (current := incumbent.solution):
            free = neighbourhoods.some(current, rng.choice(neighbourhoods.pickers), size)
            minlp = _restricted(form, neighbourhoods.keep_others(current, free))
            settings = Settings(rng.getrandbits(30), form.apply(current), most_nodes=_NODES)
            end = runner.work + tuning.LONG_NEIGHBOURHOOD
            verdict = yield from trade.run(runner, solve, minlp, settings, hints=False)
            easy = verdict.ending != "limit" and runner.work < end
            size = min(max(size * (1.25 if easy else 0.7), 4), 0.8 * genes)
            yield


def _restricted(form: Reformulation, decision: Decision) -> Minlp:
    lower, upper = form.minlp.lower.copy(), form.minlp.upper.copy()
    for k in (literal // 2 for literal in decision.literals):
        span = form.program.spans[form.program.disjunction_of[k]]
        upper[form.first + span.start : form.first + span.stop] = 0.0
        lower[form.first + k] = upper[form.first + k] = 1.0
    for side, value in decision.limits:
        (upper if side & 1 else lower)[side // 2] = -value if side & 1 else value
    return form.minlp._replace(lower=np.minimum(lower, upper), upper=upper)
