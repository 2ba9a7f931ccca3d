import numpy as np
import pandas as pd
import pytest

import disyunta
from disyunta import InputError, Problem
from disyunta.model.building.problem import freeze

SITES = ["north", "south"]


@pytest.fixture
def problem():
    return Problem()


@pytest.fixture
def x(problem):
    x = problem.continuous("x", 0, 9, index=SITES)
    problem.maximize(x.sum())
    return x


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (lambda x: [x.sum() <= 3], "c"),
        (lambda x: [x <= pd.Series({"south": 1, "north": 2})], "c[north] c[south]"),
        (lambda x: [x[:, None] <= np.ones(2)], "c[north,0] c[north,1] c[south,0] c[south,1]"),
        (lambda x: [x[0] <= 1, x[1] <= 1], "c[0] c[1]"),
        (lambda x: [(v <= 1 for v in x)], "c[0] c[1]"),
        (lambda x: [{("a", 1): x[0] <= 1, ("b", 2): x[1] <= 1}], "c[a,1] c[b,2]"),
        (lambda x: [{"low": x >= 1, "all": x.sum() <= 5}], "c[low,north] c[low,south] c[all]"),
        (lambda x: ["1 <= x_north <= 2"], "c[0] c[1]"),
        (lambda x: [lambda v: v["x_north"] - 1], "c"),
    ],
)
def test_rows_are_named_by_their_labels(problem, x, given, names):
    problem.constrain(x[0] >= 0)
    problem.constrain(*given(x), name="c")
    model = freeze(problem)
    numbers, axes = model.rows_named("c")
    assert [model.rows[r].name for r in numbers] == names.split()
    assert np.prod([axis.size for axis in axes]) == len(numbers) == len(model.rows) - 1


def test_violations_use_names_in_general_and_in_disjuncts(problem, x):
    problem.constrain(x >= [1, 10], name="need")
    mode = problem.disjunction("mode")
    for word in ("fast", "slow"):
        mode.disjunct(word, (x["north"] >= 20).named(f"{word} floor"), f"{word} cap: x_south <= 9")
    found = disyunta.solve(problem, seed=1).violations
    assert "need[south]: x_south >= 10" in found
    assert {"fast: fast floor: x_north >= 20", "slow: slow floor: x_north >= 20"} & set(found)


def test_contradictory_logic_is_named(problem, x):
    on = problem.zero_or_range("unit", x, 1, 5)
    problem.require(on, name="running")
    problem.require("rest: not unit_south_on")
    with pytest.raises(InputError, match=r"'running\[south\]: unit_south_on', 'rest: not"):
        disyunta.run(problem)


def test_the_consequences_of_an_array_of_premises_keep_their_names(problem, x):
    problem.if_then("shut", problem.binary("b", index=SITES[::-1]), (x <= 0).named("idle"))
    model = freeze(problem)
    assert [model.rows[r].left.name for r in model.rows_named("idle")[0]] == ["x_north", "x_south"]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda p, x: p.constrain(x <= 2, name="cap"), "two constraints or rules are named 'cap'"),
        (lambda p, x: p.constrain(x[0] <= 2, name="cap[south]"), "two constraints"),
        (lambda p, x: p.constrain(x <= 2, name=" "), "some text"),
        (lambda p, x: p.constrain((x <= 2).named("a"), name="b"), "a name of its own"),
        (
            lambda p, x: p.constrain({"k": x[0] <= 1, "m": x[1]}, name="c"),
            r"c\[m\]: x_south is not",
        ),
        (lambda p, x: p.constrain("x_east <= 1", name="c"), "c: .*unknown name"),
        (lambda p, x: freeze(p).rows_named("cup"), "did you mean 'cap'"),
    ],
)
def test_misuse_is_named_and_adds_nothing(problem, x, misuse, message):
    problem.constrain(x <= 1, name="cap")
    before = freeze(problem)
    with pytest.raises(InputError, match=message):
        misuse(problem, x)
    assert freeze(problem) == before
    problem.constrain(x <= 1, name="c")
