import numpy as np
import pytest

from disyunta_crossval.common.bits import FAR, compare

LARGEST = np.finfo(float).max


def outcome(a, b, ulps=0):
    found = compare(np.array([[a]]), np.array([[b]]), ulps)
    return found.distances.tolist(), found.largest


@pytest.mark.parametrize(
    ("a", "b", "distance"),
    [
        (1.0, np.nextafter(1, 2), 1),
        (1.0, 2.0, 2**52),
        (-5e-324, 5e-324, 2),
        (0.0, -0.0, 0),
        (-LARGEST, LARGEST, 2 * (2047 * 2**52 - 1)),
        (LARGEST, np.inf, FAR),
        (np.nan, 1.0, FAR),
    ],
)
def test_distances(a, b, distance):
    assert outcome(a, b) == outcome(b, a) == ([distance], None)


def test_all_nans_are_equal():
    assert outcome(np.nan, -np.nan) == ([], None)


def test_a_tolerance_admits_its_own_distance_and_no_more():
    assert outcome(1.0, 1 + 2 * 2**-52, ulps=2) == ([], 2)
    assert outcome(1.0, 1 + 3 * 2**-52, ulps=2) == ([3], None)
    assert outcome(0.0, -0.0, ulps=1) == ([], 0)
    assert outcome(np.inf, np.nan, ulps=10**30) == ([FAR], None)
