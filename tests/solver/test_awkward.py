"""Models that strain a solver: kinks, infinite bounds, heavy logic, no solution."""

import math
from itertools import combinations, pairwise
from math import inf

import pytest

import disyunta
from disyunta import Problem
from disyunta.solver.backends import tasks


def problem_of(objective, *rows, **variables):
    """Bounds that are ints make an integer variable; a set makes a discrete one."""
    problem = Problem()
    for name, domain in variables.items():
        if isinstance(domain, set):
            problem.discrete(name, domain)
        elif name in "nmk":
            problem.integer(name, *domain)
        else:
            problem.continuous(name, *domain)
    problem.minimize(objective)
    problem.constrain(rows)
    return problem


FREE, WIDE = (-inf, inf), (-1e9, 1e9)
CASES = {
    "free quadratic": (problem_of("(x - 3e4)^2 + (y + x)^2 + 1", x=FREE, y=FREE), 1),
    "free linear": (problem_of("x + y", "x - y >= 2", "x + 2*y >= 5", x=FREE, y=FREE), 4),
    "free integer": (problem_of("(n - 1234.4)^2", n=FREE), 0.16),
    "wide integers": (problem_of("n + m", "n*m >= 1000003", n=(1, 1e9), m=(1, 1e9)), 2001),
    "rosenbrock": (problem_of("100*(y - x^2)^2 + (1 - x)^2 + 1", x=WIDE, y=WIDE), 1),
    "rastrigin": (
        problem_of(
            " + ".join(f"({v} - 2)^2 - 10*cos(2*pi*({v} - 2))" for v in "xyz"),
            **dict.fromkeys("xyz", (-5, 5)),
        ),
        -30,
    ),
    "entropy": (problem_of("x*log(x) + y*log(y)", "x + y == 1", x=(0, 1), y=(0, 1)), -math.log(2)),
    "exponential": (problem_of("exp(x) + exp(-2*x)", x=WIDE), 3 / 2 ** (2 / 3)),
    "repeated equality": (
        problem_of("x + y", "x^2 + y^2 == 2", "2*x^2 + 2*y^2 == 4", x=(-9, 9), y=(-9, 9)),
        -2,
    ),
    "square system": (problem_of("x", "x*y == 6", "x + y == 5", x=(0, 9), y=(0, 9)), 2),
    "kinks": (problem_of("abs(x - 1) + max(x, 2*y, 1)", "abs(x - y) >= 3", x=FREE, y=(0, 9)), 5),
    "floor": (problem_of("x", "floor(x/0.3) >= 7", x=(0, 9)), 2.1),
    "ceiling": (problem_of("5*ceil(x/3) - 2*x", x=(0, 10)), -3),
    "edge of a root": (problem_of("x + sqrt(3*x - 1)", x=(-5, 5)), 1 / 3),
    "pole": (problem_of("x + 4/x", "x >= 0", x=(-5, 5)), 4),
    "variable power": (problem_of("x^x", x=(0, 3)), math.exp(-1 / math.e)),
    "tiny scale": (problem_of("1e12*(x - 3e-7)^2 + 1", x=(0, 1e-6)), 1),
    "huge scale": (problem_of("x/1e8 + 4e8/x", x=(1, 1e12)), 4),
    "constant": (problem_of("7", x=(1, 1)), 7),
    "listed values": (problem_of("(d*e - 20)^2 + d", d={1, 2.5, 7, 8}, e={0.1, 3, 8}), 2.5),
    "slow loop": (problem_of("x", "x >= 0.999999*y + 1", "y >= x", x=(0, 1e9), y=(0, 1e9)), 1e6),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_reached(name):
    problem, optimum = CASES[name]
    result = disyunta.solve(problem, seed=1, target=optimum)
    assert result.feasible
    assert result.objective == pytest.approx(optimum, rel=1e-6)


def test_a_tiny_objective_is_still_minimised():
    problem = problem_of("1e-9*((x - 3)^2 + (n - 2.2)^2)", x=(0, 9), n=(0, 9))
    side = problem.disjunction("side")
    side.disjunct("low", "x <= 2.9", cost=2e-9)
    side.disjunct("high", "x >= 4")
    assert disyunta.solve(problem, seed=1).objective == pytest.approx(1.04e-9, rel=1e-6, abs=0)


def test_a_sum_of_5000_terms():
    problem = Problem()
    xs = [problem.continuous(f"x{i}", -9, 9) for i in range(5)]
    problem.minimize(" + ".join(f"(x{i % 5} - {i / 5000})^2" for i in range(5000)))
    result = disyunta.solve(problem, seed=1, target=416.66625)
    assert list(result.x.values()) == pytest.approx([0.4995 + i / 5000 for i in range(len(xs))])


def test_only_a_proof_is_called_optimal(monkeypatch):
    knapsack = problem_of("-5*n - 7*m - 3*k", "3*n + 5*m + 2*k <= 31", n=(0, 4), m=(0, 9), k=(0, 2))
    result = disyunta.solve(knapsack, seed=1)
    assert (result.status, result.stopped) == ("optimal", "proof")
    assert (result.objective, result.bound, result.gap) == (-47, -47, 0)
    curved = disyunta.solve("example-1", seed=1)
    assert (curved.status, curved.objective) == ("optimal", pytest.approx(3.5))
    monkeypatch.setitem(tasks.PACKAGES, "SCIP", "not_installed")
    curved = disyunta.solve("example-1", seed=1)
    assert curved.status == "feasible" and curved.bound < curved.objective


@pytest.mark.parametrize("row", ["x + y <= 1", "x^2 + y^2 <= 1"])
def test_the_closest_point_names_what_it_violates(row):
    problem = problem_of("x", row, "y <= 8", x=(0, 9), y=(0, 9))
    side = problem.disjunction("side")
    side.disjunct("far", "x >= 8")
    side.disjunct("near", "y >= 1.5")
    result = disyunta.solve(problem, seed=1)
    assert (result.status, result.selected) == ("infeasible", {"side": "near"})
    assert result.violations
    assert set(result.violations) <= {row, "near: y >= 1.5"}


@pytest.mark.parametrize("objective", ["log(x)", "x + log(-1)", "x/0"])
def test_an_objective_that_is_nowhere_defined(objective):
    result = disyunta.solve(problem_of(objective, x=(-5, -1)), seed=1)
    assert (result.feasible, result.objective) == (False, None)
    assert "undefined" in result.violations[0]


@pytest.mark.parametrize("objective", ["x - y", "x - n", "x^2 - y^2", "x^2 - sqrt(y)", "-log(y)"])
def test_an_unbounded_problem_is_called_so(objective):
    problem = problem_of(objective, "x + y + n >= 1", x=(0, 1), y=(0, inf), n=(0, inf))
    result = disyunta.solve(problem, seed=1)
    assert (result.status, result.stopped) == ("feasible", "unbounded")


def switches(problem, names, cost=0):
    for name in names:
        either = problem.disjunction(f"is_{name}")
        either.disjunct(name, cost=cost)
        either.disjunct(f"no_{name}")


def test_logic_may_link_more_selections_than_could_be_listed():
    problem = problem_of("x", x=(0, 1))
    names = [f"Y{i}" for i in range(60)]
    switches(problem, names, cost=1)
    problem.require(*(f"{a} or {b}" for a, b in pairwise(names)), f"atleast(9, {', '.join(names)})")
    assert disyunta.solve(problem, seed=1, target=30).objective == 30


def test_a_contradiction_that_propagation_cannot_see_is_named():
    problem = problem_of("x", x=(0, 1))
    switches(problem, ["other", *(f"P{i}_{h}" for i in range(9) for h in range(8))])
    problem.require("other or no_other")
    problem.require(*(" or ".join(f"P{i}_{h}" for h in range(8)) for i in range(9)))
    problem.require(*(f"atmost(1, {', '.join(f'P{i}_{h}' for i in range(9))})" for h in range(8)))
    with pytest.raises(disyunta.InputError, match=r"contradictory.*P0_0 or P0_1"):
        disyunta.solve(problem, seed=1)


def test_circles_are_packed_through_nonconvex_rows():
    problem = Problem()
    for i in range(5):
        problem.continuous(f"x{i}", 0, 1)
        problem.continuous(f"y{i}", 0, 1)
    problem.maximize(problem.continuous("gap", 0, 2))
    problem.constrain(
        f"(x{i} - x{j})^2 + (y{i} - y{j})^2 >= gap^2" for i, j in combinations(range(5), 2)
    )
    assert disyunta.solve(problem, seed=1, target=0.5**0.5).stopped == "target"
