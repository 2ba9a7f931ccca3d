"""What ends a search, and models that are Python functions."""

import math
import time
from random import Random

import pytest

import disyunta
from benchmarks.generators import generate
from disyunta import Problem


def simulation(watch=lambda x: None):
    """The optimum is 1.09, at a = 2, b = 1 and n = 4."""

    def cost(x):
        watch(x)
        return (x["a"] - 1) ** 2 + (x["b"] - 1) ** 2 + (x["n"] - 4.3) ** 2

    def room(x):
        watch(x)
        return 2 - x["a"]

    problem = Problem()
    problem.continuous("a", -5, 5)
    problem.continuous("b", 1, 5)
    problem.integer("n", -50, 50)
    problem.minimize(cost)
    side = problem.disjunction("side")
    side.disjunct("left", "a <= -1")
    side.disjunct("right", room)
    return problem


def market_split():
    """A small integer program that takes HiGHS very long."""
    draw, problem = Random(1), Problem()
    xs = [problem.binary(f"x{j}") for j in range(50)]
    misses = []
    for _ in range(6):
        weights = [draw.randint(0, 99) for _ in xs]
        misses.append(abs(sum(w * x for w, x in zip(weights, xs, strict=True)) - sum(weights) // 2))
    problem.minimize(sum(misses))
    return problem


def test_functions_are_minimised_and_see_only_points_of_the_domain():
    seen = []
    result = disyunta.solve(simulation(seen.append), seed=1, max_evaluations=1500)
    assert result.objective == pytest.approx(1.09, abs=1e-6)
    assert all(x["n"].is_integer() and -5 <= x["a"] <= 5 and 1 <= x["b"] <= 5 for x in seen)


@pytest.mark.parametrize("budget", [2, 3, 5, 17, 60, 300])
def test_the_budget_counts_every_call(budget):
    seen = []
    result = disyunta.solve(simulation(seen.append), seed=1, max_evaluations=budget)
    assert result.stopped == "evaluation-limit"
    assert len(seen) <= result.evaluations <= budget


def test_a_function_with_no_slope():
    problem = Problem()
    x, y = problem.continuous("x", -100, 100), problem.continuous("y", -100, 100)
    problem.minimize(disyunta.math.function(lambda a, b: (a // 1 - 20) ** 2 + abs(b // 1), x, y))
    assert disyunta.solve(problem, seed=1, target=0).objective == 0


def test_a_function_that_is_undefined_in_places():
    problem = Problem()
    x = problem.continuous("x", -10, 10)
    problem.minimize(disyunta.math.function(lambda v: v - 2 * math.log(v - 3), x))
    assert disyunta.solve(problem, seed=1, max_evaluations=500).x["x"] == pytest.approx(5, abs=1e-4)


def test_a_functions_own_error_reaches_the_caller():
    with pytest.raises(KeyError, match="missing"):
        disyunta.solve(simulation(lambda x: x["missing"]), seed=1)


@pytest.mark.parametrize(
    "build",
    [
        market_split,
        lambda: simulation(lambda x: time.sleep(0.05)),
        lambda: generate("job-shop", 3, 1),
    ],
)
def test_the_clock_ends_a_search_that_would_go_on(build):
    result = disyunta.solve(build(), seed=1, time_limit=0.5)
    assert result.stopped == "time-limit"
    assert result.status not in ("optimal", "infeasible")


def test_no_time_at_all_still_gives_a_result():
    result = disyunta.solve("example-1", seed=1, time_limit=1e-9)
    assert (result.stopped, list(result.x)) == ("time-limit", ["x1", "x2"])


def test_a_callback_sees_each_improvement_and_can_stop():
    seen = []
    problem = generate("job-shop", 2, 1)
    result = disyunta.solve(problem, seed=1, callback=lambda r: seen.append(r) or len(seen) == 3)
    assert seen[0].objective > seen[1].objective > seen[2].objective == result.objective
    assert (seen[0].stopped, result.stopped) == ("running", "callback")


def test_an_unreachable_target_does_not_keep_it_going():
    assert disyunta.solve("example-1", seed=1, target=0).objective == pytest.approx(3.5)


def test_an_interrupt_in_a_function_returns_the_best_point_so_far():
    seen = []

    def watch(x):
        seen.append(x)
        if len(seen) == 200:
            raise KeyboardInterrupt

    result = disyunta.solve(simulation(watch), seed=1)
    assert (result.status, result.stopped) == ("feasible", "interrupted")


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0}, {"time_limit": math.nan}, {"target": "3"}, {"max_evaluations": 0},
        {"seed": -1}, {"method": "big-m"}, {"callback": 3},
        {"max_evaluations": 9, "method": "hull"},
    ],
)  # fmt: skip
def test_a_bad_option_is_named(options):
    with pytest.raises(disyunta.InputError, match=next(iter(options))):
        disyunta.solve("example-1", **options)
