import datetime
import math
import operator
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import disyunta
from disyunta import InputError, Problem
from disyunta import math as dm
from disyunta.model.building.problem import freeze
from disyunta.model.results.recheck import recheck
from disyunta.model.trees.logic import satisfies
from disyunta.model.trees.printer import row_text

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ITEMS = ["bolt", "nut"]


@pytest.fixture
def p():
    return Problem()


@pytest.fixture
def x(p):
    x = p.continuous("x", 0, 10, index=ITEMS)
    p.maximize(x.sum())
    return x


def rows(problem):
    return [row_text(row) for row in freeze(problem).rows]


def test_rules_that_hold_trivially_add_nothing(p, x):
    p.constrain(sum([]) <= 3, x[0] <= math.inf, np.float64(-np.inf) <= x[0], np.array([1]) >= 0)
    p.constrain(x <= pd.Series({"nut": np.inf, "bolt": 4}))
    p.require(dm.atmost(1, []), dm.exactly(0, []), (x[0] <= math.inf) | (x[1] <= 1))
    assert (rows(p), freeze(p).logic) == (["x_bolt <= 4"], ())


def test_a_mask_takes_out_gaps_in_the_data(p, x):
    limit = pd.Series({"nut": np.nan, "bolt": 4})
    known = limit.notna()
    p.constrain((x <= limit)[known], np.where(known, x >= limit, True))
    p.constrain((limit * x).where(known).sum() <= 1)
    assert sorted(rows(p)) == ["4*x_bolt + 0 <= 1", "x_bolt <= 4", "x_bolt >= 4"]


def test_one_with_a_name_keeps_its_place(p, x):
    p.constrain(x <= [np.inf, 4], name="cap")
    assert (freeze(p).rows_named("cap")[0], disyunta.solve(p, seed=1).objective) == ([0, 1], 14)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (
            lambda p, x: p.constrain({"top": x[0] >= 1, "low": sum([]) >= 1}),
            r"at \['low'\]: .*false",
        ),
        (lambda p, x: p.constrain(x >= [1, np.inf], name="need"), r"need\[nut\]: x_nut >= inf can"),
        (lambda p, x: p.require(dm.atleast(1, []), name="staffed"), r"staffed: .*atleast\(1\) can"),
        (lambda p, x: p.constrain(x <= [1, np.nan]), r"at \['nut'\]: .* not nan"),
        (lambda p, x: p.constrain(x * [1, np.inf] <= 1), "not inf"),
        (lambda p, x: p.require(x[0] | x[1]), "x_bolt is not one"),
        (lambda p, x: p.require(x[0] <= 2 | x[1] <= 1), "in brackets"),
        (lambda p, x: p.minimize(x[0] ^ x[1]), r"\*\*"),
        (lambda p, x: p.require(x[0] <= 1, ~(x[0] >= 2)), "margin="),
        (lambda p, x: p.require((x[0] >= 2).implies(x[1] <= 1)), "margin="),
        (lambda p, x: p.require(Problem().binary("b") | (x[0] <= 1)), "another problem"),
        (lambda p, x: x[0] + (x[1] <= 1), "if_then returns"),
    ],
)
def test_misuse_is_named_and_adds_nothing(p, x, misuse, message):
    before = freeze(p)
    with pytest.raises(InputError, match=message):
        misuse(p, x)
    assert freeze(p) == before


def test_what_fails_trivially_and_is_kept_draws_a_warning(p, x):
    with pytest.warns(UserWarning, match=r"at \['washer'\]: 0 >= 1 can never hold"):
        p.constrain(x.reindex([*ITEMS, "washer"]) >= 1)
    with pytest.warns(UserWarning, match="the disjunct 'bare' cannot be selected"):
        p.disjunction("shelf").disjunct("bare", sum([]) >= 1)
    assert rows(p)[-2:] == ["0 >= 1", "1 <= 0"]


