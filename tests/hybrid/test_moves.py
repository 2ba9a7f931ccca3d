"""Problems that each need one kind of move."""

import math
from random import Random

import pytest

import disyunta
from disyunta import Problem
from disyunta.hybrid.ledger import Ledger, Limits
from disyunta.hybrid.neighbourhoods import Neighbourhoods
from disyunta.hybrid.relaxation import Relaxation
from disyunta.hybrid.workshop import Workshop
from disyunta.math import sin, sqrt
from disyunta.model.problem import freeze


def commitment(hours):
    """A dear unit and a cheap one, of which either meets the demand alone."""
    problem = Problem()
    power = [[problem.continuous(f"p{g}_{t}", 0, 10) for t in range(hours)] for g in range(2)]
    problem.minimize(sum(3 * dear + cheap for dear, cheap in zip(*power, strict=True)))
    problem.constrain(dear + cheap == 6 for dear, cheap in zip(*power, strict=True))
    for g, outputs in enumerate(power):
        for t, output in enumerate(outputs):
            state, start = problem.disjunction(f"u{g}_{t}"), problem.disjunction(f"s{g}_{t}")
            state.disjunct(f"on{g}_{t}", output >= 4)
            state.disjunct(f"off{g}_{t}", output == 0)
            start.disjunct(f"start{g}_{t}", cost=5)
            start.disjunct(f"stay{g}_{t}")
            problem.require(f"start{g}_{t} <-> on{g}_{t}" + (f" and off{g}_{t - 1}" if t else ""))
    return problem


def test_a_start_up_does_not_hold_its_unit_in_place():
    model = freeze(commitment(4))
    shop = Workshop(model, Ledger(model, 1, Limits(0.0)))
    hoods = Neighbourhoods(shop)
    assert {model.disjunctions[gene].name[0] for gene in hoods.genes} == {"u"}
    result = disyunta.solve(commitment(4), seed=1, target=29)
    selection = tuple(model.places[name][1] for name in result.selected.values())
    values = shop.home.copy()
    values[: len(result.x)] = list(result.x.values())
    solution = shop.accept(values, selection, math.inf)
    free = hoods.whole_chains(solution, hoods.genes[0], 2)
    change = hoods.keep_others(solution, free).plus(hoods.change_run(solution, hoods.genes[0]))
    state = shop.propagator.narrow(shop.root, *change)
    assert state.bounds()[0][:4].tolist() == [6, 6, 6, 6]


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
    assert disyunta.solve(problem, seed=1, callback=lambda r: r.objective < 2e-10).objective < 2e-10


def test_large_values_do_not_cost_the_relaxation_its_bound(monkeypatch):
    draw, problem = Random(1), Problem()
    outputs = [problem.continuous(f"p{g}", 0, 4e5) for g in range(20)]
    for g, p in enumerate(outputs):
        state = problem.disjunction(f"u{g}")
        cost = draw.uniform(2e5, 9e5) + draw.uniform(15, 28) * p + draw.uniform(1e-5, 8e-5) * p**2
        state.disjunct(f"on{g}", p >= 9e4, cost=cost)
        state.disjunct(f"off{g}", p == 0)
    problem.minimize(0)
    problem.constrain(sum(outputs) == 2.7e6)
    bounds, solve = [], Relaxation.solve

    def watched(relaxation, state):
        bounds.append((found := solve(relaxation, state))[0])
        return found

    monkeypatch.setattr(Relaxation, "solve", watched)
    assert disyunta.solve(problem, seed=1, max_evaluations=500).feasible
    assert min(bounds) > -math.inf
