"""Where points lie: on the disjuncts' regions for two variables, else within each one's bounds."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from disyunta.model.code.arithmetic import Floats
from disyunta.model.results.result import DRAWN_VARIABLES, Result
from disyunta.model.trees.frozen import Model
from disyunta.reports import regions
from disyunta.reports.drawing import BEST, INK, LARGEST, Key, Picture, add_legend, picture, short

MAX_POINTS = 1000


class Cloud(NamedTuple):
    """Labelled points, one to a column. ``faint`` ones stay in the background."""

    label: str
    x: Floats
    faint: bool = False


class Best(NamedTuple):
    """The point to mark, and its disjunct for each disjunction if they are known."""

    x: Sequence[float]
    feasible: bool
    selected: Mapping[str, str]

    @classmethod
    def of(cls, model: Model, result: Result) -> "Best":
        x = [result.x.get(name, math.nan) for name in model.columns]
        return cls(x, result.feasible, result.selected)


def space_picture(model: Model, clouds: Sequence[Cloud], best: Best) -> Picture:
    """Return the picture that suits the problem's number of variables."""
    if len(model.variables) == 2 and not model.has_functions:  # too costly to sample
        panels = min(max(len(model.disjunctions), 1), regions.MAX_PANELS)
        size = (6.2, 4.0) if panels == 1 else (12.4, 4.0 * math.ceil(panels / 2))
        return picture(partial(draw_plane, model, clouds, best), *size)
    height = 1.1 + 0.22 * min(len(model.variables), DRAWN_VARIABLES)
    return picture(partial(_draw_positions, model, clouds, best), 6.2, height)


def draw_plane(model: Model, clouds: Sequence[Cloud], best: Best, figure: FigureBase) -> str:
    """Draw a panel for each of the first disjunctions of a problem in two variables."""
    shown = model.disjunctions[: regions.MAX_PANELS] or (None,)
    plane = regions.Plane(model, _all_points(clouds, best))
    for place, disjunction in enumerate(shown, 1):
        axes = figure.add_subplot(math.ceil(len(shown) / 2), min(len(shown), 2), place)
        keys = plane.draw(axes, disjunction, best.selected)
        for cloud in clouds:
            keys.append(_scatter(axes, cloud, *_thinned(cloud.x)))
        x, y = _column(best)
        keys.append(_star(axes, best, x, y, 170))
        add_legend(axes, keys, loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0)
    return plane.caption() + _thinning(clouds)


def _draw_positions(model: Model, clouds: Sequence[Cloud], best: Best, figure: FigureBase) -> str:
    variables = model.variables[:DRAWN_VARIABLES]
    seen = _all_points(clouds, best)
    low, high = np.array([regions.extent(v, seen[j]) for j, v in enumerate(variables)]).T[..., None]
    places = np.arange(len(variables), dtype=float)

    def shares(x: Floats) -> Floats:
        return (x[: len(variables)] - low) / (high - low)

    axes = figure.add_subplot()
    keys = []
    for cloud in clouds:
        x = shares(_thinned(cloud.x))
        keys.append(_scatter(axes, cloud, x.ravel(), places.repeat(x.shape[1])))
    keys.append(_star(axes, best, shares(_column(best)).ravel(), places, 90))
    axes.set_yticks(places, [short(variable.name, 24) for variable in variables])
    axes.set_xticks([0, 1], ["lower bound", "upper bound"])
    axes.set(xlim=(-0.04, 1.04), ylim=(len(variables) - 0.4, -0.6))
    axes.grid()
    add_legend(figure, keys, loc="outside upper center", ncols=len(keys))
    caption = "Each variable between its bounds. Regions are drawn for two variables only"
    caption += ", and not for Python functions." if len(variables) == 2 else "."
    if len(variables) < len(model.variables):
        caption += f" These are the first {len(variables)} of {len(model.variables):,}."
    if any(math.isinf(v.lower) or math.isinf(v.upper) for v in variables):
        caption += " An infinite bound is drawn a little beyond the points."
    return caption + _thinning(clouds)


def _scatter(axes: Axes, cloud: Cloud, x: Floats, y: Floats) -> Key:
    face, edge, size = ("none", "#52606d", 11) if cloud.faint else (INK, "white", 22)
    dots = axes.scatter(x, y, size, facecolors=face, edgecolors=edge, linewidths=0.4, zorder=4)
    dots.set(clip_on=False, in_layout=False, rasterized=len(x) > MAX_POINTS)
    return dots, cloud.label


def _star(axes: Axes, best: Best, x: Floats, y: Floats, size: float) -> Key:
    marker, label = ("*", "best point") if best.feasible else ("X", "closest point, infeasible")
    star = axes.scatter(x, y, size, BEST, marker=marker, edgecolors="white", linewidths=0.6)
    star.set(zorder=5, clip_on=False, in_layout=False)
    return star, label


def _column(best: Best) -> Floats:
    return _thinned(np.array(best.x)[:, None])


def _all_points(clouds: Sequence[Cloud], best: Best) -> Floats:
    points = [*(_thinned(cloud.x) for cloud in clouds), np.array(best.x)]
    return np.column_stack([each[:DRAWN_VARIABLES] for each in points])


def _thinned(x: Floats) -> Floats:
    return x[:, :: max(1, math.ceil(x.shape[1] / MAX_POINTS))].clip(-LARGEST, LARGEST)


def _thinning(clouds: Sequence[Cloud]) -> str:
    many = any(cloud.x.shape[1] > MAX_POINTS for cloud in clouds)
    return f" At most {MAX_POINTS:,} points of a kind are drawn." if many else ""
