"""Points for a local solver to start from."""

import random

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.program import Program


def defined_start(problem: Subproblem, rng: random.Random) -> Floats | None:
    """Return the start or, if something is undefined there, a point nearby where nothing is."""
    point = problem.start
    for reach in (0.0, 1e-6, 1e-3, 0.03, 0.1, 0.3, 0.3, 1.0, 1.0, 1.0, 3.0, 10.0, 100.0):
        if reach:
            point = scatter(problem.start, problem.lower, problem.upper, reach, rng)
        if (np.abs(problem.evaluate(point)) < 1e100).all():
            return point
        if not len(point):
            break
    return None


def anywhere(program: Program, rng: random.Random) -> Floats:
    """Return a random point within the declared bounds."""
    lower, upper = np.array(program.lower), np.array(program.upper)
    return with_kinks(program, scatter(program.default_point, lower, upper, 1.0, rng))


def scatter(
    point: Floats, lower: Floats, upper: Floats, reach: float, rng: random.Random
) -> Floats:
    """Return a random point of the box within ``reach`` of ``point``, as a share of its width.

    A very wide range is taken as one of a random, more modest, size.
    """
    width = upper - lower
    modest = np.maximum(np.abs(point), 1.0) * 10 ** rng.uniform(0, 3)
    width = reach * np.where(width > 1e4, np.minimum(width, modest), width)
    low, high = np.maximum(lower, point - width), np.minimum(upper, point + width)
    return low + (high - low) * np.array([rng.random() for _ in point])
