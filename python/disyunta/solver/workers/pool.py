"""The search's side of its workers: who gets a core, and the turns of those who share one."""

from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from math import inf
from queue import Empty
from time import perf_counter
from typing import Any, Self, TypeVar, cast

from disyunta.errors import EngineError
from disyunta.solver.budget import Budget, Stop
from disyunta.solver.tuning import TURN
from disyunta.solver.workers.local import ProcessWorker, ThreadWorker, Worker

_WORK_OF_A_POINT = 2000  # by which a solver's work counts against max_evaluations
_Result = TypeVar("_Result")
_HUNG_SECONDS = 30.0
_HUNG_SHARE = 0.25  # of a time limit


class SolverFailure(EngineError):
    """A task, or its process, has failed."""


def finish(turns: Generator[None, None, _Result]) -> _Result:
    """Take all the turns of some work at once, and return its result."""
    while True:
        try:
            next(turns)
        except StopIteration as end:
            return cast(_Result, end.value)


class Pool:
    """Opens runners, and closes all that are left. The search itself is one of the ``jobs``."""

    def __init__(
        self, budget: Budget, jobs: int | None = None, scheduler: str | None = None
    ) -> None:
        self.budget, self.spare = budget, (jobs or 1) - 1
        self.idle = False
        """Whether the search has nothing else to do than wait for its workers."""
        self._closing, self._beside = ExitStack(), list[Runner]()
        self._parallel_worker: Callable[[], Worker] = ProcessWorker
        if scheduler is not None:
            from disyunta.solver.workers.cluster import Cluster

            cluster = self._closing.enter_context(Cluster(scheduler))
            self._parallel_worker = cluster.worker
            self.spare = min(jobs or cluster.threads, cluster.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: object, __: object) -> None:
        with self._closing:
            if isinstance(error, Stop) and error.args[0] == "time-limit":
                for runner in self._beside:
                    runner.pass_on_last_point()

    def runner(self, *, light: bool = False, parallel: bool = False) -> "Runner":
        """Return a runner in a process or, for ``light`` tasks, in a thread.

        If it may be ``parallel`` and a job is spare, it runs beside the search and takes no turns.
        """
        parallel = parallel and self.spare > 0
        self.spare -= parallel
        worker = self._parallel_worker if parallel else ThreadWorker if light else ProcessWorker
        runner = Runner(worker(), self, parallel)
        self._closing.callback(runner.close)
        self._beside += [runner] * parallel
        return runner


class Runner:
    """Runs tasks in one worker, one after another."""

    def __init__(self, worker: Worker, pool: Pool, parallel: bool) -> None:
        self._worker, self._pool, self._budget = worker, pool, pool.budget
        self.parallel, self.closed = parallel, False
        self.work = 0
        """What its tasks have been charged."""
        self._listen: Callable[[str, Any], None] | None = None

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self._pool.spare += self.parallel
            self._worker.close()

    def pass_on_last_point(self) -> None:
        """Save what the task has found while the search was too busy to look."""
        waiting = [self._worker.replies.get() for _ in range(self._worker.replies.qsize())]
        if self._listen and (points := [each for each in waiting if each[0] == "point"]):
            with suppress(Stop):
                self._listen(*points[-1])

    def hint(self, content: Any) -> None:
        """Send the running task a point, which it gets from ``Channel.take_hint``."""
        self._worker.send(("hint", content))

    def run(
        self,
        listen: Callable[[str, Any], None],
        task: Callable[..., Any],
        *args: Any,
        patience: float = 1.0,
    ) -> Generator[None, None, Any]:
        """Run a task, yielding after each turn, and return its result.

        ``listen`` gets what the task reports. If the task or its process fails, the runner is
        closed and SolverFailure is raised. A task that seldom ticks needs more ``patience``: so
        many times the usual wait before it counts as hung.
        """
        worker, budget = self._worker, self._budget
        self._listen = listen
        worker.send(("task", (task, args, budget.seconds_left)))
        worker.send(("grant", inf if self.parallel else TURN))
        while True:
            kind, content = self._turn(listen, patience)
            if kind == "failed":
                self.close()
                raise SolverFailure(content)
            if kind == "done":
                self._charge(0 if self.parallel else content[1])
                self.work += int(content[1]) * self.parallel
                return content[0]
            frozen = kind == "overdue" and not self.parallel
            if frozen:
                worker.freeze(True)
            self._charge(content)
            yield
            if frozen:
                worker.freeze(False)
            elif kind == "paused":
                worker.send(("grant", TURN))

    def _turn(self, listen: Callable[[str, Any], None], patience: float) -> tuple[str, Any]:
        """Pass on reports until the task pauses or ends, or until it is ``overdue``."""
        budget, limit = self._budget, self._budget.limits.time_limit
        if self.parallel:
            allowed = TURN / 1e6 * self._pool.idle
        else:
            allowed = patience * min(_HUNG_SECONDS, max(2.0, _HUNG_SHARE * limit) if limit else inf)
        end = perf_counter() + allowed
        while True:
            budget.spend(0)
            wait = min(end - perf_counter(), budget.seconds_left, 0.1)
            try:
                kind, content = self._worker.replies.get(timeout=max(wait, 0.0))
            except Empty:
                if perf_counter() >= end:
                    return "overdue", 1e6 * allowed
                continue
            if kind in ("paused", "done", "failed"):
                return kind, content
            listen(kind, content)

    def _charge(self, work: float) -> None:
        self.work += int(work)
        self._budget.work += int(work)
        self._budget.count(int(work) // _WORK_OF_A_POINT)
