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
    first, notes = run(model, options, limits._replace(share=_FIRST_SHARE))
    found, stopped, spent = [first], first.stopped, first.evaluations
    last, limits = first, limits._replace(target=None, callback=None, origin=None)
    try:
        while len(found) < count and last.feasible and _may_go_on(last, limits, spent):
            logic = tuple(
                Logic("not", (connect("and", tuple(r.selected.values())),)) for r in found
            )
            near = Start(dict(enumerate(last.x.values())), {}, set())
            last, _ = run(
                replace(model, logic=model.logic + logic),
                options._replace(start=near, certify=False),
                _rest(limits, spent)._replace(share=1 / (count - len(found))),
            )
            spent += last.evaluations
            found += [last] * last.feasible
            stopped = "interrupted" if last.stopped == "interrupted" else stopped
    except InputError:  # no selection is left, or too few evaluations to check a point
        pass
    except KeyboardInterrupt:
        stopped = "interrupted"
    proven = first.status == "optimal"  # or else a later search may have done better
    sign = -1 if model.maximize else 1
    found[proven:] = sorted(found[proven:], key=lambda each: sign * (each.objective or 0.0))
    return replace(
        first if found[0] is first else _unproven(found[0]),
        stopped=stopped,
        evaluations=spent,
        seconds=perf_counter() - limits.began,
        alternatives=[_unproven(each) for each in found[1:]],
    ), notes


def _unproven(result: SolveResult) -> SolveResult:
    """What was proven without some selections does not hold for the problem."""
    return replace(result, status="feasible", bound=None, gap=None)


def _may_go_on(last: SolveResult, limits: Limits, spent: int) -> bool:
    in_time = limits.time_limit is None or perf_counter() < limits.began + limits.time_limit
    in_budget = limits.max_evaluations is None or spent < limits.max_evaluations
    return in_time and in_budget and last.stopped not in ("interrupted", "callback", "unbounded")


def _rest(limits: Limits, spent: int) -> Limits:
    """Return the limits of a search that begins now."""
    now, seconds, most = perf_counter(), limits.time_limit, limits.max_evaluations
    return limits._replace(
        began=now,
        time_limit=seconds and max(limits.began + seconds - now, 1e-3),
        max_evaluations=most and most - spent,
    )
