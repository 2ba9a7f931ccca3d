"""Making the runs that a folder lacks, on a pool of workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from disyunta.study.batch import Batch, Outcome
from disyunta.study.plan import Study
from disyunta.thesis.options import Options

BATCH_SECONDS = 0.25
_MAX_BATCH = 200
_FIXED_COST = 500  # a generation costs about as much before its first individual as 500 do


class Pool(Protocol):
    """Workers that make batches of runs."""

    def capacity(self) -> int:
        """Return how many batches may be out at once."""

    def send(self, batch: Batch) -> None:
        """Hand out a batch."""

    def receive(self) -> tuple[Batch, list[Outcome] | str]:
        """Wait for a batch to end, and return it with its outcomes or with how its worker died."""


def spread(
    study: Study, numbers: Iterable[int], pool: Pool, warn: Callable[[str], None]
) -> Iterator[list[Outcome]]:
    """Yield the outcomes of the runs ``numbers``, each once, as they end.

    A dead worker's runs are sent again one by one, and a run fails if it loses its worker again.
    """
    waiting = _Waiting(study, numbers)
    again: deque[Batch] = deque()
    retried: set[int] = set()
    out = 0
    while waiting or again or out:
        while (waiting or again) and out < (capacity := pool.capacity()):
            pool.send(again.popleft() if again else waiting.next_batch(capacity))
            out += 1
        batch, answer = pool.receive()
        out -= 1
        first = batch.runs[0][0]
        if not isinstance(answer, str):
            waiting.learn(batch, answer)
            yield answer
        elif first in retried:
            yield [Outcome(first, None, error=answer)]
        else:
            warn(f"{answer}; its runs are tried once more")
            retried.update(number for number, _ in batch.runs)
            again.extend(batch._replace(runs=(run,)) for run in batch.runs)


class _Waiting:
    """The runs not yet sent. They go in batches of about BATCH_SECONDS, at the pace seen so far."""

    def __init__(self, study: Study, numbers: Iterable[int]) -> None:
        self._study = study
        self._numbers = deque(numbers)
        self._pace: dict[str, float] = {}

    def __bool__(self) -> bool:
        return bool(self._numbers)

    def next_batch(self, capacity: int) -> Batch:
        problem = self._study.run(self._numbers[0])[0].text
        most = min(_MAX_BATCH, len(self._numbers) // capacity)  # the last runs are shared out too
        runs: list[tuple[int, Options]] = []
        seconds = 0.0
        while self._numbers:
            subject, options = self._study.run(self._numbers[0])
            seconds += self._pace.get(problem, BATCH_SECONDS) * _work(options)
            if runs and (subject.text != problem or seconds > BATCH_SECONDS or len(runs) >= most):
                break
            runs.append((self._numbers.popleft(), options))
        return Batch(self._study.engine, problem, tuple(runs))

    def learn(self, batch: Batch, outcomes: list[Outcome]) -> None:
        seconds = sum(each.result.seconds for each in outcomes if each.result)
        if seconds:
            self._pace[batch.problem] = seconds / sum(_work(options) for _, options in batch.runs)


def _work(options: Options) -> int:
    return (options.generations + 1) * (options.population + _FIXED_COST)
