"""The next best solutions: each is the answer to the problem without the selections before it."""

from dataclasses import replace
from time import perf_counter

from disyunta.errors import InputError
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.tree import Logic, connect
from disyunta.solver.budget import Limits
from disyunta.solver.result import SolveResult
from disyunta.solver.run import Options, run
from disyunta.solver.start import Start

_FIRST_SHARE = 0.5  # of a limit; what a search leaves of its share goes to the later ones


def run_keeping(
    model: Model, options: Options, limits: Limits, count: int
) -> tuple[SolveResult, list[str]]:
    """Return the best result with up to ``count - 1`` alternatives, and the warnings."""
    if count == 1 or not model.disjunctions:
        return run(model, options, limits)
    first, notes = run(model, options, _share(limits, _FIRST_SHARE, 0))
    found, spent, last = [first], first.evaluations, first
    limits = limits._replace(target=None, callback=None)
    while len(found) < count and last.feasible and _may_go_on(last, limits, spent):
        logic = tuple(Logic("not", (connect("and", tuple(r.selected.values())),)) for r in found)
        near = Start(dict(enumerate(last.x.values())), {}, set())
        try:
            last, _ = run(
                replace(model, logic=model.logic + logic),
                options._replace(start=near, certify=False),
                _share(limits, 1 / (count - len(found)), spent),
            )
        except InputError:  # no selection is left, or too few evaluations to check a point
            break
        spent += last.evaluations
        found += [last] * last.feasible
    if first.status != "optimal":  # a later search may have done better
        found.sort(key=lambda each: (-1 if model.maximize else 1) * (each.objective or 0.0))
    best, *others = [each if each is first else _unproven(each) for each in found]
    return replace(
        best,
        stopped="interrupted" if last.stopped == "interrupted" else first.stopped,
        evaluations=spent,
        seconds=perf_counter() - limits.began,
        alternatives=[_unproven(each) for each in others],
    ), notes


def _unproven(result: SolveResult) -> SolveResult:
    """What was proven without some selections does not hold for the problem."""
    return replace(result, status="feasible", bound=None, gap=None)


def _may_go_on(last: SolveResult, limits: Limits, spent: int) -> bool:
    in_time = limits.time_limit is None or perf_counter() < limits.began + limits.time_limit
    in_budget = limits.max_evaluations is None or spent < limits.max_evaluations
    return in_time and in_budget and last.stopped not in ("interrupted", "callback", "unbounded")


def _share(limits: Limits, share: float, spent: int) -> Limits:
    """Return the limits of a search that begins now, and has a share of what is left."""
    now, seconds, most = perf_counter(), limits.time_limit, limits.max_evaluations
    return limits._replace(
        began=now,
        time_limit=seconds and max(share * (limits.began + seconds - now), 1e-3),
        max_evaluations=most and max(round(share * (most - spent)), 1),
    )
