"""``solve``: checks its options and hands the model to a method."""

import warnings
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

from disyunta.errors import InputError
from disyunta.model.building.loading import ProblemLike, as_problem
from disyunta.model.building.problem import freeze
from disyunta.model.building.starts import by_element
from disyunta.model.results.result import Origin, Result
from disyunta.solver.alternatives import run_keeping
from disyunta.solver.budget import Limits
from disyunta.solver.result import SolveResult
from disyunta.solver.run import Options
from disyunta.solver.start import read_start
from disyunta.support import checks
from disyunta.support.progress import live_line

METHODS = ("hybrid", "bigm", "hull")


def solve(
    problem: ProblemLike,
    *,
    method: str = "hybrid",
    seed: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    gap: float | None = None,
    certify: bool = False,
    max_evaluations: int | None = None,
    callback: Callable[[SolveResult], object] | None = None,
    start: Result | Mapping[Any, Any] | None = None,
    keep: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> SolveResult:
    """Return the best point found for a Problem, a file, or the name of a bundled problem.

    ``method`` is ``hybrid``, which shares the work among searches and solvers, or one of the exact
    ``bigm`` and ``hull``. ``certify`` follows the hybrid with an exact solver, for a proof.

    The search ends after ``time_limit`` seconds, at an objective as good as ``target`` (to a
    relative 1e-7), at a proven relative ``gap``, after ``max_evaluations``, on Ctrl-C, or by
    itself. ``callback`` is given each better point, and ends the search by returning true.

    ``start`` is an earlier result, or a dict of some values and choices. ``keep`` is how many
    solutions with distinct selections to return, all but the best in ``alternatives``. ``jobs``
    processes work side by side: on this machine, or on the Dask cluster at ``scheduler``.
    A terminal or a notebook shows the best value, the bound and the gap, if ``progress`` is true.

    >>> round(solve("example-1", seed=1).objective, 6)
    3.5
    """
    checks.one_of("method", method, METHODS)
    seed = checks.seed_or_drawn(seed)
    time_limit = checks.time_limit(time_limit)
    if target is not None:
        target = checks.real("target", target)
    if gap is not None and (gap := checks.real("gap", gap)) < 0:
        raise InputError(f"gap must be a share of at least 0, such as 0.01 for 1%, not {gap:g}")
    if max_evaluations is not None:
        max_evaluations = checks.whole("max_evaluations", max_evaluations, 1)
    keep = checks.whole("keep", keep, 1)
    jobs = None if jobs is None else checks.whole("jobs", jobs, 1)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    if scheduler is not None and not isinstance(scheduler, str):
        raise InputError(f"scheduler must be an address such as tcp://HOST:8786, not {scheduler!r}")
    if method != "hybrid" and max_evaluations:
        raise InputError(f"max_evaluations belongs to the hybrid method, not to {method}")
    problem = as_problem(problem)
    began = perf_counter()
    model = freeze(problem)
    if (certify or method != "hybrid") and model.has_functions:
        raise InputError(
            f"{model.name} calls Python functions, on which no solver can prove a bound;"
            " use the hybrid method, without certify"
        )
    origin = Origin(model, problem.reference)
    known = None if start is None else read_start(model, by_element(problem, start))
    options = Options(method, seed, certify and method == "hybrid", known, jobs, scheduler)
    limits = Limits(
        began,
        time_limit,
        target,
        max_evaluations,
        origin.watching(callback),
        gap=gap,
        origin=origin,
    )
    with live_line("solving", origin.standing, progress):
        result, notes = run_keeping(model, options, limits, keep)
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=2)
    return origin.attach(result)
