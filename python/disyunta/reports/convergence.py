"""How the best objective moves: a line for one run, a band across seeds."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator, NullFormatter

from disyunta.model.code.arithmetic import Floats
from disyunta.reports.drawing import COLOURS, GREY, LARGEST, Key, Picture, add_legend, picture
from disyunta.study.summary import quantiles

_MAX_STEPS = 400
_LEAST_SPAN = 1e-3  # of the objective, so that rounding noise is not blown up into progress


class Series(NamedTuple):
    """Runs that last until ``end``. A curve lists when its best objective changed, and to what."""

    label: str
    curves: Sequence[Sequence[tuple[float, float | None]]]
    end: float


class Goal(NamedTuple):
    """What the runs aim at, and the ``clock`` that times them."""

    maximize: bool
    reference: float | None
    clock: str = "generation"


def convergence_picture(series: Sequence[Series], goal: Goal) -> Picture:
    """Return the picture of the series, or the reason why there is none."""
    series = [each for each in series if each.curves]
    points = max((np.isfinite(_band(each, goal)[1][1]).sum() for each in series), default=0)
    if points == 1:
        return Picture("The best feasible objective has one value, so it is not drawn.")
    if points == 0:
        many = any(len(each.curves) > 1 for each in series)
        who = "The median run" if many else "The search"
        return Picture(f"{who} found no feasible point, so there is no convergence to draw.")
    legend = 0.19 * len(series) * (len(series) > 1)
    return picture(partial(draw_convergence, series, goal), 6.2, max(4.0, 3.2 + legend))


def draw_convergence(series: Sequence[Series], goal: Goal, figure: FigureBase) -> str:
    """Draw the median and quartiles of each series' best feasible objective."""
    sign = -1.0 if goal.maximize else 1.0
    bands = [_band(each, goal) for each in series]
    least = min(losses.min() for _, losses in bands)
    # A distance from the reference shows the late, small gains, but only if it is never 0.
    origin = None if goal.reference is None else sign * goal.reference
    origin = origin if origin is not None and least > origin else None
    axes = figure.add_subplot()
    keys: list[Key] = []
    for each, (times, losses), colour in zip(series, bands, COLOURS, strict=False):
        values = sign * losses if origin is None else losses - origin
        q1, median, q3 = np.where(np.isfinite(values), values.clip(-LARGEST, LARGEST), np.nan)
        if len(each.curves) > 1:
            axes.fill_between(times, q1, q3, step="post", color=colour, alpha=0.18, linewidth=0)
        (line,) = axes.step(times, median, where="post", color=colour, linewidth=1.6)
        axes.plot(times[-1:], median[-1:], "o", color=colour, markersize=4)
        if len(series) > 1:
            keys.append((line, each.label))
    if origin is not None:
        axes.set_yscale("log")
        plain_logarithms(axes.yaxis)
    elif goal.reference is not None and abs(goal.reference) < LARGEST:
        keys.append((axes.axhline(goal.reference, color=GREY, linestyle="--"), "reference"))
    low, high = axes.get_ylim()
    if origin is None and high - low < (room := _LEAST_SPAN * abs(high)):
        axes.set_ylim(low - room / 2, high + room / 2)
    quantity = "best feasible objective" if origin is None else "distance from the reference"
    axes.set(xlabel=goal.clock, ylabel=quantity)
    axes.set_xlim(left=0)
    if goal.clock == "generation":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.grid()
    if keys:
        add_legend(figure, keys, loc="outside lower center")
    caption = "The best feasible objective"
    if origin is not None:
        caption += f", as its distance from the reference, {goal.reference:.10g}"
    if any(len(each.curves) > 1 for each in series):
        return caption + ". Lines are medians across seeds, and bands lie between the quartiles."
    return caption + "."


def plain_logarithms(axis: Axis) -> None:
    """Label a logarithmic axis without mathtext, which is switched off."""
    low, high = axis.get_view_interval()
    if high < 20 * low:
        axis.set_major_locator(MaxNLocator(6))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _band(series: Series, goal: Goal) -> tuple[Floats, Floats]:
    """Return times, and at each the quartiles and median of the runs' losses."""
    sign = -1.0 if goal.maximize else 1.0
    times = np.unique([0.0, series.end, *(time for curve in series.curves for time, _ in curve)])
    times = times[np.linspace(0, len(times) - 1, min(len(times), _MAX_STEPS)).round().astype(int)]
    table = []
    for curve in series.curves:
        losses = np.array([np.inf, *(np.inf if z is None else sign * z for _, z in curve)])
        table.append(losses[np.searchsorted([time for time, _ in curve], times, side="right")])
    return times, quantiles(np.array(table), [0.25, 0.5, 0.75])
