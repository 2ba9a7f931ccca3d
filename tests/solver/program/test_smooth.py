"""The arrays that Ipopt is given: their derivatives, and what the bounds leave of them."""

from time import perf_counter

import numpy as np
import pytest

from disyunta.model.building.problem import freeze
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.reduction import reduced
from disyunta.solver.program.smooth import Derivatives, Smooth
from disyunta.solver.propagation.propagator import Propagator
from solver.building import problem

BOX = {"x": (0.5, 1.4), "y": (0.2, 1.1), "z": (0.1, 3)}


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def smooth_of(built):
    model = freeze(built)
    budget = Budget(model, Limits(perf_counter()))
    form = Reformulation(Propagator.of(model, lower_model(model, budget.call), budget), "bigm")
    return Smooth.of(form.minlp), form.first


def dense(pattern, values, shape):
    matrix = np.zeros(shape)
    matrix[pattern] = values
    return matrix


@pytest.mark.parametrize(
    "text",
    [
        "x*y*z + (x + 1)*(2 - x)",
        "exp(2*x - y) * log(z + 1)",
        "sin(x*y) + cos(3*z) + tan(x) + tanh(y - z)",
        "x^0.6 / (y + z)^2 + (x - y)^3",
        "x^y + (z + 1)^(2*z)",
        "sqrt((x - 2)^2 + (y + z)^2)",
    ],
)
def test_values_are_the_model_s_and_derivatives_match_differences(text):
    smooth, _ = smooth_of(problem(text, BOX))
    at = smooth.completed(np.array([0.9, 0.7, 1.3]))
    names = {**vars(np), "x": 0.9, "y": 0.7, "z": 1.3}
    model = Derivatives(smooth, at)
    point, size = at[model.free], len(model.free)
    assert model.values(point)[-1] == pytest.approx(eval(text.replace("^", "**"), names))
    assert smooth.excess(at).max(initial=0) < 1e-12

    def jacobian(free):
        return dense(model.jacobian_pattern, model.jacobian(free), (model.height + 1, size))

    def differences(function):
        return np.array([function(point + h) - function(point - h) for h in 1e-6 * np.eye(size)])

    weights = np.linspace(1, 2, model.height + 1)
    hessian = dense(model.hessian_pattern, model.hessian(point, weights), (size, size))
    assert jacobian(point) == pytest.approx(differences(model.values).T / 2e-6, abs=1e-6)
    bends = differences(lambda free: weights @ jacobian(free)) / 2e-6
    assert hessian == pytest.approx(np.tril(bends), abs=1e-5)


def selecting(k, *rows):
    sides = {"on": (["x*y + z == 2"], 0), "off": (["x + y <= 0"], 0)}
    box = dict.fromkeys("xyz", (0, 3))
    smooth, first = smooth_of(problem("x + y + z", box, sides, rows=rows))
    lower, upper = smooth.lower.copy(), smooth.upper.copy()
    lower[first : first + 2] = upper[first : first + 2] = np.arange(2) == k
    return reduced(smooth.within(lower, upper))


def test_the_two_halves_of_an_equation_become_one_row():
    small = selecting(0)
    assert small.row_lower.tolist() == small.row_upper.tolist() == [pytest.approx(2)]


def test_a_row_that_forces_its_columns_fixes_them_and_their_products():
    small = selecting(1, "x*z + z >= 1")
    assert not len(small.row_lower)
    assert (small.upper[:2].tolist(), small.lower[2]) == ([0, 0], pytest.approx(1))


def test_a_selection_that_the_bounds_rule_out_leaves_nothing():
    assert selecting(1, "x*z + y*z >= 1") is None
