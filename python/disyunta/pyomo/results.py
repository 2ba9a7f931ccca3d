"""An answer as Pyomo's SolverResults, and in the model."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults, TerminationCondition

from disyunta.model.trees.frozen import Model
from disyunta.solver.result import SolveResult

_STOPS = {
    "time-limit": TerminationCondition.maxTimeLimit,
    "evaluation-limit": TerminationCondition.maxEvaluations,
    "target": TerminationCondition.minFunctionValue,
    "callback": TerminationCondition.userInterrupt,
    "interrupted": TerminationCondition.userInterrupt,
    "unbounded": TerminationCondition.unbounded,
}


def standing(result: SolveResult) -> str:
    """Return the status, with the objective if the point is feasible, and what is left to prove."""
    text = result.status + (f", objective {result.objective:.10g}" if result.feasible else "")
    if result.status == "feasible" and result.gap is not None:
        text += f", bound {result.bound:.10g}, gap {result.gap:.3g}"
    return text


def solver_results(model: Model, result: SolveResult) -> Any:
    """Return what Pyomo expects to hear of ``result``, the answer to ``model``, but the point."""
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name = "disyunta"
    solver.termination_condition = _termination(result)
    solver.status = TerminationCondition.to_solver_status(solver.termination_condition)
    violated = f"; violates {', '.join(result.violations[:3])}" if result.violations else ""
    solver.message = f"{standing(result)} ({result.stopped}, seed {result.seed}){violated}"
    if result.status == "infeasible":
        solver.message += "; disyunta.conflict(disyunta.from_pyomo(model)) says why"
    solver.time = result.seconds
    problem.name = model.name
    problem.number_of_objectives = 1
    problem.number_of_variables = len(model.variables)
    problem.number_of_constraints = len(model.rows)
    problem.sense = pyo.maximize if model.maximize else pyo.minimize
    reached = result.objective if result.feasible else None
    low, high = (reached, result.bound) if model.maximize else (result.bound, reached)
    problem.lower_bound = -math.inf if low is None else low
    problem.upper_bound = math.inf if high is None else high
    return results


def attach(results: Any, source: Any, values: Any, result: SolveResult) -> None:
    """Keep the point in ``results``, under the components' names, for ``solutions.load_from``."""
    _insert(results, source, values, result, attrgetter("name"))


def load(source: Any, values: Any, result: SolveResult) -> None:
    """Put the point in the model, and in its list of solutions, where ``store_to`` looks."""
    if hasattr(source, "solutions"):
        quiet = SolverResults()  # Pyomo logs a warning if it loads from a run that a limit ended
        _insert(quiet, source, values, result, id)
        source.solutions.load_from(quiet)
        return
    StaleFlagManager.mark_all_as_stale()  # a Block has no such list
    for var, value in values.items():
        var.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _insert(
    results: Any, source: Any, values: Any, result: SolveResult, label: Callable[[Any], object]
) -> None:
    solution, symbols = Solution(), SymbolMap(label)
    solution.status = SolutionStatus(result.status)
    solution.gap = result.gap
    solution.variable.update((symbols.getSymbol(var), {"Value": x}) for var, x in values.items())
    for objective in source.component_data_objects(pyo.Objective, active=True):
        solution.objective[symbols.getSymbol(objective)] = {"Value": result.objective}
    results.solution.insert(solution)
    results._smap = symbols


def _termination(result: SolveResult) -> Any:
    if result.status in ("optimal", "infeasible"):
        return TerminationCondition(result.status)
    finished = TerminationCondition.feasible if result.feasible else TerminationCondition.noSolution
    return _STOPS.get(result.stopped, finished)
