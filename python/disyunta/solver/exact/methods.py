"""The exact methods of ``solve``. Pyomo and the solvers are imported when they are needed."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from disyunta.errors import EngineError, InputError, require_extra
from disyunta.model.frozen import Model
from disyunta.model.recheck import recheck
from disyunta.solver.exact.limits import Clock, Request
from disyunta.solver.result import SolveResult

if TYPE_CHECKING:
    from disyunta.solver.exact.proof import Proof


def require(model: Model) -> None:
    """Raise at once if the exact methods cannot run on ``model``."""
    require_extra("pyomo", "an exact method", "pyomo", "pyscipopt")
    if model.has_functions:
        raise InputError(
            f"{model.name} calls Python functions, on which no solver can prove a bound;"
            " use the hybrid method, without certify"
        )


def solve_exact(
    model: Model, method: str, *, seed: int, time_limit: float | None, target: float | None
) -> SolveResult:
    """Solve the ``bigm`` or ``hull`` form. ``evaluations`` counts the solver's nodes."""
    clock = Clock(time_limit)
    require(model)
    from disyunta.solver.exact.proof import Proof

    proof = Proof(model, Request(clock, seed, target))
    proof.search(method)
    return SolveResult(
        **_findings(model, proof),
        method=method,
        stopped=_stopped(proof),
        evaluations=proof.nodes,
        seed=seed,
        seconds=clock.elapsed,
    )


def certify(model: Model, result: SolveResult, *, time_limit: float | None) -> SolveResult:
    """Return ``result`` with the big-M form's bound, and the solver's point if that is better.

    If the solver cannot take the problem, ``result`` is kept as it is, with a warning.
    """
    clock = Clock(time_limit)
    require(model)
    if result.status in ("optimal", "infeasible") and result.stopped == "proof":
        return result
    try:
        from disyunta.solver.exact.proof import Point, Proof
    except KeyboardInterrupt:  # Pyomo takes a second to load
        return replace(result, stopped="interrupted")

    known = None
    if len(result.x) == len(model.variables) and len(result.selected) == len(model.disjunctions):
        x = [result.x[variable.name] for variable in model.variables]
        selection = [model.places[result.selected[each.name]][1] for each in model.disjunctions]
        known = Point(x, selection, recheck(model, x, selection))
    proof = Proof(model, Request(clock, result.seed), known)
    try:
        proof.search("bigm")
    except (InputError, EngineError) as error:
        warnings.warn(f"the answer has no bound: {error}", stacklevel=3)
        return replace(result, seconds=result.seconds + clock.elapsed)
    stopped = _stopped(proof)
    return replace(
        result,
        **_findings(model, proof),
        stopped=result.stopped if stopped == "converged" else stopped,
        seconds=result.seconds + clock.elapsed,
    )


def _findings(model: Model, proof: Proof) -> dict[str, Any]:
    """Return the fields of a result that describe the point and the bound."""
    from disyunta.solver.exact.proof import gap

    status = "infeasible" if proof.infeasible else "no-feasible-point"
    fields = {"status": status, "bound": proof.bound, "gap": None}
    if (point := proof.best) is None:
        return fields | {"objective": None, "x": {}, "selected": {}, "max_violation": math.inf}
    objective = point.check.objective
    if point.check.feasible:
        fields["status"] = "optimal" if proof.proves(point) else "feasible"
        if proof.bound is not None:
            bound = (max if model.maximize else min)(proof.bound, objective)
            fields |= {"bound": bound, "gap": gap(objective, bound)}
    return fields | {
        "objective": None if math.isnan(objective) else objective,
        "x": dict(zip(model.columns, point.x, strict=True)),
        "selected": model.selected_names(list(point.selection)),
        "max_violation": point.check.max_violation,
        "violations": [each.what for each in point.check.violations],
    }


def _stopped(proof: Proof) -> str:
    if proof.infeasible or proof.proves(proof.best):
        return "proof"
    if proof.ending in ("time-limit", "interrupted", "unbounded"):
        return proof.ending
    return "target" if proof.reached_target() else "converged"
