"""HiGHS or SCIP on large neighbourhoods: the big-M form with most of the best choices kept."""

from collections.abc import Iterator

import numpy as np

from disyunta.errors import EngineError, InputError
from disyunta.solver.backends import tasks
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.minlp import Minlp, Settings
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.subsolvers.evolution import Evolution
from disyunta.solver.workers.pool import Pool

_LEAST_GENES = 40
_HEAD_START = 1_500_000
_NODES = 100
_LONG = 1_000_000  # the work of a neighbourhood that was too large


class SubMip(Delegate):
    """A neighbourhood grows while the solver finishes it quickly, and shrinks when it does not."""

    def __init__(self, evolution: Evolution, pool: Pool) -> None:
        super().__init__(evolution.incumbent, pool)
        self._evolution = evolution
        self._solver = "SCIP" if self.program.atoms else "HiGHS"
        self.name = f"{self._solver} on a neighbourhood"
        self._gain = 1.0

    def is_due(self) -> bool:
        suits = not self.program.has_functions and not self.program.monotone
        ready = self.incumbent.solution is not None and self.budget.work > _HEAD_START
        return suits and ready and self._evolution.genes >= _LEAST_GENES and not self.pool.idle

    def share(self) -> float:
        return self._gain

    def turns(self) -> Iterator[None]:
        diver, incumbent, program = self._evolution.diver, self.incumbent, self.program
        if diver is None or (program.atoms and not self.is_installed("SCIP")):
            return
        try:
            form = Reformulation(diver.propagator, "bigm", incumbent.cutoff)
        except InputError:  # it has no form that the solver takes
            return
        neighbourhoods, rng = self._evolution.neighbourhoods, diver.rng
        runner = self.pool.runner(light=tasks.is_light(form.minlp))
        genes = len(neighbourhoods.genes)
        size = min(0.1 * genes + 10, 20 if program.atoms else 200)
        trade, solve = Trade(diver.local, form, self.name), tasks.MINLP[self._solver]
        while current := incumbent.solution:
            neighbourhoods.study(current)
            pick = rng.choice(neighbourhoods.pickers)
            free = pick(current, neighbourhoods.binding_gene(), round(size))
            minlp = _restricted(form, neighbourhoods.keep_others(current, free))
            settings = Settings(rng.getrandbits(30), form.apply(current), most_nodes=_NODES)
            began = runner.work
            try:
                verdict = yield from trade.run(runner, solve, minlp, settings, hints=False)
            except EngineError as error:
                incumbent.notes.append(f"{self.name} failed: {error}; the search went on")
                return
            easy = verdict.ending != "limit" and runner.work - began < _LONG
            size = min(max(size * (1.25 if easy else 0.7), 4), 0.8 * genes)
            paid = incumbent.solution is not current
            self._gain = min(max(self._gain * (2 if paid else 0.9), 0.3), 4)
            yield


def _restricted(form: Reformulation, decision: Decision) -> Minlp:
    lower, upper = form.minlp.lower.copy(), form.minlp.upper.copy()
    lower[[form.first + literal // 2 for literal in decision.literals]] = 1.0
    for side, value in decision.limits:
        (upper if side & 1 else lower)[side // 2] = -value if side & 1 else value
    return form.minlp._replace(lower=np.minimum(lower, upper), upper=upper)
