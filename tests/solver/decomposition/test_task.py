"""The alternation by itself, on small problems of every shape, against proven optima."""

from math import inf
from time import perf_counter

import numpy as np
import pytest

from disyunta.model.building.problem import freeze
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.decomposition.task import decompose
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.minlp import Settings
from disyunta.solver.propagation.propagator import Propagator
from solver.building import exactly, problem
from solver.nonlinear_models import plants


class Rationed:
    """A channel that closes after some work."""

    seconds_left = inf

    def __init__(self, work):
        self.work, self.total, self.points = work, 0.0, []

    def tick(self, work):
        self.total += work
        return self.total < self.work

    def report(self, _, point):
        self.points.append(point)

    def take_hint(self):
        return None


def best_of(built, work):
    """Return the least objective among the points reported, as for a minimum."""
    model = freeze(built)
    budget, channel = Budget(model, Limits(perf_counter())), Rationed(work)
    with np.errstate(all="ignore"):
        program = lower_model(model, budget.call)
        minlp = Reformulation(Propagator.of(model, program, budget), "bigm").minlp
    decompose(channel, minlp, Settings(1, program.default_point))
    values = [minlp.prices @ point for point in channel.points]
    return min(values, default=inf) + program.objective.constant


def test_economies_of_scale_are_found():
    built = plants(5, 8)
    assert best_of(built, 1e6) == pytest.approx(exactly(built).objective, rel=1e-6)


def test_a_problem_with_no_choices_gets_its_minimum():
    built = problem("(x - 2)^2 + exp(y)", {"x": (-5, 5), "y": (-5, 5)}, rows=["x*y == 1", "x >= 0"])
    assert best_of(built, 1e5) == pytest.approx(exactly(built).objective, rel=1e-6)


def test_equations_that_repeat_one_another_are_no_obstacle():
    rows = ["x*y == 2", "x + y == 3", "x^2 + y^2 == 5"]
    assert best_of(problem("x", {"x": (0, 5), "y": (0, 5)}, rows=rows), 3e5) == pytest.approx(1)
