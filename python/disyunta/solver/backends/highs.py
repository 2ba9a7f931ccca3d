"""HiGHS, silent, on one thread and within the time limit."""

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver.program.program import LinearRow
from disyunta.solver.program.sparse import Entries

Highs = Any
OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
UNKNOWN = highspy.HighsModelStatus.kUnknown


@contextmanager
def own_scheduler() -> Iterator[None]:
    """HiGHS refuses a change of ``threads`` until its scheduler is reset, and others use it too."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def create(prices: Floats, lower: Floats, upper: Floats, **options: object) -> Highs:
    """Return a solver with these columns and no rows."""
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    solver.addVars(len(prices), lower, upper)
    solver.changeColsCost(len(prices), np.arange(len(prices), dtype=np.int32), prices)
    return solver


def is_tame(row: LinearRow) -> bool:
    """Whether HiGHS would take a row as it is, without dropping or refusing any of its numbers."""
    limits = all(abs(limit) < 1e19 or math.isinf(limit) for limit in (row.lower, row.upper))
    return limits and all(1e-9 < abs(a) < 1e14 for _, a in row.terms)


def add_rows(solver: Highs, rows: Sequence[LinearRow]) -> bool:
    """Add rows, and return whether HiGHS took them."""
    starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
    columns = np.array([j for row in rows for j, _ in row.terms], dtype=np.int32)
    values = np.array([a for row in rows for _, a in row.terms], dtype=float)
    lower, upper = np.array([row.lower for row in rows]), np.array([row.upper for row in rows])
    status = solver.addRows(len(rows), lower, upper, len(values), starts[:-1], columns, values)
    return bool(status != highspy.HighsStatus.kError)


def add_matrix(solver: Highs, entries: Entries, lower: Floats, upper: Floats) -> bool:
    """Add rows, whose entries come row by row, and return whether HiGHS took them."""
    starts = np.searchsorted(entries.row, np.arange(len(lower))).astype(np.int32)
    columns = entries.column.astype(np.int32)
    status = solver.addRows(len(lower), lower, upper, len(columns), starts, columns, entries.value)
    return bool(status != highspy.HighsStatus.kError)


def run(solver: Highs, seconds: float) -> Any:
    """Solve an LP and return its status. HiGHS's clock adds up all the runs of one solver."""
    solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds, 0.0))
    solver.run()
    return solver.getModelStatus()


def pivots(solver: Highs) -> int:
    """Return the simplex iterations of the last run. After a failure the figure is garbage."""
    status, count = solver.getInfoValue("simplex_iteration_count")
    return max(count, 0) if status == highspy.HighsStatus.kOk else 0


def work(solver: Highs, size: int) -> int:
    """Estimate the work of the last run of an LP with ``size`` rows and columns."""
    return 150 + size // 2 + pivots(solver) * (9 + size // 1000)


def run_integer(
    solver: Highs, whole: Indices, seconds: float, is_spent: Callable[[Any], bool] = lambda _: False
) -> Any:
    """Solve a fresh MILP, until its progress ``is_spent``. Ctrl-C is raised once HiGHS has left."""
    solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
    pressed: list[int] = []
    solver.cbMipInterrupt.subscribe(lambda e: e.interrupt(bool(pressed) or is_spent(e.data_out)))
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return run(solver, seconds)
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        return run(solver, seconds)
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:
            raise KeyboardInterrupt


def point(solver: Highs) -> Floats | None:
    """Return the solver's point, if it has a feasible one."""
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(solver.getSolution().col_value)