LEAVES = [
    lambda v: v["a"],
    lambda v: v["b"],
    lambda v: v["d"],
    lambda v: v["n"] >= 1,
    lambda v: v["n"] == 1,
    lambda v: v["n"] + v["a"] <= 1,
    lambda v: v["n"] <= math.inf,
]
OPERATORS = {
    "and": (operator.and_, operator.and_),
    "or": (operator.or_, operator.or_),
    "xor": (operator.xor, operator.xor),
    "implies": (lambda a, b: a.implies(b), operator.le),
    "iff": (lambda a, b: a.iff(b), operator.eq),
    "not": (lambda a, _: ~a, lambda a, _: not a),
    "atmost": (lambda *each: dm.atmost(1, each), lambda *each: sum(each) <= 1),
    "atleast": (lambda *each: dm.atleast(1, each), lambda *each: sum(each) >= 1),
    "exactly": (lambda *each: dm.exactly(1, each), lambda *each: sum(each) == 1),
}
FORMULAS = st.recursive(
    st.integers(0, len(LEAVES) - 1),
    lambda inner: st.tuples(st.sampled_from(list(OPERATORS)), inner, inner),
    max_leaves=4,
)


def evaluated(formula, values, plainly):
    if isinstance(formula, int):
        return bool(LEAVES[formula](values)) if plainly else LEAVES[formula](values)
    op, *args = formula
    return OPERATORS[op][plainly](*(evaluated(arg, values, plainly) for arg in args))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(FORMULAS, st.sampled_from(["rule", "number", "premise"]))
def test_logic_allows_just_the_points_that_satisfy_it(formula, use):
    p = Problem()
    v = {"a": p.binary("a"), "b": p.binary("b"), "n": p.integer("n", 0, 2)}
    either = p.disjunction("either")
    v["d"], _ = either.disjunct("d"), either.disjunct("e")
    p.minimize(0)
    rule, is_impossible = evaluated(formula, v, False), False
    try:
        if use == "premise":
            p.require(p.if_then("r", rule))
        else:
            p.require(rule) if use == "rule" else p.constrain(2 * (rule & True) >= 1)
    except (InputError, UserWarning) as error:
        assert "can never hold" in str(error)
        is_impossible = True
    model = freeze(p)
    choices = [each for each in product(*model.spans) if satisfies(model, each)]
    flags = list(product([0, 1], repeat=len(model.variables) - 3))
    for a, b, n, d in product([0, 1], [0, 1], range(3), [0, 1]):
        tried = product(flags, (each for each in choices if each[0] == 1 - d))
        allowed = any(recheck(model, (a, b, n, *more), each).feasible for more, each in tried)
        truth = evaluated(formula, {"a": a, "b": b, "n": n, "d": d}, True)
        assert (allowed and not is_impossible) == truth


def test_logic_takes_its_simplest_form(p, x):
    a, b = p.binary("a"), p.binary("b")
    p.require(a.implies(b), dm.atmost(1, a, b), (x[0] <= 2) | ((x[1] <= 1) & a))
    assert rows(p) == ["1 - a + b >= 1", "a + b <= 1", "x_bolt <= 2", "x_nut <= 1", "a == 1"]
    assert (len(freeze(p).disjunctions), freeze(p).logic) == (1, ())


def test_a_disjunct_that_is_added_later_sets_the_number_too(p, x):
    mode = p.disjunction("mode")
    slow = mode.disjunct("slow", x <= 1)
    p.maximize(x.sum() + 5 * slow)
    fast = mode.disjunct("fast", (x[0] <= 1) | (x[1] <= 2))
    result = disyunta.solve(p, seed=1)
    assert (result.objective, result[5 * slow + fast], result[x[0] >= 10]) == (12, 1, True)
    assert [slow, fast].index(fast) == 1 and slow != fast and {slow: 1}[slow] == 1


@pytest.mark.parametrize("wrap", [lambda each: np.array(each, object), pd.Series])
def test_disjuncts_that_numpy_compared_are_not_dropped_in_silence(wrap, p, x):
    one, other = ([p.disjunction(f"d{k}").disjunct(f"on{k}", x <= k)] for k in (1, 2))
    with pytest.warns(UserWarning, match="constrains nothing"):
        p.constrain(wrap(one) != wrap(other))
    p.constrain(np.asarray(wrap(one)) ^ np.asarray(wrap(other)))
    assert len(freeze(p).logic) == 1


HOUR = np.timedelta64(3600 * 10**9, "ns")
TIMES = [
    HOUR,
    pd.Timedelta(HOUR),
    datetime.timedelta(hours=1),
    np.datetime64("2030-01-01", "ns"),
    pd.Timestamp("2030-01-01", tz="UTC"),
    datetime.date(2030, 1, 1),
]


