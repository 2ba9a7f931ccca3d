import math
from random import Random

import disyunta
from disyunta import Problem
from disyunta.solver.relaxation.lp import Relaxation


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
