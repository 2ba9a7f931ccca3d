"""Two values, under a tolerance and as indices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse import csr_array

from disyunta_crossval.compare.hints import hints
from disyunta_crossval.compare.matching.agreement import Agreement, Tolerance

EXACT = Tolerance()
MATRICES = arrays(
    float, array_shapes(min_dims=2, max_dims=2, min_side=2), elements=st.floats(-9, 9)
)


@given(MATRICES, st.data(), st.sampled_from([np.array, csr_array, np.ndarray.tolist]))
def test_one_changed_cell_is_found_in_any_form(matrix, data, form):
    row, column = (data.draw(st.integers(0, length - 1)) for length in matrix.shape)
    matrix = matrix + 0.0
    other = matrix.copy()
    assert Agreement(EXACT).gap(matrix, form(other)) is None
    other[row, column] = np.nextafter(other[row, column], 10)
    gap = Agreement(EXACT).gap(matrix, form(other))
    assert gap.values == (matrix[row, column], other[row, column]) and gap.ulps == 1
    assert gap.path or gap.cell == (row + 1, column + 1)
    assert Agreement(Tolerance(ulps=1)).gap(matrix, form(other)) is None


@pytest.mark.parametrize(
    ("a", "b", "tolerance", "agree"),
    [
        (100.0, 100.5, Tolerance(rtol=0.01), True),
        (100.0, 102.0, Tolerance(rtol=0.01), False),
        (0.0, 1e-9, Tolerance(rtol=0.5), False),
        (0.0, 1e-9, Tolerance(atol=1e-8), True),
        (1000.0, 1001, Tolerance(rtol=0.01), False),
        (np.inf, 1.0, Tolerance(rtol=1), False),
        (np.nan, 1.0, Tolerance(ulps=2**64), False),
        (np.nan, np.nan, EXACT, True),
        (-0.0, 0.0, EXACT, False),
        (-0.0, 0, EXACT, True),
    ],
)
def test_tolerances(a, b, tolerance, agree):
    assert (Agreement(tolerance).gap(a, b) is None) == agree


def test_indices_must_stay_one_apart():
    agreement = Agreement(EXACT, lambda _: True)
    assert agreement.gap(np.array([3.0, 1, 0]), np.array([2, 0, 0])) is None
    assert agreement.gap(np.array([3.0, 1, 2]), np.array([2, 1, 1])).cell == (2,)
    assert agreement.gap(4.0, 4).values == (4, 4)
    assert Agreement(EXACT).gap(4.0, 3)


@pytest.mark.parametrize(
    ("a", "b", "octave", "python", "word"),
    [
        (2.0, 1.6, "s = std(x)", "s = np.std(x)", "ddof=1"),
        (-1.0, 2.0, "r = rem(a, 3)", "r = a % 3", "fmod"),
        (2.0, -1.0, "r = mod(a, 3)", "r = math.fmod(a, 3)", "fmod is its rem"),
        (3.5, 3, "h = n / 2", "h = n // 2", "integer division"),
        (np.uint8(255), np.uint8(4), "y = x + 10", "y = x + 10", "saturates"),
        (2.0**70, np.int64(0), "y = x ^ 70", "y = x ** 70", "wrap round"),
        (0.5, np.int64(0), "y(1) = 0.5", "y[0] = 0.5", "drop the fraction"),
        (3.0, np.nan, "m = max(x)", "m = x.max()", "skip NaN"),
        (2.0, 5, "[~, k] = sort(x)", "k = np.argsort(x)", "stable"),
        (2.0, 3.0, "v = A(:)", "v = A.ravel()", "by column"),
    ],
)
def test_a_classic_slip_gets_its_hint(a, b, octave, python, word):
    assert word in "; ".join(hints(Agreement(EXACT).gap(a, b), octave, python))