@pytest.mark.parametrize("time", TIMES, ids=repr)
def test_times_are_not_numbers(p, x, time):
    many = [[time] * 2, np.array([time] * 2), pd.Series(time, ITEMS), dict.fromkeys(ITEMS, time)]
    uses = [
        lambda t: x[0] <= t,
        lambda t: t * x[0],
        lambda t: t + x,
        lambda t: x - t,
        lambda t: p.continuous("y", 0, t, index=ITEMS),
        lambda t: p.zero_or_range("z", x, 0, t),
        lambda t: p.no_overlap("z", x, t),
        lambda t: disyunta.solve(p, start={"x": t} if t is not time else {"x_nut": t}),
    ]
    singly = [lambda t: p.continuous("y", 0, t), lambda t: p.discrete("y", [t])]
    for use, value in [*product(uses, [time, *many]), *product(singly, [time])]:
        with pytest.raises(InputError, match=r"/ np.timedelta64\(1"):
            use(value)


@pytest.mark.parametrize(
    ("index", "key", "picked"),
    [
        (pd.date_range("2030-01-30", periods=3), "2030-01-31", 1),
        (pd.date_range("2030-01-30", periods=3), "2030-01", [0, 1]),
        (pd.date_range("2030-01-30", periods=3), ["2030-02-01", "2030-01-30"], [2, 0]),
        (pd.date_range("2030-01-30", periods=3), np.datetime64("2030-01-31", "ns"), 1),
        (pd.date_range("2030-01-30", periods=3, freq="12h", tz="CET"), "2030-01-30 12:00", 1),
        (pd.date_range("2030-01-30", periods=3, freq="12h"), "2030-01-30", [0, 1]),
        (pd.period_range("2030-01", periods=3, freq="M"), "2030-03", 2),
        (pd.to_timedelta([1, 2], "h"), "2h", 1),
        (np.array([1, 2]) * HOUR, "2:00:00", 1),
        (np.array(["2030-01-01", "2030-01-02"], "datetime64[ns]"), "2030-01-02", 1),
        ([datetime.date(2030, 1, 1), datetime.date(2030, 1, 2)], "2030-01-02", 1),
        ([datetime.time(8), datetime.time(9, 30)], "09:30", 1),
        (
            pd.MultiIndex.from_product([["ab"], pd.date_range("2030", periods=2)]),
            ("ab", "2030-01-02"),
            1,
        ),
    ],
)
def test_times_are_picked_by_their_text(p, index, key, picked):
    y = p.binary("y", index=index)
    assert repr(y[key]).strip("[]") == ", ".join(map(repr, np.ravel(y.to_numpy()[picked])))


@pytest.mark.parametrize("method", ["hybrid", "bigm", "hull"])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
@pytest.mark.parametrize("form", ["level", "zero", "variable"])
def test_a_margin_is_raised_to_one_that_is_kept(p, method, unit, form):
    large, small = p.continuous("large", 0, 100 * unit), p.continuous("small", 0, 40 * unit)
    staff = p.integer("staff", 0, 5)
    p.constrain(large + small >= 120 * unit)
    premise = {
        "level": large >= 80 * unit,
        "zero": large - 80 * unit >= 0,
        "variable": large >= 2 * small,
    }
    with pytest.warns(UserWarning, match="margin=.* is used"):
        p.if_then("watch", premise[form], staff >= 3, margin=1e-12 * unit)
    p.minimize(large / unit + 10 * staff)
    assert disyunta.solve(p, seed=1, method=method).objective == pytest.approx(110)


def test_a_tiny_margin_on_whole_numbers_is_exact(p, x):
    p.if_then("r", p.integer("n", 0, 9) >= 3, x[0] <= 1, margin=1e-9)
    assert rows(p)[-1] == "n <= 2"


@pytest.mark.parametrize(
    "table",
    [
        dict,
        pd.Series,
        lambda curves: [curves[item] for item in ITEMS],
        lambda curves: pd.DataFrame([pd.Series(each) for each in curves.values()], list(curves)),
        lambda curves: pd.DataFrame({item: pd.Series(each) for item, each in curves.items()}),
    ],
)
def test_curves_may_be_ragged(p, x, table):
    xs, ys = {"nut": [0, 2, 10], "bolt": [0, 10]}, {"bolt": [0, 20], "nut": [0, 2, 42]}
    cost = p.piecewise("cost", x, table(xs), table(ys))
    p.constrain(x.sum() == 5)
    p.minimize(cost.sum())
    assert disyunta.solve(p, seed=1)[cost] == pytest.approx([6, 2])


