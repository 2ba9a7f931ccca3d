"""Seeds, call forms and refusals, against the real Octave; and what Python gets back."""

import copy
import itertools
import math
import pickle
import sys

import numpy as np
import pytest

from disyunta import InputError, OctaveRandom
from tests.children import succeed
from tests.octave_random.both import CLASSES, assert_same, in_octave

EACH = [("rand", 2), ("randn", 2), ("randi", 10, 2), ("randperm", 5)]
ODD = [0, 1, 3, -1, -2, 2.0, 2.5, math.nan, math.inf, True]


def each_alone(calls):
    """Compare calls on fresh seeds, since Octave's randi may draw before it refuses."""
    return assert_same([(1, [call]) for call in calls])


def test_seeds():
    seeds = [0, 2**32 - 2, 2**32 - 1, 2**32, 2**32 + 5, 1e20, -(2**32), -0.5, -math.inf, *ODD]
    seeds += [0.49999999999999994, 0.5, 1.5, [7], [1, 2], [[1, 2], [3, 4]], [-1, 2.5, 2**40]]
    seeds += [list(range(length)) for length in (623, 624, 626, 1300)]
    seeds += [[*range(624), last] for last in (0, 1, 2, 623, 624, 625)]
    assert_same([(seed, EACH) for seed in seeds])


def test_a_state_that_octave_saved_goes_on():
    calls = [("rand", 1, 400), ("rand", "twister"), ("rand", 1, 400)]
    _, state, after = in_octave([(5, calls)])
    assert np.array_equal(OctaveRandom(state).rand(1, 400), after)


def test_sizes():
    several = [list(size) for n in (2, 3, 4) for size in itertools.product([-1, 0, 1, 2], repeat=n)]
    sizes = [[], [[]], [[3]], [[[2], [3]]], [2, "double"], [2, "float"], ["double", 2], [10**10]]
    sizes += several + [[size] for size in several]
    sizes += [size for odd in ODD for size in ([odd], [2, odd], [[odd, 2]])]
    starts = [("rand",), ("randn",), ("randi", 10)]
    answers = each_alone([(*start, *size) for start in starts for size in sizes])
    assert 0 < sum(answer is None for answer in answers) < len(answers) / 2


def test_the_bounds_of_randi():
    ends = [*ODD, -(2**53), 1 - 2**53, 5 - 2**53, -(2**52), 2**52, 2**53 - 2, 2**53 - 1, 2**53]
    pairs = [list(pair) for pair in itertools.product(ends, repeat=2)]
    each_alone([("randi", bounds, 1, 3) for bounds in [*ends, *pairs, [], [2, 5, 9], "a"]])


@pytest.mark.filterwarnings("ignore:randi. .* does not hold")
def test_the_classes_of_randi():
    ranges = [10, [-300, 300], [-(2**40), 2**40]]
    kinds = [*CLASSES, "logical", "char", "Double"]
    each_alone([("randi", bounds, 3, kind) for bounds in ranges for kind in kinds])


@pytest.mark.parametrize(
    ("fits", "too_wide", "kind"),
    [(127, 128, "int8"), ([0, 5], [-1, 5], "uint64"), (2**24, 2**24 + 1, "single")],
)
def test_randi_warns_of_a_class_too_small(fits, too_wide, kind):
    with pytest.warns(UserWarning, match=f"{kind} does not hold") as caught:
        OctaveRandom(1).randi(fits, kind)
        OctaveRandom(1).randi(too_wide, kind)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_arguments_of_randperm():
    small = [odd for odd in ODD if odd != math.inf]
    calls = [("randperm", n) for n in [*small, [], 10**15]]
    calls += [("randperm", *pair) for pair in itertools.product(small, repeat=2)]
    calls += [("randperm", n, 50) for n in (10**15, 2**52 - 1, 2**52 + 1, 2**53, 2**63 - 1024)]
    each_alone(calls)


def test_large_draws():
    calls = [("randn", 1000), ("rand", 500), ("randi", 3 * 2**51, 500), ("randperm", 10**5)]
    assert_same([(7, calls + EACH)])


def test_what_python_gets_back():
    r = OctaveRandom(np.uint32(1))
    scalars = r.rand(), r.randn(), r.randi(5), r.randi(5, "double"), r.rand("single")
    assert list(map(type, scalars)) == [float, float, int, float, np.float32]
    assert r.rand(1).shape == r.randperm(1).shape == (1, 1)
    assert r.randn(np.zeros((2, 3)).shape).shape == (2, 3)
    assert r.randi(np.array([-100, 100], np.int8), np.int64(2), np.array([[3.0]])).shape == (2, 3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda r: r.randn(2, "single"), "not supported"),
        (lambda r: r.rand("twister", 1), "make a new OctaveRandom"),
        (lambda r: r.rand(2, [3, 4]), "not both"),
        (lambda r: r.rand(2 + 1j), "real number"),
        (lambda r: r.rand(2, -math.inf), "whole number"),
        (lambda r: r.rand(None), "real number"),
        (lambda r: r.randi(10, -2), "negative"),
        (lambda r: r.randi(10, 2, "int"), "did you mean"),
        (lambda r: r.randperm([3, 4]), "one number"),
        (lambda r: r.randperm(2**63, 1), "below 2\\^63"),
        (lambda _: OctaveRandom([]), "empty"),
        (lambda _: OctaveRandom("reset"), "real number"),
        (lambda _: OctaveRandom(None), "real number"),
        (lambda _: OctaveRandom([0] * 624 + [1]), "zeros"),
    ],
)
def test_a_refusal_names_its_cause_and_draws_nothing(call, cause):
    r, fresh = OctaveRandom(1), OctaveRandom(1)
    with pytest.raises(InputError, match=cause):
        call(r)
    assert (r.rand(), r.randn()) == (fresh.rand(), fresh.randn())


def test_a_copy_goes_on_from_the_same_place():
    r = OctaveRandom(1)
    r.rand(3), r.randn(3)
    copies = [copy.deepcopy(r), pickle.loads(pickle.dumps(r)), r]
    assert len({(each.rand(), each.randn()) for each in copies}) == 1


def test_it_needs_only_numpy():
    code = """
import sys, numpy.random
before = set(sys.modules)
import disyunta
disyunta.OctaveRandom(1).randn(2)
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    assert set(succeed([sys.executable, "-c", code]).stdout.split()) - {"numpy"} == {"disyunta"}
