"""What the subsolvers that work on the whole problem have in common."""

from collections.abc import Iterator

from disyunta.solver import tuning
from disyunta.solver.exact.reformulation import NoForm
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.workers.pool import Pool, SolverFailure


class Delegate:
    """A Subsolver whose work is one generator. It waits until it is due, and ends with that."""

    name: str

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        self.propagator, self.local, self.pool = propagator, local, pool
        self.incumbent, self.program, self.budget = local.incumbent, local.program, local.budget
        self._turns: Iterator[None] | None = None
        self.finished = False
        self.work = self._paid_at = 0
        """All that it has had, and how much of it came before it last bettered the best point."""

    def is_due(self) -> bool:
        """Whether the problem has shown that it will repay starting."""
        raise NotImplementedError

    def share(self) -> float:
        """Its weight while it is at work."""
        raise NotImplementedError

    def turns(self) -> Iterator[None]:
        """Do the work, and yield whenever another subsolver may have a turn."""
        raise NotImplementedError

    def fading(self, most: float, drought: float = tuning.DROUGHT) -> float:
        """Return the weight of a heuristic: less while it finds nothing, and 0 if none is left."""
        dry = (self.work - self._paid_at) / (drought + 100 * self.program.size)
        return 0.0 if self.pool.idle else max(most / (1 + dry**2), tuning.ASIDE)

    @property
    def weight(self) -> float:
        if self.finished or (self._turns is None and not self.is_due()):
            return 0.0
        return self.share()

    def step(self) -> None:
        incumbent, began, best = self.incumbent, self.budget.work, self.incumbent.best
        self._turns, self.finished = self._turns or self.turns(), True
        try:
            self.finished = next(self._turns, True) is not None
        except NoForm:
            pass
        except SolverFailure as error:
            incumbent.notes.append(f"{self.name} failed: {error}; the search went on without it")
        self.work += self.budget.work - began
        if incumbent.has_gained_on(best):
            self._paid_at = self.work
