import sys

import numpy as np
import pytest

import disyunta
from children import finished
from disyunta.model.code.arithmetic import round_half_away, round_share
from disyunta.model.trees.frozen import Variable
from disyunta.thesis.encoding import gene_count
from disyunta.thesis.options import Options
from disyunta.thesis.ranking import ranking


def test_halves_round_away_from_zero():
    values = [0.5, 1.5, 2.5, -0.5, -2.5, 0.49999999999999994, 2.0**52 + 1, -0.3]
    assert repr(round_half_away(np.array(values)).tolist()) == repr(
        [1.0, 2.0, 3.0, -1.0, -3.0, 0.0, 2.0**52 + 1, 0.0]
    )
    assert [round_share(v) for v in (2.5, 0.49999999999999994)] == [3, 0]


@pytest.mark.parametrize(
    ("lower", "upper", "decimals", "genes"),
    [
        (-2, 4, 2, 10),
        (0, 2, 2, 8),
        (0, 2.55, 2, 8),
        (0, 2.56, 2, 9),
        (1, 1, 4, 1),
        (0, 2**52 - 1, 0, 52),
    ],
)
def test_gene_counts(lower, upper, decimals, genes):
    assert gene_count(Variable("x", "continuous", lower, upper, decimals)) == genes


@pytest.mark.parametrize(
    ("upper", "message"), [(1e12, "more than 52 genes"), (np.inf, "none: wide")]
)
def test_variables_that_cannot_be_encoded_are_named(upper, message):
    problem = disyunta.Problem()
    problem.minimize(problem.continuous("wide", 0, upper))
    with pytest.raises(disyunta.InputError, match=message):
        disyunta.run(problem)


@pytest.mark.parametrize(
    ("psi", "expected"),
    [
        ([3, 1], [0.75, 0.25]),
        ([-1, -2, -4], [0.6, 0.4, 0]),
        ([-2, -2], [0.5, 0.5]),
        ([1, np.nan], [1, 0]),
    ],
)
def test_roulette(psi, expected):
    _, probability, _ = ranking(
        np.array(psi, float), np.zeros(len(psi)), Options(selection="roulette")
    )
    assert probability.tolist() == pytest.approx(expected, abs=1e-15)


def test_a_callback_sees_each_generation_and_can_stop():
    seen = []
    stopped = disyunta.run(
        "example-1", seed=1, callback=lambda r: seen.append(r) or r.generations == 4
    )
    assert [result.generations for result in seen] == [0, 1, 2, 3, 4]
    shorter = disyunta.run("example-1", seed=1, generations=4)
    assert (stopped.x, stopped.evaluations) == (shorter.x, shorter.evaluations)


def test_a_stalled_run_stops():
    seen = []
    result = disyunta.run("example-4", seed=1, stall=5, callback=lambda r: seen.append(r.objective))
    assert result.generations < 100
    assert seen[-7] < seen[-6] == seen[-1]


def test_a_drawn_seed_repeats_the_run_and_leaves_numpys_generator_alone():
    np.random.seed(5)
    first = disyunta.run("example-3", generations=3)
    assert disyunta.run("example-3", generations=3, seed=first.seed).x == first.x
    assert np.random.random() == np.random.RandomState(5).random()


def test_an_unknown_option_is_named():
    with pytest.raises(disyunta.InputError, match="did you mean 'population'"):
        disyunta.run("example-1", populaton=10)


def test_the_python_engine_imports_nothing_heavy():
    code = (
        "import sys, disyunta; disyunta.run('process-network', generations=1);"
        "print([m for m in ('oct2py', 'scipy', 'pyomo', 'matplotlib') if m in sys.modules])"
    )
    done = finished([sys.executable, "-c", code], env={"PATH": ""})
    assert done.stdout == "[]\n"
