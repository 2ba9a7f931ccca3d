"""A Subproblem through SciPy's SLSQP, scaled and without its dependent equalities."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver.local import slp
from disyunta.solver.local.subproblem import Subproblem

_UNDEFINED = 1e20  # stands for NaN, and makes the line search draw back


class _OneThread:
    """Keeps BLAS to one thread, whose sums have one order, while any search is inside SLSQP."""

    def __init__(self) -> None:
        self._controller = ThreadpoolController()  # made after SciPy has loaded its BLAS
        self._lock, self._holders = threading.Lock(), 0
        self._limit: Any = None

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.restore_original_limits()


_ONE_THREAD = _OneThread()


def descend(problem: Subproblem, point: Floats) -> Floats:
    """Descend from ``point``, and mend what little SLSQP leaves violated."""
    point = _with_restarts(problem, point)
    if problem.holds(point) or not problem.holds(point, 1e-2):
        return point
    return slp.restore(problem, point, 8)


def _with_restarts(problem: Subproblem, point: Floats) -> Floats:
    restored = False
    for _ in range(6):
        scale = problem.row_scales(point, problem.units(point))[-1]
        end, converged = _run(problem, point)
        rows = problem.evaluate(end)
        if problem.holds(end, 1e-6) and np.isfinite(rows[-1]):
            # SLSQP's test is absolute, so it means little if the start was on a far larger scale.
            precise = scale < 1e3 * max(abs(rows[-1]), 1e-3)
            moved = (np.abs(end - point) > 1e-7 * problem.units(end)).any()
            if (converged and precise) or not moved:
                return end
            point = end
            continue
        if restored:
            return end
        restored = True
        point = slp.restore(problem, point, 15)
        if not problem.holds(point, 1e-4) or not np.isfinite(problem.evaluate(point)[-1]):
            break
    return point


@_ONE_THREAD.held()
def _run(problem: Subproblem, start: Floats) -> tuple[Floats, bool]:
    """Return where SLSQP ends, and whether it converged."""
    width, height = len(start), problem.height + 1
    units = problem.units(start)
    scales = problem.row_scales(start, units)
    places = problem.pattern.row * width + problem.pattern.column
    factors = units[problem.pattern.column] / scales[problem.pattern.row]
    work = 70 + width * width * (width + height) // 1000

    def rows(z: Floats) -> Floats:
        return problem.evaluate(start + units * z) / scales

    def jacobian(z: Floats) -> Floats:
        entries = problem.jacobian(start + units * z) * factors
        return np.bincount(places, entries, height * width).astype(float).reshape(height, width)

    origin = np.zeros(width)
    level = rows(origin)[-1]
    lower, upper = problem.row_lower / scales[:-1], problem.row_upper / scales[:-1]
    equal = _independent(np.flatnonzero(lower == upper), jacobian(origin))
    above = np.flatnonzero((lower > -inf) & (lower < upper))
    below = np.flatnonzero((upper < inf) & (lower < upper))
    sided = np.concatenate([above, below])
    signs = np.concatenate([np.ones(len(above)), -np.ones(len(below))])
    limits = np.concatenate([lower[above], upper[below]])
    constraints = [
        {
            "type": "eq",
            "fun": lambda z: np.fmin(rows(z)[equal] - lower[equal], _UNDEFINED),
            "jac": lambda z: jacobian(z)[equal],
        },
        {
            "type": "ineq",
            "fun": lambda z: np.fmax(signs * (rows(z)[sided] - limits), -_UNDEFINED),
            "jac": lambda z: signs[:, None] * jacobian(z)[sided],
        },
    ]
    problem.budget.spend(600)
    result = minimize(
        lambda z: float(np.fmin(rows(z)[-1] - level, _UNDEFINED)),
        origin,
        jac=lambda z: jacobian(z)[-1],
        callback=lambda _: problem.budget.spend(work),
        method="SLSQP",
        bounds=Bounds((problem.lower - start) / units, (problem.upper - start) / units),
        constraints=[
            each for each, its in zip(constraints, (equal, sided), strict=True) if len(its)
        ],
        options={"ftol": 1e-10, "maxiter": 60 + 3 * width},
    )
    end = np.clip(start + units * result.x, problem.lower, problem.upper)
    return (end, bool(result.success)) if np.isfinite(end).all() else (start, False)


def _independent(rows: Indices, jacobian: Floats) -> Indices:
    if len(rows) < 2:
        return rows
    triangle, order = qr(jacobian[rows].T, mode="r", pivoting=True, check_finite=False)
    return np.sort(rows[order[: (np.abs(np.diag(triangle)) > 1e-9).sum()]])
