"""HiGHS on the neighbourhood of the relaxation: what its LP leaves whole is kept (RENS).

On a large linear problem with a tight relaxation, this gives a good point long before HiGHS,
which first spends its time on cuts, has one.
"""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from disyunta.solver import tuning
from disyunta.solver.backends import tasks
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.minlp import Settings
from disyunta.solver.search.delegate import Delegate

_NODES = 30
_MOST_FRACTIONAL = 0.6  # of the whole columns; with more, little would be kept


class Rens(Delegate):
    name = "HiGHS near the relaxation"

    def is_due(self) -> bool:
        program = self.program
        return not program.atoms and not program.monotone and program.size > tuning.HUGE

    def share(self) -> float:
        return tuning.ALONE if self.work < tuning.DROUGHT else 1.0

    def turns(self) -> Iterator[None]:
        form = Reformulation(self.propagator, "mixed", self.incumbent.cutoff)
        minlp, solve, told = form.minlp, tasks.MINLP["HiGHS"], dict[str, Any]()
        if len(minlp.switches) or not minlp.whole.any():
            return
        with closing(self.pool.runner()) as runner:
            relaxed = minlp._replace(whole=np.zeros_like(minlp.whole))
            yield from runner.run(told.__setitem__, solve, relaxed, Settings())
            if "point" not in told:
                return
            lower = np.where(minlp.whole, np.floor(told["point"] + 1e-6), minlp.lower)
            upper = np.where(minlp.whole, np.ceil(told["point"] - 1e-6), minlp.upper)
            if (lower < upper)[minlp.whole].mean() <= _MOST_FRACTIONAL:
                near, brief = (
                    minlp._replace(lower=lower, upper=upper),
                    Settings(most_nodes=_NODES, gap=1e-3),
                )
                yield from Trade(self.local, form, self.name).run(
                    runner, solve, near, brief, hints=False
                )