def test_groups(p):
    lanes = pd.MultiIndex.from_tuples([("b", "x"), ("a", "x"), ("a", "y")], names=["from", "to"])
    f = p.binary("f", index=lanes)
    by_origin = "[f_a_x + f_a_y, f_b_x]"
    for by in ("from", 0, ["from"], ["q", "p", "p"], pd.Series(["q", "p", "p"]), lambda k: k[0]):
        assert repr(f.groupby(by).sum()) == by_origin
    region = pd.Series({"a": 1, "c": 3, "b": 2}).rename_axis("from")
    assert repr(f.groupby(region).sum()) == repr(f.groupby(level="from").sum()) == by_origin
    assert f.groupby(["to", "from"]).max().index == [("x", "a"), ("x", "b"), ("y", "a")]
    assert [(key, part.size) for key, part in f.groupby("to")] == [("x", 2), ("y", 1)]
    with pytest.raises(InputError, match="did you mean 'from'"):
        f.groupby("form")
    with pytest.warns(UserWarning, match="has no group"):
        assert repr(f.groupby(["p", None, "p"]).sum()) == "[f_b_x + f_a_y]"


def test_tables_have_the_labels_and_their_names(p):
    cap = pd.DataFrame(
        [[1.0, 2.0], [3, 4]], pd.Index(ITEMS, name="item"), pd.date_range("2030", periods=2)
    )
    y = p.continuous("y", 0, cap, index=cap)
    cube = p.continuous("c", 0, 1, index=(cap.index, ["k"], range(2)))
    on = p.zero_or_range("on", y.sum(axis=1), 1, 9)
    p.maximize(y.sum() + cube.sum())
    result = disyunta.solve(p, seed=1)
    pd.testing.assert_frame_equal(result.table(y), cap, check_freq=False)
    pd.testing.assert_series_equal(result.table(y.sum(axis=1)), cap.sum(axis=1))
    pd.testing.assert_series_equal(result.table(on), pd.Series(True, cap.index))
    assert result.table(cube)["nut", "k", 1] == result.table({"one": cube[0, 0, 0]})["one"] == 1


@pytest.mark.parametrize(
    "start",
    [
        [3, 7],
        pd.Series({"nut": 7, "bolt": 3}),
        {"nut": 7, "bolt": 3},
        xr.DataArray([7, 3], {"item": ["nut", "bolt"]}),
    ],
)
def test_a_start_is_matched_by_label(p, x, start, tmp_path):
    p.save(tmp_path / "p.toml")
    for problem in [p] if isinstance(start, list | dict) else [p, tmp_path / "p.toml"]:
        first = disyunta.solve(problem, seed=1, start={"x": start}, callback=lambda _: True)
        assert first[x].tolist() == [3, 7]
    with pytest.raises(InputError, match=r"the start of x: .*only one has 'nut'"):
        disyunta.solve(p, start={"x": pd.Series({"bolt": 1, "nuts": 2})})


def test_all_of_these_save_and_are_identical_on_both_engines(p, x, tmp_path):
    b = p.binary("b", index=ITEMS)
    opened = p.zero_or_range(7, x, 1, 10)
    machine = p.disjunction(np.int64(1))
    first, _ = machine.disjunct(1, (x <= [np.inf, 8]).named("cap")), machine.disjunct(2.0)
    p.require(b.implies(opened), first | b[0], (x[0] >= 3).implies(x[1] <= 6), margin=0.01)
    p.constrain(opened.groupby(["k", "k"]).sum() + first <= 2, name=2030)
    wear = p.piecewise("wear", x, [[0, 10], [0, 5, 10]], [[0, 1], [0, 1, 4]])
    p.maximize(np.where([True, False], [2, np.nan] * x, x).sum() - (3 * opened + wear - b).sum())
    p.save(tmp_path / "p.toml")
    assert disyunta.load(tmp_path / "p.toml") == p
    disyunta.assert_identical(tmp_path / "p.toml", seed=1, population=20, generations=3)
    for method in ("hybrid", "bigm", "hull"):
        assert disyunta.solve(p, seed=1, method=method).objective == pytest.approx(19.4)
