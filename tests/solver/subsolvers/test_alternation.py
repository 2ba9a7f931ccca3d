"""The best disjuncts for a point, and the best point for those, by turns."""

import random

import numpy as np
import pytest

import disyunta
from benchmarks import everyday


@pytest.mark.parametrize("loss", [np.square, abs])
def test_a_fit_leaves_out_the_spoilt_readings(loss):
    draw, problem = np.random.default_rng(1), disyunta.Problem()
    a, spoilt = draw.normal(size=(60, 3)), {3, 17, 18, 40, 51}
    y = a @ [2, -1, 3] + 12 * np.isin(np.arange(60), list(spoilt))
    fit = a @ problem.continuous("beta", -10, 10, shape=3)
    miss, dropped = problem.continuous("miss", -90, 90, shape=60), []
    problem.minimize(1 + loss(miss).sum())
    for k in range(60):
        use = problem.disjunction(f"use_{k}")
        use.disjunct(f"kept_{k}", miss[k] == y[k] - fit[k])
        dropped.append(use.disjunct(f"dropped_{k}", miss[k] == 0))
    problem.require(disyunta.math.atmost(5, *dropped))
    result = disyunta.solve(problem, seed=1, target=1.001)
    assert {k for k in range(60) if result[dropped[k]]} == spoilt
    assert result.found_by == "choosing and solving by turns"


def test_each_point_ends_with_its_nearest_centre_and_each_centre_amid_its_points():
    problem = everyday.clustering(np.random.default_rng(1), points=30, clusters=3)
    result = disyunta.solve(problem, seed=1, max_evaluations=600)
    assert result.found_by == "choosing and solving by turns"
    again = disyunta.solve(problem, seed=1, start=result, max_evaluations=30)
    assert again.objective == pytest.approx(result.objective)


def test_the_worst_scenarios_are_the_ones_given_up():
    """A dam must hold all floods but 12, of which each is a disjunction."""
    rng, built = random.Random(0), disyunta.Problem()
    floods = [rng.uniform(10, 90) for _ in range(3000)]
    wall, basin = built.continuous("wall", 0, 100), built.continuous("basin", 0, 5)
    for i, flood in enumerate(floods):
        outcome = built.disjunction(f"flood_{i}")
        outcome.disjunct(f"held_{i}", wall + basin >= flood)
        outcome.disjunct(f"over_{i}", wall + basin <= flood)
    built.require(f"atmost(12, {', '.join(f'over_{i}' for i in range(len(floods)))})")
    built.minimize(2 * wall + basin)
    best = 2 * (sorted(floods)[-13] - 5) + 5
    result = disyunta.solve(built, seed=1, target=best, start={"wall": 100})
    assert result.objective == pytest.approx(best)
    assert result.found_by == "choosing and solving by turns"
