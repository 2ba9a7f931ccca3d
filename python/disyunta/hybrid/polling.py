"""A direct search, for what slopes cannot see: whole numbers, steps and users' rough functions."""

import numpy as np

from disyunta.hybrid.program import Solution
from disyunta.hybrid.subproblem import Subproblem
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats


def poll(shop: Workshop, solution: Solution, tries: int) -> Solution | None:
    """Try random steps of all sizes within one selection, and repeat those that pay."""
    state = shop.propagator.narrow(shop.root, [2 * k for k in solution.selection])
    problem = state and Subproblem(shop.table, state, solution.values, shop.ledger)
    if not problem or not len(problem.free):
        return None
    point, found = problem.start, None
    step: Floats | None = None
    for _ in range(tries):
        step = _random_step(shop, problem, point) if step is None else 2 * step
        trial = np.clip(point + step, problem.lower, problem.upper)
        for place, column in enumerate(problem.free.tolist()):
            if shop.program.whole[column]:
                trial[place] = shop.program.nearest(column, trial[place].item())
        shop.ledger.spend(20 + len(trial))
        cutoff = shop.program.better_than((found or solution).objective)
        promising = (trial != point).any() and problem.evaluate(trial)[-1] <= cutoff
        if promising and (better := shop.accept(problem.values(trial), solution.selection, cutoff)):
            point, found = trial, better
        else:
            step = None
    return found


def _random_step(shop: Workshop, problem: Subproblem, point: Floats) -> Floats:
    """Move a few columns, all by about one share of their range; a whole one by at least 1."""
    draw, program = shop.draw, shop.program
    step, share = np.zeros(len(point)), 10 ** draw.uniform(-3.5, -0.3)
    for place in draw.sample(range(len(point)), min(draw.choice([1, 1, 2, 3]), len(point))):
        column, value = int(problem.free[place]), point[place].item()
        width = min(problem.upper[place] - problem.lower[place], 1e3 * (1 + abs(value)))
        step[place] = share * width * draw.gauss()
        if program.whole[column]:
            neighbour = program.beside(column, value)[int(step[place] > 0)]
            if abs(step[place]) < abs(neighbour - value) < np.inf:
                step[place] = neighbour - value
    return step
