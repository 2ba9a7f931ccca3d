"""HiGHS on a linear Pyomo model that has no disjunctions left.

Pyomo's own interface counts no building time against the limit, and loses the point on Ctrl-C.
"""

import math
import threading
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from disyunta.solver.exact.limits import SOLVER_GAP, Clock, Outcome, Request
from disyunta.solver.scaling import price_scale

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnbounded: "unbounded",
    _STATUS.kUnboundedOrInfeasible: "infeasible-or-unbounded",
    _STATUS.kObjectiveTarget: "target",
    _STATUS.kTimeLimit: "time-limit",
    _STATUS.kSolutionLimit: "node-limit",
    _STATUS.kInterrupt: "interrupted",
}


def run(block: Any, request: Request) -> Outcome:
    """Solve ``block``, silently."""
    highs = highspy.Highs()
    highs.silent()
    columns = ComponentMap()
    lp = _program(block, columns, request.clock)
    scale, sees_prices = price_scale(np.array(lp.col_cost_))
    lp.col_cost_, lp.offset_ = scale * np.array(lp.col_cost_), scale * lp.offset_
    request = request._replace(target=request.target and scale * request.target)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        return Outcome("failed: HiGHS takes no model with numbers of this size")
    if start := [(columns[var], value) for var, value in request.start if var in columns]:
        places, values = zip(*start, strict=True)
        highs.setSolution(len(start), np.array(places, dtype=np.int32), np.array(values, float))
    for name, value in _options(request).items():
        highs.setOptionValue(name, value)
    interrupted = _run_until_interrupted(highs)

    status, info = highs.getModelStatus(), highs.getInfo()
    ending = _ENDINGS.get(status, f"failed: HiGHS says {highs.modelStatusToString(status)!r}")
    point = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        point = ComponentMap(zip(columns, highs.getSolution().col_value, strict=False))
    if any(var.is_integer() for var in columns):
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if ending == "optimal" else math.inf
    return Outcome(
        "interrupted" if interrupted else ending,
        point,
        bound / scale if math.isfinite(bound) and status in _ENDINGS and sees_prices else None,
        max(info.mip_node_count, 0),
    )


def _options(request: Request) -> dict[str, object]:
    options = {
        "threads": 1,
        "random_seed": request.seed % 2**31,
        "mip_rel_gap": SOLVER_GAP,
        "mip_abs_gap": SOLVER_GAP,
        "time_limit": max(request.clock.left, 0.0),
        "objective_target": request.target,
        "presolve": None if request.presolve else "off",
        "mip_max_nodes": request.most_nodes,
        "mip_feasibility_tolerance": 1e-9 if request.strict else None,
        "primal_feasibility_tolerance": 1e-9 if request.strict else None,
    }
    return {name: value for name, value in options.items() if value is not None}


def _run_until_interrupted(highs: Any) -> bool:
    """Run in a new thread, and say whether Ctrl-C came.

    HiGHS keeps one scheduler to a thread and refuses to change its size. So this run neither
    minds nor disturbs other uses of HiGHS in the process.
    """
    highs.HandleUserInterrupt = True
    done = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            done.set()

    interrupted = False
    threading.Thread(target=work, daemon=True).start()
    while not done.is_set():
        try:
            done.wait(0.1)
        except KeyboardInterrupt:
            interrupted = True
            highs.cancelSolve()
    highs.HandleUserInterrupt = False
    return interrupted


def _program(block: Any, columns: Any, clock: Clock) -> Any:
    """Return ``block`` as a HighsLp, and fill ``columns`` with each Var's place."""

    def linear(expression: Any) -> tuple[list[int], Any, float]:
        clock.check()
        form = generate_standard_repn(expression, quadratic=False)
        places = [columns.setdefault(var, len(columns)) for var in form.linear_vars]
        return places, form.linear_coefs, form.constant

    lp = highspy.HighsLp()
    starts, indices, values, lower, upper = [0], [], [], [], []
    for constraint in block.component_data_objects(pyo.Constraint, active=True):
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        places, coefficients, constant = linear(body)
        indices += places
        values += coefficients
        starts.append(len(indices))
        lower.append(_or_infinite(low, -1) - constant)
        upper.append(_or_infinite(high, 1) - constant)
    objective = next(block.component_data_objects(pyo.Objective, active=True))
    places, coefficients, lp.offset_ = linear(objective.expr)

    # One spare column, fixed at 0: HiGHS does not look at the rows of a model that has none.
    lp.num_row_, lp.num_col_ = len(lower), len(columns) + 1
    costs = np.zeros(lp.num_col_)
    costs[places] = coefficients
    lp.col_cost_, lp.row_lower_, lp.row_upper_ = costs, lower, upper
    lp.col_lower_ = [*(_or_infinite(var.lb, -1) for var in columns), 0.0]
    lp.col_upper_ = [*(_or_infinite(var.ub, 1) for var in columns), 0.0]
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [*(kinds[var.is_integer()] for var in columns), kinds[0]]
    if objective.sense == pyo.maximize:
        lp.sense_ = highspy.ObjSense.kMaximize
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = starts, indices, values
    return lp


def _or_infinite(bound: float | None, sign: int) -> float:
    return sign * math.inf if bound is None else bound
