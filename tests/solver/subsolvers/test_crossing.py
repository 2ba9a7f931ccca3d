"""LPs on one selection at a time, for linear problems with thousands of disjunctions."""

import random

import pytest

import disyunta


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
    assert result.found_by == "crossing between disjuncts"
