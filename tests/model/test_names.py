import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disyunta
from disyunta import InputError, Problem
from disyunta.model.building.loading import loads
from disyunta.model.building.problem import freeze
from disyunta.model.files.writing import problem_text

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
    ("stated", "names"),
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
def test_rows_are_named_by_their_labels(problem, x, stated, names):
    problem.constrain(x[0] >= 0)
    problem.constrain(*stated(x), name="c")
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


def depots():
    problem = Problem("depots")
    days = [datetime.datetime(2030, 1, 1), pd.Timestamp("2030-01-01 08:30")]
    x = problem.continuous("x", 0, 9, index=(SITES, days))
    problem.maximize(x.sum())
    problem.constrain(x.sum() >= 1, "budget: 2*x_north_2030_01_01 <= 9")
    problem.constrain(x <= 5, name="capacity")
    problem.constrain({("a", 1): x[0, 0] >= 1, ("b", 2.5): x[1, 0] >= 1}, name="lane")
    size = problem.disjunction("size")
    small = size.disjunct("small one", "tight: 1 <= x_south_2030_01_01 <= 2")
    big = size.disjunct("big", (x["north"] >= 2).named("floor"), cost=-1)
    problem.require(small | big, (~big).named("no: big"))
    return problem


def test_a_stored_file_of_format_2_opens_with_its_names_shapes_and_labels():
    stored = disyunta.load(Path(__file__).parents[1] / "data/depots-format-2.toml")
    assert stored == depots()
    numbers, (sites, days) = freeze(stored).rows_named("capacity")
    assert (numbers, sites.labels) == ([2, 3, 4, 5], ("north", "south"))
    assert days.labels[1] == pd.Timestamp("2030-01-01 08:30")


LABELS = st.recursive(
    st.text(st.characters(codec="utf-8"), max_size=4) | st.integers() | st.floats() | st.dates()
    | st.datetimes() | st.times() | st.timedeltas() | st.none(),
    lambda inner: st.tuples(inner, inner),
    max_leaves=3,
)  # fmt: skip
NAMES = st.text("a1 :`[]'\n->é", min_size=1, max_size=6).filter(str.strip)


@settings(max_examples=100, deadline=None)
@given(st.lists(LABELS, max_size=4), NAMES, NAMES)
def test_any_names_and_labels_are_saved(labels, name, disjunct):
    problem = Problem()
    problem.minimize(x := problem.binary("x"))
    problem.constrain(dict.fromkeys(labels, x <= 1), name=name)
    problem.require(problem.disjunction("d").disjunct(disjunct), name=name + "!")
    assert loads(problem_text(freeze(problem))) == problem


def test_only_a_problem_with_names_takes_format_2(problem, x):
    problem.constrain({"a key is no name": x <= 1})
    assert "format" not in problem_text(freeze(problem))
    problem.constrain(x <= 1, name="cap")
    assert problem_text(freeze(problem)).startswith("format = 2\n")


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("format = 2", "format = 1", "write format = 2"),
        ("lane[a,1]", "lane[a,2]", r"lane: no constraint is named 'lane\[a,1\]'"),
        ("budget:", "lane:", "two constraints"),
        ("size = 2", "size = 2000", "more places"),
        ("size = 2", "labels = 2", "a list of labels"),
    ],
)
def test_bad_names_in_a_file_are_refused(right, wrong, message):
    with pytest.raises(InputError, match=message):
        loads(problem_text(freeze(depots())).replace(right, wrong))
