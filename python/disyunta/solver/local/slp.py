"""A Subproblem by successive LPs.

Every row is elastic, so this starts from anywhere and ends at the least violation if no point is
feasible. It is sparse, and so also serves where SLSQP's dense algebra would be too slow.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.backends import highs
from disyunta.solver.local.subproblem import Subproblem

_PENALTY = 1e4  # of a unit of violation in the LPs, where a unit step gains at most 1


def restore(problem: Subproblem, start: Floats, steps: int) -> Floats:
    """Return a point near ``start`` that is feasible, or locally the least violated."""
    point = start
    for _ in range(5):  # the scales of a poor start may be far from those that it leads to
        mender = _Linearisation(problem, point, priced=False)
        violation = mender.violation(point)
        point = mender.restore(point, steps)
        if (
            problem.holds(point)
            or not problem.nonlinear
            or mender.violation(point) > 0.3 * violation
        ):
            break
    return point


def descend(problem: Subproblem, start: Floats, steps: int = 60) -> Floats:
    """Return a local minimum, by steps in a trust region that are each pulled back to the rows."""
    point = restore(problem, start, 25)
    if not problem.holds(point, 1e-5):
        return point
    mender = _Linearisation(problem, point, priced=False)
    linear = _Linearisation(problem, point, priced=True)
    radius = np.full(len(point), 0.3 if problem.nonlinear else inf)
    previous = np.zeros(len(point))
    for _ in range(steps):
        objective, violation = linear.objective(point), linear.violation(point)
        step = linear.step(point, radius, min(radius.max(), 1.0))
        if step is None:
            break
        gain = step.multiplier * violation - step.change
        if gain < 2e-9 * abs(objective) + 1e-13:
            break
        level = objective + step.multiplier * violation
        trial = linear.moved(point, step.move)
        for mended in range(3):
            reached = linear.objective(trial) + step.multiplier * linear.violation(trial)
            ratio = (level - reached) / gain
            if ratio > 0.5 or mended == 2 or not linear.objective(trial) < level:
                break
            trial = mender.restore(trial, 1)
        if not ratio > 0.01:
            radius = np.minimum(radius, 0.25 * np.abs(step.move).max())
            continue
        radius[step.move * previous < 0] *= 0.4
        if ratio > 0.5:
            onward = (step.move * previous >= 0) & (np.abs(step.move) > 0.99 * radius)
            radius[onward] *= 4 if ratio > 0.95 else 1.5
        point, previous = trial, step.move
    return mender.restore(point, 8)


class _Step(NamedTuple):
    """A move in scaled units, the objective's change, the violation left, and a price for it."""

    move: Floats
    change: float
    violation: float
    multiplier: float


class _Linearisation:
    """The LP at a point. Its columns are moves up, moves down, and two slacks for each row.

    Moving has a price, which is all that counts unless the LP is ``priced`` with the objective.
    """

    def __init__(self, problem: Subproblem, near: Floats, *, priced: bool) -> None:
        self.problem, self.priced = problem, priced
        self.units = problem.units(near)
        self.scales = problem.row_scales(near, self.units)
        row, column, _ = problem.pattern
        self.factors = self.units[column] / self.scales[row]
        width, height = len(near), problem.height
        self.total = total = 2 * (width + height)
        slacks = np.tile(np.arange(height), 2) * total + np.arange(2 * width, total)
        keys = np.concatenate([row * total + column, row * total + column + width, slacks])
        self.slack_entries = np.repeat([1.0, -1.0], height)
        unique, self.places = np.unique(keys, return_inverse=True)
        self.columns = (unique % total).astype(np.int32)
        self.starts = np.searchsorted(unique, total * np.arange(height + 1)).astype(np.int32)
        self.solver = highs.create(
            np.zeros(total),
            np.zeros(total),
            np.full(total, inf),
            presolve="off",
            simplex_iteration_limit=1000 + 20 * total,
            dual_feasibility_tolerance=1e-9,
            simplex_dual_edge_weight_strategy=1,
        )
        self.basis = None

    def objective(self, point: Floats) -> float:
        return float(np.fmin(self.problem.evaluate(point)[-1] / self.scales[-1], inf))

    def violation(self, point: Floats) -> float:
        return float(np.fmin((self.problem.excess(point) / self.scales[:-1]).sum(), inf))

    def moved(self, point: Floats, move: Floats) -> Floats:
        return np.clip(point + self.units * move, self.problem.lower, self.problem.upper)

    def restore(self, point: Floats, steps: int) -> Floats:
        """Newton's method on the rows, by the shortest moves."""
        radius = np.full(len(point), inf)
        violation = self.violation(point)
        for _ in range(steps):
            if violation == inf or self.problem.holds(point):
                break
            step = self.step(point, radius, min(violation, 1.0))
            if step is None or step.violation > 0.999 * violation:
                break
            for share in (1.0, 0.4, 0.1, 0.01):
                trial = self.moved(point, share * step.move)
                if (reached := self.violation(trial)) < violation and self.objective(trial) < inf:
                    point, violation = trial, reached
                    break
            if share < 1:
                radius[:] = share * np.abs(step.move).max()
            radius *= 2
        return point

    def step(self, point: Floats, radius: Floats, zoom: float) -> _Step | None:
        """Solve the LP, in units of ``zoom`` so that its tolerances shrink with the moves."""
        problem, solver = self.problem, self.solver
        width, height, count = len(point), problem.height, self.starts[-1]
        rows, zoom = problem.evaluate(point)[:-1], max(zoom, 1e-9)
        if not np.isfinite(rows).all():
            return None
        slopes = problem.jacobian(point) * self.factors
        entries = np.bincount(self.places, np.concatenate([slopes, -slopes, self.slack_entries]))
        entries = np.clip(entries, -1e12, 1e12)
        gradient = np.zeros(self.total)
        gradient[self.columns[count:]] = entries[count:] * self.priced
        prices = gradient + (1e-8 if self.priced else 1.0)
        prices[2 * width :] = _PENALTY
        lower, upper = (np.array([problem.row_lower, problem.row_upper]) - rows) / self.scales[:-1]
        room = np.minimum(
            np.array([problem.upper - point, point - problem.lower]) / self.units, radius
        )
        solver.deleteRows(solver.getNumRow(), np.arange(solver.getNumRow()))
        solver.addRows(
            height, lower / zoom, upper / zoom, count, self.starts[:-1], self.columns, entries
        )
        solver.changeColsCost(self.total, np.arange(self.total), prices)
        solver.changeColsBounds(
            2 * width, np.arange(2 * width), np.zeros(2 * width), room.ravel() / zoom
        )
        if self.basis is not None:
            solver.setBasis(self.basis)
        status = highs.run(solver, problem.budget.seconds_left)
        problem.budget.spend(250 + highs.work(solver, self.total // 2 + height))
        if status != highs.OPTIMAL:
            return None
        self.basis, solution = solver.getBasis(), solver.getSolution()
        values = zoom * np.array(solution.col_value)
        return _Step(
            values[:width] - values[width : 2 * width],
            float((gradient * values).sum()),
            float(values[2 * width :].sum()),
            1.5 * float(np.abs(solution.row_dual).max(initial=1e-3)),
        )
