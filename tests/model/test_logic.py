import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disyunta
from disyunta import math as dm
from disyunta.engines.run import ENGINES, checked_engine
from disyunta.model.building.operators import Condition
from disyunta.model.building.problem import freeze
from disyunta.model.trees.logic import linked_groups, valid_selections
from disyunta.model.trees.tree import COUNTING, Logic
from disyunta.thesis.options import Options

SIZES = (2, 3, 2, 2)
NAMES = [[f"d{d}_{k}" for k in range(size)] for d, size in enumerate(SIZES)]
propositions = st.recursive(
    st.sampled_from([name for names in NAMES for name in names]),
    lambda inner: st.one_of(
        st.builds(Logic, st.just("not"), st.tuples(inner)),
        st.builds(
            Logic, st.sampled_from(["and", "or", "xor", "implies", "iff"]), st.tuples(inner, inner)
        ),
        st.builds(
            Logic, st.sampled_from(COUNTING), st.tuples(inner, inner, inner), st.integers(0, 3)
        ),
    ),
    max_leaves=6,
)


def holds(proposition, selected):
    if isinstance(proposition, str):
        return proposition in selected
    args = [holds(arg, selected) for arg in proposition.args]
    return {
        "not": not args[0],
        "and": all(args),
        "or": any(args),
        "xor": sum(args) % 2 == 1,
        "implies": args[-1] or not args[0],
        "iff": args[0] == args[-1],
        "exactly": sum(args) == proposition.count,
        "atmost": sum(args) <= proposition.count,
        "atleast": sum(args) >= proposition.count,
    }[proposition.op]


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=40)
@given(st.lists(propositions, min_size=1, max_size=3), st.integers(0, 1000))
def test_the_selection_is_that_of_brute_force(engine, logic, seed):
    # Each row is violated by 0 or 1 and each cost is whole, so sums are exact and ties are many.
    random = np.random.default_rng(seed)
    problem = disyunta.Problem()
    flags = [problem.binary(f"b{j}", decimals=0) for j in range(4)]
    problem.minimize(0)
    for d, names in enumerate(NAMES):
        disjunction = problem.disjunction(f"d{d}")
        for name in names:
            rows = [flag <= 0 for flag in flags if random.random() < 0.4]
            disjunction.disjunct(name, rows, cost=int(random.integers(3)))
    problem.require(*map(Condition, logic))
    model, options = freeze(problem), Options(seed=seed, population=12, generations=0)
    valid = [
        list(selection)
        for selection in itertools.product(*model.spans)
        if all(holds(p, {model.disjuncts[k].name for k in selection}) for p in logic)
    ]
    if not valid:
        with pytest.raises(disyunta.InputError, match="contradictory"):
            disyunta.run(problem, engine=engine)
        return
    (record,) = checked_engine(engine, model, options).observe(model, options)
    tables = (record[f"scores.{field}"] for field in ("sums", "costs", "chosen"))
    for sums, costs, chosen in zip(*tables, strict=True):
        best = min(valid, key=lambda s: (sums[1:][s].sum(), costs[s].sum()))
        assert (chosen - 1).tolist() == best


def switches(count):
    problem = disyunta.Problem()
    problem.maximize(problem.continuous("x", 0, 1))
    on = []
    for d in range(count):
        disjunction = problem.disjunction(f"switch{d}")
        on.append(disjunction.disjunct(f"on{d}", cost=d))
        disjunction.disjunct(f"off{d}")
    return problem, on


def test_groups_are_treated_apart():
    problem, on = switches(60)
    problem.require(*(a ^ b for a, b in zip(on[0::2], on[1::2], strict=True)))
    model = freeze(problem)
    assert [valid_selections(model, group).shape for group in linked_groups(model)] == [(2, 2)] * 30


def test_the_limit_counts_valid_selections_only():
    problem, on = switches(40)
    problem.require(dm.exactly(1, on))
    selected = disyunta.run(problem, generations=1).selected.values()
    assert [name for name in selected if name.startswith("on")] == ["on39"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_group_of_over_100_000_selections_runs(engine):
    problem, on = switches(17)
    problem.require(dm.atmost(16, on))
    result = disyunta.run(problem, engine=engine, population=4, generations=1)
    assert [name for name in result.selected.values() if name.startswith("off")] == ["off0"]


def test_a_group_past_the_limit_is_refused():
    problem, on = switches(60)
    problem.require(dm.atleast(1, on))
    with pytest.raises(disyunta.InputError, match="250,000"):
        disyunta.run(problem)
