"""``solve``: checks its options and hands the model to a method."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from disyunta.errors import InputError
from disyunta.model.frozen import Disjunct, Disjunction, Model
from disyunta.model.logic import Contradiction
from disyunta.model.problem import freeze
from disyunta.model.reading import ProblemLike, as_problem
from disyunta.model.result import Origin
from disyunta.model.tree import ZERO
from disyunta.solver.budget import Limits
from disyunta.solver.hybrid import solve_hybrid
from disyunta.solver.result import SolveResult
from disyunta.support import checks

METHODS = ("hybrid", "bigm", "hull")


def solve(
    problem: ProblemLike,
    *,
    method: str = "hybrid",
    seed: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    certify: bool = False,
    max_evaluations: int | None = None,
    callback: Callable[[SolveResult], object] | None = None,
) -> SolveResult:
    """Return the best point found for a Problem, a file, or the name of a bundled problem.

    ``method`` is ``hybrid``, a heuristic search, or one of the exact ``bigm`` and ``hull``, which
    need the ``pyomo`` extra. ``certify`` follows the hybrid with an exact solver's bound.

    The search ends after ``time_limit`` seconds, at an objective as good as ``target`` (to a
    relative 1e-7), after ``max_evaluations``, on Ctrl-C, or by itself. ``callback`` is given each
    improvement, and ends the search by returning true.

    >>> round(solve("example-1", seed=1).objective, 6)
    3.5
    """
    checks.one_of("method", method, METHODS)
    seed = checks.seed_or_drawn(seed)
    if time_limit is not None and (time_limit := checks.real("time_limit", time_limit)) <= 0:
        raise InputError(f"time_limit must be more than 0 seconds, not {time_limit:g}")
    if target is not None:
        target = checks.real("target", target)
    if max_evaluations is not None:
        max_evaluations = checks.whole("max_evaluations", max_evaluations, 1)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    if method != "hybrid" and (max_evaluations or callback):
        name = "max_evaluations" if max_evaluations else "callback"
        raise InputError(f"{name} belongs to the hybrid method, not to {method}")
    problem = as_problem(problem)
    began = perf_counter()
    model = freeze(problem)
    origin = Origin(model, problem.reference)
    callback = origin.watching(callback)
    if method == "hybrid" and not certify:
        limits = Limits(began, time_limit, target, max_evaluations, callback)
        return origin.attach(solve_hybrid(model, seed, limits))

    from disyunta.solver.exact import methods as exact

    exact.require(model)
    if method != "hybrid":
        result = exact.solve_exact(model, method, seed=seed, time_limit=time_limit, target=target)
        if result.status == "infeasible" and model.logic:
            left = time_limit and max(time_limit - result.seconds, 0.1)
            result = replace(result, violations=_contradictions(model, left) or result.violations)
        return origin.attach(result)
    share = time_limit and time_limit / 2
    limits = Limits(began, share, target, max_evaluations, callback, patient=False)
    result = solve_hybrid(model, seed, limits)
    if result.stopped in ("proof", "interrupted", "callback"):
        return origin.attach(result)
    left = time_limit and max(time_limit - (perf_counter() - began), 0.01)
    result = exact.certify(model, result, time_limit=left)
    return origin.attach(replace(result, seconds=perf_counter() - began))


def _contradictions(model: Model, time_limit: float | None) -> list[str]:
    """Search the logic alone, and name it if nothing satisfies it."""
    bare = tuple(
        Disjunction(name, tuple(Disjunct(each.name, (), ZERO) for each in disjuncts))
        for name, disjuncts in model.disjunctions
    )
    logic_alone = replace(model, objective=ZERO, constraints=(), disjunctions=bare)
    try:
        solve_hybrid(logic_alone, 0, Limits(perf_counter(), time_limit, target=0.0))
    except Contradiction as error:
        return [str(error)]
    return []
