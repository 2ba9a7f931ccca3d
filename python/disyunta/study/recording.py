"""A run, with what its pictures need."""

import time
from dataclasses import replace
from typing import NamedTuple

from disyunta.engines.python_engine import summarize
from disyunta.engines.run import checked_engine
from disyunta.model.results.result import RunResult
from disyunta.model.trees.frozen import Model
from disyunta.thesis.loop import evolve
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared
from disyunta.thesis.records import Scores

Curve = list[tuple[int, float | None]]
"""The generations at which the best feasible objective changed, and to what; None if none is."""


class Recording(NamedTuple):
    """The answer, the way to it, and the scores of the first and the last population."""

    result: RunResult
    curve: Curve | None = None
    first: Scores | None = None
    last: Scores | None = None


def record(model: Model, options: Options, engine: str) -> Recording:
    """Run on ``engine``, and watch the run.

    Fetching each generation from Octave would cost more than the run, so there the seed is replayed
    on the port. The result is Octave's, and the replay is dropped unless it ends the same.
    """
    module = checked_engine(engine, model, options)
    if engine == "python":
        return _watch(model, options)
    result: RunResult = module.run(model, options)
    replay = _watch(model, options)
    same = replace(replay.result, engine=result.engine, seconds=result.seconds) == result
    return replay._replace(result=result) if same else Recording(result)


def _watch(model: Model, options: Options) -> Recording:
    prepared = Prepared(model)
    curve: Curve = []
    first = None
    start = time.perf_counter()
    for current in evolve(prepared, options):
        scores, top = current.scores, current.order[0]
        best = float(scores.z[top]) if scores.infeasibility[top] == 0 else None
        first = first or scores
        if not curve or best != curve[-1][1]:
            curve.append((current.generation, best))
    result = summarize(current, model, options, time.perf_counter() - start)
    return Recording(result, curve, first, current.scores)
