"""A spare job: the search from another seed, which trades its best points with this one."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import closing

from disyunta.errors import EngineError, InputError
from disyunta.model.code.arithmetic import Floats
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.trading import Trade
from disyunta.solver.program.program import Solution
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool

_HEAD_START = 200_000  # so that small problems start no process, and the specialists choose first


class OtherSeed(Delegate):
    """``task`` gets a channel, the pickled model and ``near``, and a seed. It reports points."""

    name = "another seed"

    def __init__(
        self, local: LocalSolver, pool: Pool, task: Callable[..., None], seed: int
    ) -> None:
        super().__init__(local.incumbent, pool)
        self._local, self._task, self._seed = local, task, seed

    @property
    def weight(self) -> float:
        return 0.0 if self.pool.idle else super().weight  # nothing is left for a search to find

    def is_due(self) -> bool:
        return self.pool.spare > 0 and self.budget.work > _HEAD_START

    def share(self) -> float:
        return 0.01

    def turns(self) -> Iterator[None]:
        incumbent, model = self.incumbent, self.incumbent.model
        import cloudpickle

        try:  # cloudpickle, which is slower, can send a function that no module has
            parcel = (cloudpickle if model.has_functions else pickle).dumps((model, incumbent.near))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"the problem's functions cannot go to another job: {error}") from None
        try:
            with closing(self.pool.runner(parallel=True)) as runner:
                trade = Trade(self._local, self, self.name)
                yield from trade.run(runner, self._task, parcel, self._seed)
        except EngineError as error:
            incumbent.notes.append(f"a job failed: {error}; the search went on without it")

    def apply(self, solution: Solution) -> Solution:
        """The job has the same Program, so nothing changes."""
        return solution

    def invert(self, point: Solution) -> tuple[Floats, tuple[int, ...]]:
        return point.values, point.selection
