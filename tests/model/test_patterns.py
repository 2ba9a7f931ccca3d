from itertools import combinations, product

import numpy as np
import pytest

import disyunta
from disyunta import InputError, Problem
from disyunta import math as dm
from disyunta.model.building.problem import freeze
from disyunta.model.results.recheck import recheck

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def allows(problem, *point):
    """Whether any selection makes the point feasible."""
    problem.minimize(0)
    model = freeze(problem)
    return any(recheck(model, point, choice).feasible for choice in product(*model.spans))


def test_no_overlap_orders_jobs_and_its_disjuncts_serve_in_logic(tmp_path):
    problem = Problem()
    hours = {"cut": 3, "drill 2": 2, "paint": 4}
    start = problem.continuous("start", 0, 9, index=hours)
    before = problem.no_overlap("saw", start, dict(reversed(hours.items())))
    problem.minimize((start + hours).sum())
    problem.require(before["paint", "cut"])
    result = disyunta.solve(problem, seed=1)
    assert result[start] == pytest.approx([6, 0, 2])
    assert result.selected["saw_cut_paint"] == "saw_paint_before_cut"
    problem.save(tmp_path / "p.toml")
    assert disyunta.load(tmp_path / "p.toml") == problem


def test_no_overlap_2d_packs_a_strip():
    problem = Problem()
    width, height = np.array([2, 2, 4]), np.array([3, 3, 1])
    x, y = problem.continuous("x", 0, 4 - width, shape=3), problem.continuous("y", 0, 9, shape=3)
    left, below = problem.no_overlap_2d("apart", x, y, width, height)
    top = problem.continuous("top", 0, 9)
    problem.constrain(y + height <= top)
    problem.minimize(top)
    result = disyunta.solve(problem, seed=1)
    assert result.objective == pytest.approx(4)
    for a, b in combinations(range(3), 2):
        assert sum(result[left[a, b], left[b, a], below[a, b], below[b, a]]) == 1


@pytest.mark.parametrize(
    "premise",
    [
        lambda n, d: n >= 2,
        lambda n, d: n <= 1.5,
        lambda n, d: n == 0,
        lambda n, d: n == 2,
        lambda n, d: n == 3,
        lambda n, d: n == 7,
        lambda n, d: 2 * n - 1 >= abs(n - 3),
        lambda n, d: d >= 0.5,
        lambda n, d: d == 0.5,
        lambda n, d: d <= 0.75,
    ],
)
def test_if_then_is_exact_on_whole_and_discrete_values(premise):
    problem = Problem()
    n, d = problem.integer("n", 0, 3), problem.discrete("d", [0.25, 0.5, 0.75])
    problem.if_then("rule", premise(n, d), problem.binary("b") == 1)
    for point in product(range(4), [0.25, 0.5, 0.75]):
        assert allows(problem, *point, 1)
        assert allows(problem, *point, 0) == (not premise(*point))


def test_if_then_keeps_its_margin():
    problem = Problem()
    x, y = problem.continuous("x", 0, 9), problem.continuous("y", 0, 9)
    hot = problem.if_then("hot", x >= 5, y <= 2, margin=0.01)
    problem.maximize(x + y)
    result = disyunta.solve(problem, seed=1)
    assert (result[x, y], result[hot]) == (pytest.approx([4.99, 9]), False)


def test_if_then_takes_arrays_of_binaries_and_of_disjuncts():
    problem = Problem()
    shut = problem.binary("shut", shape=2)
    ship = problem.continuous("ship", 0, 1, shape=(2, 1))
    idle = problem.if_then("idle", shut, ship <= 0)
    problem.if_then("both", idle[0] & idle[1], "ship_0_0 >= 1")
    for point in product([0, 1], repeat=4):
        a, b, p, q = point
        assert allows(problem, *point) == (not ((a and p) or (b and q) or (a and b)))


def test_zero_or_range():
    problem = Problem()
    power = problem.continuous("power", 0, 100, index=["coal", "gas", "oil"])
    on = problem.zero_or_range("unit #1", power, [40, 20, 10], [90, 50, np.inf], cost=[30, 5, 1])
    problem.constrain(power.sum() == 95)
    problem.require(dm.atmost(2, on), on[:1].implies(~on[1:2]))
    problem.minimize([1, 2, 3] @ power)
    result = disyunta.solve(problem, seed=1)
    assert result[power] == pytest.approx([85, 0, 10])
    assert (result[on].tolist(), result.objective) == ([True, False, True], pytest.approx(146))


@pytest.mark.parametrize(
    ("xs", "ys", "on", "off"),
    [
        ([0, 2, 6], [1, 5, 3], [(1, 3), (2, 5), (5, 3.5)], [(1, 4), (4, 3), (7, 3)]),
        ([0, 0, 4], [0, 3, 5], [(0, 0), (0, 3), (2, 4)], [(0, 1), (2, 0)]),
        ([0, 2, 2, 4], [1, 1, 3, 3], [(2, 1), (2, 3), (3, 3)], [(2, 2), (3, 1)]),
        ([1, 3], [0, 4], [(2, 2)], [(2, 3), (0, 0)]),
    ],
)
def test_piecewise_is_the_graph_of_the_function(xs, ys, on, off):
    problem = Problem()
    problem.piecewise("f", problem.continuous("x", 0, 9), xs, ys)
    assert [allows(problem, *point) for point in on + off] == [True] * len(on) + [False] * len(off)


def test_piecewise_of_an_array_takes_a_table_for_each():
    problem = Problem()
    buy = problem.continuous("buy", 0, 10, index=["a", "b"])
    cost = problem.piecewise("cost", buy, [0, 4, 10], {"b": [0, 12, 15], "a": [0, 8, 20]})
    problem.constrain(buy.sum() == 12)
    problem.minimize(cost.sum())
    assert disyunta.solve(problem, seed=1)[cost] == pytest.approx([4, 15])


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda p, x: p.if_then("r", x[0] >= 1, x[1] <= 0), "margin="),
        (lambda p, x: p.if_then("r", x[0], x[1] <= 0), "must be one comparison"),
        (lambda p, x: p.if_then("r", x >= 1, x[:1] <= 0, margin=1), "must begin with"),
        (lambda p, x: p.no_overlap("r", x, [1, 2, 3]), "does not fit"),
        (lambda p, x: p.no_overlap("r", x, [1, -2]), "negative"),
        (lambda p, x: p.no_overlap("r", x[:, None], 1), "one start for each"),
        (lambda p, x: p.no_overlap(x, x, 1), "must be some text"),
        (lambda p, x: p.zero_or_range("r", x, 2, 3), "x_1 leaves out 0"),
        (lambda p, x: p.zero_or_range("r", x[0], 3, 2), "reversed"),
        (lambda p, x: p.piecewise("r", x, [[0, 1], [1, 0]], [0, 1]), "of r_1 must rise"),
        (lambda p, x: p.piecewise("r", x, [0, 1, 2], [0, 1]), "a value for each"),
    ],
)
def test_misuse_is_named_and_adds_nothing(misuse, message):
    problem = Problem()
    x = problem.continuous("x", [0, 1], 5, shape=2)
    problem.minimize(0)
    before = freeze(problem)
    with pytest.raises(InputError, match=message):
        misuse(problem, x)
    assert freeze(problem) == before
