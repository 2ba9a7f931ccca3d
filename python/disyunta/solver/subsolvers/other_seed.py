"""A spare job: the search from another seed, which trades its best points with this one."""

import pickle
from collections.abc import Callable, Iterator
from typing import Any

from disyunta.errors import EngineError, InputError
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import adopt
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool

_HEAD_START = 200_000  # so that small problems start no process, and the specialists choose first


class OtherSeed(Delegate):
    """``task`` is given a channel, the pickled model and a seed, and reports each ``point``."""

    name = "another seed"

    def __init__(
        self, local: LocalSolver, pool: Pool, task: Callable[..., None], seed: int
    ) -> None:
        super().__init__(local.incumbent, pool)
        self._local, self._task, self._seed = local, task, seed
        self._told = self.incumbent.solution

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
            parcel = (cloudpickle if model.has_functions else pickle).dumps(model)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"the problem's functions cannot go to another job: {error}") from None
        runner = self.pool.runner(parallel=True)
        self._told = None
        try:
            for _ in runner.run(self._listen, self._task, parcel, self._seed):
                if (solution := incumbent.solution) and solution is not self._told:
                    self._told = solution
                    runner.hint((solution.values, solution.selection[: len(model.spans)]))
                yield
        except EngineError as error:
            incumbent.notes.append(f"a job failed: {error}; the search went on without it")
        runner.close()

    def _listen(self, _: str, point: Any) -> None:
        self.incumbent.finder = self.name
        self._told = adopt(self._local, *point) or self._told
