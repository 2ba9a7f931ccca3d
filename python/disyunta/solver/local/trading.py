"""The trade of points between the incumbent and a task that works on another form."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, Protocol

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import adopt
from disyunta.solver.program.program import Solution
from disyunta.solver.workers.pool import Runner


class Change(Protocol):
    """A Program in the form that a task takes."""

    def apply(self, solution: Solution) -> Any:
        """Return a solution as a point of the new form, or None if it has none."""

    def invert(self, point: Any) -> tuple[Floats, Sequence[int]]:
        """Return the Program's columns, and its selection, for a point of the new form."""


class Trade:
    """Gives each point of a task to ``take``, and sends the task the better points of others."""

    def __init__(
        self,
        local: LocalSolver,
        form: Change,
        name: str,
        take: Callable[..., Solution | None] = adopt,
    ) -> None:
        self._local, self._form, self._name, self._take = local, form, name, take
        self._told: Solution | None = None

    def news(self) -> Any:
        """Return the best point in the task's form, unless the task has it."""
        solution = self._local.incumbent.solution
        if solution is None or solution is self._told:
            return None
        self._told = solution
        return self._form.apply(solution)

    def run(
        self, runner: Runner, *task: Any, hear: Callable[[Any], object] = id, patience: float = 1.0
    ) -> Generator[None, None, Any]:
        """As ``Runner.run``. ``hear`` gets what the task reports of its bound."""

        def listen(kind: str, content: Any) -> None:
            if kind != "point":
                hear(content)
                return
            self._local.incumbent.finder = self._name
            self._told = self._take(self._local, *self._form.invert(content)) or self._told

        turns = runner.run(listen, *task, patience=patience)
        while True:
            try:
                next(turns)
            except StopIteration as end:
                return end.value
            yield
            if (point := self.news()) is not None:
                runner.hint(point)
