"""What is drawn, and where."""

import numpy as np
import pytest
from matplotlib.contour import ContourSet

import disyunta
from disyunta.model.building.problem import freeze
from disyunta.reports.convergence import Goal, Series, draw_convergence
from disyunta.reports.drawing import canvas
from disyunta.reports.space import Best, draw_plane
from reports import awkward_problems as awkward


def plane(problem, point):
    with canvas(6, 4) as figure:
        draw_plane(freeze(problem), [], Best(point, True, {}), figure)
    (axes,) = figure.axes
    return axes, [each for each in axes.collections if isinstance(each, ContourSet)]


@pytest.mark.parametrize(
    ("name", "point", "inside"),
    [
        ("example-1", (1.1, 1.3), [False, True, False, False]),
        ("example-1", (3.9, 1.0), [True, False, True, True]),
        ("example-1", (1.7, 0.5), [False, False, False, False]),
        ("example-4", (1.8, 1.0), [False, True, False, False]),
        ("example-4", (1.8, 1.5), [False, False, False, False]),
    ],
)
def test_the_disjuncts_and_the_forbidden_part_are_where_the_rows_say(name, point, inside):
    _, contours = plane(disyunta.load(name), (0, 0))
    filled = [each.get_paths()[0] for each in contours if each.filled]
    assert [path.contains_point(point) for path in filled] == inside


def test_an_equality_is_its_curve_where_the_other_rows_hold():
    _, contours = plane(awkward.equalities(), (0, 0))
    x, y = contours[0].get_paths()[0].vertices.T
    np.testing.assert_allclose(np.hypot(x, y), 1, atol=1e-3)
    assert y.min() == pytest.approx(-0.5, abs=0.02)


def test_an_infinite_bound_gives_a_view_around_the_point():
    axes, _ = plane(awkward.unbounded(), (40, 6))
    assert (axes.get_xlim(), axes.get_ylim()) == ((20, 60), (0, 9))


@pytest.mark.parametrize(
    ("reference", "median"), [(None, [np.nan, 5, 6, 6]), (8, [np.nan, 3, 2, 2])]
)
def test_the_line_is_the_median_and_only_seeds_give_a_band(reference, median):
    curves = [[(0, None), (2, 5.0)], [(0, 7.0)], [(0, None), (4, 6.0)]]
    with canvas(6, 4) as figure:
        draw_convergence([Series("", curves, 9)], Goal(True, reference), figure)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_data(), [[0, 2, 4, 9], median])
    assert len(figure.axes[0].collections) == 1
    with canvas(6, 4) as figure:
        draw_convergence([Series("", curves[:1], 9)], Goal(True, reference), figure)
    assert not figure.axes[0].collections
