"""The work that is sent to a worker, local or on a cluster, and what comes back."""

from functools import cache, lru_cache
from typing import NamedTuple

from disyunta.engines.run import run_model
from disyunta.errors import DisyuntaError, EngineError
from disyunta.model.building.loading import load, loads
from disyunta.model.building.problem import freeze
from disyunta.model.results.result import RunResult
from disyunta.model.trees.frozen import Model
from disyunta.study.recording import Curve, record
from disyunta.support.version import __version__
from disyunta.thesis.options import Options


class Batch(NamedTuple):
    """Numbered runs of one problem, which travels as its file. With no runs, a test of a worker."""

    engine: str
    problem: str = ""
    runs: tuple[tuple[int, Options], ...] = ()
    version: str = __version__


class Outcome(NamedTuple):
    """A run's result, or the ``error`` that ended it."""

    number: int
    result: RunResult | None
    curve: Curve | None = None
    error: str = ""


def make_runs(batch: Batch) -> list[Outcome]:
    """Make the runs. A failed one is an outcome; only a worker that can make none raises."""
    if batch.version != __version__:
        raise EngineError(
            f"a worker has disyunta {__version__}, not {batch.version}; install the same on all"
        )
    _try_engine(batch.engine)
    return [_attempt(batch, number, options) for number, options in batch.runs]


def _attempt(batch: Batch, number: int, options: Options) -> Outcome:
    try:
        recording = record(_model(batch.problem), options, batch.engine)
    except DisyuntaError as error:
        return Outcome(number, None, error=str(error))
    except Exception as error:
        return Outcome(number, None, error=f"{type(error).__name__}: {error}")
    return Outcome(number, recording.result, recording.curve)


@cache
def _try_engine(engine: str) -> None:
    """Make the least of runs, so that a missing Octave is not recorded as a failure of each."""
    run_model(freeze(load("example-1")), Options(population=2, generations=0), engine)


@lru_cache(maxsize=4)
def _model(text: str) -> Model:
    return freeze(loads(text))
