"""Which local solver takes a Subproblem, and what is tried when it fails."""

import random

import numpy as np

from disyunta.hybrid import slp
from disyunta.hybrid.ledger import Ledger
from disyunta.hybrid.subproblem import Subproblem
from disyunta.model.arithmetic import Floats

DENSE_LIMIT = 120
"""The most free columns for SLSQP, whose every step costs their cube."""


def is_hurried(ledger: Ledger) -> bool:
    """Whether the time limit is so short that importing SciPy could use it up."""
    return ledger.limits.time_limit is not None and ledger.limits.time_limit < 1


def suits_slsqp(problem: Subproblem) -> bool:
    width = len(problem.free)
    small = width <= DENSE_LIMIT and width**2 * problem.height < 2e7
    return small and problem.nonlinear and not is_hurried(problem.ledger)


def by_slsqp(problem: Subproblem, point: Floats) -> Floats:
    """Descend from ``point``, and mend what little SLSQP leaves violated."""
    point = _dense(problem, point)
    hopeless = problem.evaluate(point)[-1] > problem.bar
    if hopeless or problem.holds(point) or not problem.holds(point, 1e-2):
        return point
    return slp.restore(problem, point, 8)


def _dense(problem: Subproblem, point: Floats) -> Floats:
    from disyunta.hybrid import slsqp  # SciPy takes longer to import than most LPs to solve

    restored = False
    for _ in range(6):
        scale = problem.row_scales(point, problem.units(point))[-1]
        end, converged = slsqp.descend(problem, point)
        rows = problem.evaluate(end)
        if rows[-1] > problem.bar and problem.holds(end, 1e-2):
            return end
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


def defined_start(problem: Subproblem, draw: random.Random) -> Floats | None:
    """Return the start or, if something is undefined there, a point nearby where nothing is."""
    point = problem.start
    for reach in (0.0, 1e-6, 1e-3, 0.03, 0.1, 0.3, 0.3, 1.0, 1.0, 1.0, 3.0, 10.0, 100.0):
        if reach:
            point = scatter(problem.start, problem.lower, problem.upper, reach, draw)
        if (np.abs(problem.evaluate(point)) < 1e100).all():
            return point
        if not len(point):
            break
    return None


def scatter(
    point: Floats, lower: Floats, upper: Floats, reach: float, draw: random.Random
) -> Floats:
    """Return a random point of the box within ``reach`` of ``point``, as a share of its width.

    A very wide range is taken as one of a random, more modest, size.
    """
    width = upper - lower
    modest = np.maximum(np.abs(point), 1.0) * 10 ** draw.uniform(0, 3)
    width = reach * np.where(width > 1e4, np.minimum(width, modest), width)
    low, high = np.maximum(lower, point - width), np.minimum(upper, point + width)
    return low + (high - low) * np.array([draw.random() for _ in point])
