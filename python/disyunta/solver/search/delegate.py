"""What the subsolvers that hand work to another solver have in common."""

from collections.abc import Iterator

from disyunta.solver.backends import tasks
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.workers.pool import Pool


class Delegate:
    """A Subsolver whose work is one generator. It waits until it is due, and ends with that."""

    name: str

    def __init__(self, incumbent: Incumbent, pool: Pool) -> None:
        self.incumbent, self.pool = incumbent, pool
        self.program, self.budget = incumbent.program, incumbent.budget
        self._turns: Iterator[None] | None = None
        self.finished = False

    def is_due(self) -> bool:
        """Whether the problem has shown that it will repay starting the solver."""
        raise NotImplementedError

    def share(self) -> float:
        """Its weight while it is at work. That of the evolutionary search is 1."""
        raise NotImplementedError

    def turns(self) -> Iterator[None]:
        """Do the work, and yield whenever another subsolver may have a turn."""
        raise NotImplementedError

    def is_installed(self, solver: str) -> bool:
        """Whether a solver of the extra is there. If not, the user is told that it would help."""
        if not tasks.has(solver):
            self.incumbent.missing.append(solver)
        return tasks.has(solver)

    @property
    def weight(self) -> float:
        if self.finished or (self._turns is None and not self.is_due()):
            return 0.0
        return self.share()

    def step(self) -> None:
        self._turns = self._turns or self.turns()
        self.finished = next(self._turns, True) is not None
