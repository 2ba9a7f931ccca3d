"""HiGHS on the neighbourhood of the relaxation: what its LP leaves whole is kept (RENS).

On a large linear problem with a tight relaxation, this gives a good point long before HiGHS,
which first spends its time on cuts, has one.
"""

from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from disyunta.errors import EngineError
from disyunta.model.code.arithmetic import Floats
from disyunta.solver.backends import tasks
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import adopt
from disyunta.solver.program.minlp import Settings
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool

_LARGE = 15_000  # coefficients
_FIRST = 4_000_000  # the work for which it goes before all others
_NODES = 30
_MOST_FRACTIONAL = 0.6  # of the whole columns; with more, little would be kept


class Rens(Delegate):
    name = "HiGHS near the relaxation"

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        super().__init__(local.incumbent, pool)
        self._propagator, self._local = propagator, local

    def is_due(self) -> bool:
        program = self.program
        return not program.atoms and not program.monotone and program.size > _LARGE

    def share(self) -> float:
        return 1000.0 if self.budget.work < _FIRST else 1.0

    def turns(self) -> Iterator[None]:
        incumbent, relaxed = self.incumbent, list[Floats]()
        form = Reformulation(self._propagator, "bigm", incumbent.cutoff)
        minlp, solve = form.minlp, tasks.MINLP["HiGHS"]
        if len(minlp.switches) or not minlp.whole.any():
            return

        def note(kind: str, content: Any) -> None:
            relaxed.extend([content] * (kind == "point"))

        def listen(kind: str, content: Any) -> None:
            if kind == "point":
                adopt(self._local, *form.invert(content))

        runner = self.pool.runner()
        with suppress(EngineError), closing(runner):  # HiGHS on the whole problem will say why
            continuous = minlp._replace(whole=np.zeros_like(minlp.whole))
            yield from runner.run(note, solve, continuous, Settings())
            if not relaxed:
                return
            lower = np.where(minlp.whole, np.floor(relaxed[-1] + 1e-6), minlp.lower)
            upper = np.where(minlp.whole, np.ceil(relaxed[-1] - 1e-6), minlp.upper)
            if (lower < upper)[minlp.whole].mean() <= _MOST_FRACTIONAL:
                near = minlp._replace(lower=lower, upper=upper)
                yield from runner.run(listen, solve, near, Settings(most_nodes=_NODES, gap=1e-3))
