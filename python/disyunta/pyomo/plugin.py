"""``solve`` behind Pyomo's solver interface."""

import math
from collections.abc import Mapping
from inspect import signature
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults, TerminationCondition

from disyunta.model.logic import Contradiction
from disyunta.pyomo.reading.reader import Import
from disyunta.solver.api import solve
from disyunta.solver.exact.limits import Clock
from disyunta.solver.result import SolveResult
from disyunta.support import checks
from disyunta.support.version import __version__

_OPTIONS = tuple(signature(solve).parameters)[1:]
# Pyomo passes these to any solver. They concern files and starting points, and we use neither.
_IDLE = ("keepfiles", "symbolic_solver_labels", "report_timing", "warmstart", "solver_io")
_STOPS = {
    "time-limit": TerminationCondition.maxTimeLimit,
    "evaluation-limit": TerminationCondition.maxEvaluations,
    "target": TerminationCondition.minFunctionValue,
    "callback": TerminationCondition.userInterrupt,
    "interrupted": TerminationCondition.userInterrupt,
    "unbounded": TerminationCondition.unbounded,
}


class Solver:
    """Takes the options of ``disyunta.solve`` as keywords, or in ``options``."""

    name = "disyunta"

    def __init__(self, options: Mapping[str, Any] | None = None, **keywords: Any) -> None:
        self.options = Bunch(**{**(options or {}), **keywords})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        **keywords: Any,
    ) -> Any:
        """Solve ``model`` and return Pyomo's SolverResults. Only a feasible point is loaded."""
        clock = Clock(None)
        given = {**self.options, **(options or {}), **keywords}
        if timelimit is not None:
            given["time_limit"] = timelimit
        chosen = {
            checks.one_of("an option of disyunta", name, _OPTIONS): value
            for name, value in given.items()
            if name not in _IDLE
        }
        imported = Import(model)
        problem = imported.problem(restore=False)
        limit = chosen.get("time_limit")
        if limit is not None and checks.real("time_limit", limit) > 0:
            chosen["time_limit"] = max(limit - clock.elapsed, limit / 10)
        if tee and chosen.get("method", "hybrid") == "hybrid":
            chosen["callback"] = _narrated(chosen.get("callback"))
        try:
            result = solve(problem, **chosen)
        except Contradiction as error:
            result = _ruled_out(error, chosen)

        results = _results(model, imported.maximize, result)
        results.solver.wallclock_time = clock.elapsed
        if tee:
            print(f"disyunta: {results.solver.message}")
        if result.feasible and load_solutions:
            _load(imported.values(result))
        elif result.feasible:
            _attach(results, imported.values(result), result)
        return results


def _ruled_out(error: Contradiction, chosen: Mapping[str, Any]) -> SolveResult:
    """To Pyomo, contradictory logic is an infeasible model and not a faulty one."""
    return SolveResult(
        status="infeasible",
        objective=None,
        x={},
        selected={},
        max_violation=math.inf,
        evaluations=0,
        seed=chosen.get("seed") or 0,
        seconds=0.0,
        method=chosen.get("method", "hybrid"),
        stopped="proof",
        violations=[str(error)],
    )


def _narrated(callback: Any) -> Any:
    def narrate(result: SolveResult) -> object:
        print(f"disyunta: {result.seconds:7.2f} s  {_standing(result)}", flush=True)
        return callback and callback(result)

    return narrate


def _standing(result: SolveResult) -> str:
    return result.status + (f", objective {result.objective:.10g}" if result.feasible else "")


def _termination(result: SolveResult) -> Any:
    if result.status in ("optimal", "infeasible"):
        return TerminationCondition(result.status)
    finished = TerminationCondition.feasible if result.feasible else TerminationCondition.noSolution
    return _STOPS.get(result.stopped, finished)


def _results(model: Any, maximize: bool, result: SolveResult) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name = "disyunta"
    solver.termination_condition = _termination(result)
    solver.status = TerminationCondition.to_solver_status(solver.termination_condition)
    violated = f"; violates {', '.join(result.violations[:3])}" if result.violations else ""
    solver.message = f"{_standing(result)} ({result.stopped}, seed {result.seed}){violated}"
    solver.time = result.seconds
    problem.name = model.name
    problem.number_of_objectives = 1
    problem.sense = pyo.maximize if maximize else pyo.minimize
    reached = result.objective if result.feasible else None
    low, high = (reached, result.bound) if maximize else (result.bound, reached)
    problem.lower_bound = -math.inf if low is None else low
    problem.upper_bound = math.inf if high is None else high
    return results


def _load(values: Any) -> None:
    StaleFlagManager.mark_all_as_stale()
    for var, value in values.items():
        var.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _attach(results: Any, values: Any, result: SolveResult) -> None:
    """Keep the point in ``results``, for ``model.solutions.load_from``."""
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus(result.status)
    solution.gap = result.gap
    for var, value in values.items():
        symbols.addSymbol(var, var.name)
        solution.variable[var.name] = {"Value": value}
    results.solution.insert(solution)
    results._smap = symbols
