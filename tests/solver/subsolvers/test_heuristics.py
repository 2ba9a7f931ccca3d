"""Problems that each need one kind of move."""

import pytest

import disyunta
from disyunta import Problem
from disyunta.math import sin, sqrt


def test_the_deepest_valley_of_each_variable_is_found():
    problem = Problem()
    xs = [problem.continuous(f"x{j}", -500, 500) for j in range(10)]
    problem.minimize(sum(-x * sin(sqrt(abs(x))) for x in xs))
    result = disyunta.solve(problem, seed=1, target=-4189.8)
    assert list(result.x.values()) == pytest.approx([420.9687] * 10, abs=0.5)


def test_valleys_are_changed_in_step_to_keep_a_balance():
    """The 13 units of Sinha, Chakrabarti and Chattopadhyay (2003), whose optimum is 24169.92."""
    units = [
        (0, 680, 0.00028, 8.1, 550, 300, 0.035),
        (0, 360, 0.00056, 8.1, 309, 200, 0.042),
        (0, 360, 0.00056, 8.1, 307, 200, 0.042),
        *[(60, 180, 0.00324, 7.74, 240, 150, 0.063)] * 6,
        *[(40, 120, 0.00284, 8.6, 126, 100, 0.084)] * 2,
        *[(55, 120, 0.00284, 8.6, 126, 100, 0.084)] * 2,
    ]
    problem, outputs, costs = Problem(), [], []
    for g, (least, most, a, b, c, ripple, pace) in enumerate(units):
        outputs.append(p := problem.continuous(f"p{g}", least, most))
        costs.append(a * p**2 + b * p + c + abs(ripple * sin(pace * (least - p))))
    problem.minimize(sum(costs))
    problem.constrain(sum(outputs) == 2520)
    result = disyunta.solve(problem, seed=2, target=24172)
    assert result.objective == pytest.approx(24169.92, rel=1e-4)


def test_a_tiny_objective_of_whole_numbers_is_still_improved():
    problem = Problem()
    a, b, c, d = (problem.integer(name, 12, 60) for name in "abcd")
    problem.minimize((1 / 6.931 - a * b / (c * d)) ** 2)
    assert disyunta.solve(problem, seed=1, target=2e-10).objective < 2e-10
