"""Convex quadratics are known for what they are, however they are written."""

from math import inf

import numpy as np
import pytest

import disyunta
from disyunta.model.building.problem import freeze
from disyunta.solver.program import operations as ops
from disyunta.solver.program.evaluation import complete
from disyunta.solver.program.lowering import lower_model
from solver.building import problem


@pytest.mark.parametrize("seed", range(30))
def test_a_quadratic_keeps_its_values_and_is_squares_just_if_it_is_convex(seed):
    draw, built = np.random.default_rng(seed), disyunta.Problem()
    root, slopes = draw.integers(-3, 4, (seed % 5 + 1, 4)), draw.integers(-9, 9, 4)
    form = root.T @ root - (seed % 3 == 0) * 50 * np.eye(4)
    x = built.continuous("x", -5, draw.choice([5, inf], 4), shape=4)
    built.minimize(sum(form[i, j] * x[i] * x[j] for i, j in np.ndindex(4, 4)) + slopes @ x + 7)
    program, at = lower_model(freeze(built), print), draw.uniform(-5, 5, 4)
    complete(values := [*at, *[0.0] * (program.width - 4)], program.atoms.values())
    assert program.objective.at(values) == pytest.approx(at @ form @ at + slopes @ at + 7)
    squares = all(
        a.operation == ops.SQUARE and program.prices[j] > 0 for j, a in program.atoms.items()
    )
    assert squares == (np.linalg.eigvalsh(form).min() > -1e-9)


@pytest.mark.parametrize(
    ("objective", "rows", "best"),
    [
        ("x*x + y*y - 8*x - 6*y", [], -16),
        ("x*(x - 2*y) + y^2 + (y - 1)*(y - 1)", [], 1),
        ("-x", ["7*x - x^2 - y^2 + x*y >= 6", "y == 1"], -1),
    ],
)
def test_free_variables_cost_no_proof(objective, rows, best):
    sides = {"near": (["x + y <= 3"], 1), "far": (["x + y >= 20"], 0)}
    built = problem(objective, dict.fromkeys("xy", (-inf, inf)), sides, rows=rows)
    result = disyunta.solve(built, seed=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=1e-5))


def test_a_square_about_a_far_point_keeps_its_digits():
    built = problem("(x - 1e9)^2 + 0.3*(x - 1e9) + x*x*1e-30", {"x": (0, 2e9)})
    program = lower_model(freeze(built), print)
    complete(values := [1e9 + 2, *[0.0] * (program.width - 1)], program.atoms.values())
    assert program.objective.at(values) == pytest.approx(4.6)
