"""A Subproblem by successive LPs in a trust region.

Every row is elastic, so this starts from anywhere and ends at the least violation if no point is
feasible. It is sparse, and so also serves where SLSQP's dense algebra would be too slow.
"""

from math import inf

import numpy as np

from disyunta.hybrid import highs
from disyunta.hybrid.subproblem import Subproblem
from disyunta.model.arithmetic import Floats

_HEAVIEST = 1e7


def descend(problem: Subproblem, start: Floats, *, priced: bool = True, steps: int = 80) -> Floats:
    """Return a local minimum of the objective, or with ``priced`` false of the violation alone."""
    point, units = start, problem.units(start)
    scales = problem.row_scales(point, units)
    linear = _Linearisation(problem, units, scales)
    radius, previous = np.ones(len(point)), np.zeros(len(point))
    penalty = 30.0

    def merit(at: Floats) -> float:
        objective = problem.evaluate(at)[-1] / scales[-1] if priced else 0.0
        return float(np.fmin(objective + penalty * (problem.excess(at) / scales[:-1]).sum(), inf))

    level = merit(point)
    for _ in range(steps):
        if not priced and problem.holds(point):
            break
        found = linear.step(point, radius, penalty, priced)
        if found is None:
            break
        step, gain, left_over = found
        if gain < 1e-11 * (1 + abs(level)) or radius.max() < 1e-10:
            if problem.holds(point) or not priced or penalty >= _HEAVIEST:
                break
            if not left_over:
                break
            penalty *= 100
            radius, level = np.maximum(radius, 0.01), merit(point)
            continue
        trial = np.clip(point + units * step, problem.lower, problem.upper)
        reached = merit(trial)
        ratio = (level - reached) / gain
        if not ratio > 0.01:
            radius = np.minimum(radius, 0.3 * np.abs(step).max())
            continue
        radius[step * previous < 0] *= 0.5
        if ratio > 0.6:
            radius[(step * previous >= 0) & (np.abs(step) > 0.99 * radius)] *= (
                3 if ratio > 0.9 else 2
            )
        point, level, previous = trial, reached, step
    return point


class _Linearisation:
    """The LP at a point, in scaled steps, with two slack columns for each row."""

    def __init__(self, problem: Subproblem, units: Floats, scales: Floats) -> None:
        self.problem, self.units, self.scales = problem, units, scales
        row, column, _ = problem.pattern
        self.factors = units[column] / scales[row]
        width, height = len(units), problem.height
        slack_rows = np.tile(np.arange(height), 2)
        total = width + 2 * height
        keys = np.concatenate([row * total + column, slack_rows * total + np.arange(width, total)])
        self.slack_entries = np.repeat([1.0, -1.0], height)
        unique, self.places = np.unique(keys, return_inverse=True)
        self.columns = (unique % total).astype(np.int32)
        self.starts = np.searchsorted(unique, total * np.arange(height + 1)).astype(np.int32)
        self.solver = highs.create(
            np.zeros(total),
            np.zeros(total),
            np.full(total, inf),
            presolve="off",
            primal_feasibility_tolerance=1e-10,
            dual_feasibility_tolerance=1e-9,
        )
        self.basis = None

    def step(
        self, point: Floats, radius: Floats, penalty: float, priced: bool
    ) -> tuple[Floats, float, bool] | None:
        """Return the best step, the gain it promises, and whether it leaves rows violated."""
        problem, solver, scales = self.problem, self.solver, self.scales[:-1]
        width, height, count = len(point), problem.height, self.starts[-1]
        entries = np.concatenate([problem.jacobian(point) * self.factors, self.slack_entries])
        entries = np.clip(np.bincount(self.places, entries), -1e12, 1e12)
        prices = np.full(width + 2 * height, penalty)
        prices[:width] = 0.0
        prices[self.columns[count:]] = entries[count:] * priced
        rows = problem.evaluate(point)[:-1]
        if not np.isfinite(rows).all():
            return None
        solver.deleteRows(solver.getNumRow(), np.arange(solver.getNumRow()))
        lower, upper = (problem.row_lower - rows) / scales, (problem.row_upper - rows) / scales
        solver.addRows(
            height, lower, upper, count, self.starts[:-1], self.columns[:count], entries[:count]
        )
        solver.changeColsCost(len(prices), np.arange(len(prices)), prices)
        solver.changeColsBounds(
            width,
            np.arange(width),
            np.maximum((problem.lower - point) / self.units, -radius),
            np.minimum((problem.upper - point) / self.units, radius),
        )
        if self.basis is not None:
            solver.setBasis(self.basis)
        status = highs.run(solver, problem.ledger.seconds_left)
        steps = max(solver.getInfoValue("simplex_iteration_count")[1], 0)
        problem.ledger.spend(400 + len(prices) + steps * (5 + len(prices) // 60))
        if status != highs.OPTIMAL:
            return None
        self.basis = solver.getBasis()
        solution = np.array(solver.getSolution().col_value)
        gain = penalty * (problem.excess(point) / scales).sum() - (prices * solution).sum()
        return solution[:width], float(gain), bool(solution[width:].sum() > 1e-10)
