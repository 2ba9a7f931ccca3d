"""The regions in which the rows of a problem in two variables hold."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from disyunta.model.code.arithmetic import Floats
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.trees.frozen import Disjunction, Model, Variable
from disyunta.model.trees.tree import Row, variables_in
from disyunta.reports.drawing import COLOURS, GREY, INK, LARGEST, Key, short

MAX_PANELS = 4
_SAMPLES = 241
_MAX_BANDS = 40
_MAX_CURVES = 8
_EQUAL = 1e-9
_HATCH = "////"


def extent(variable: Variable, seen: Floats) -> tuple[float, float]:
    """Return the range to show: the bounds or, for an infinite one, a little beyond ``seen``."""
    known = [v for v in (variable.lower, variable.upper, *seen.tolist()) if math.isfinite(v)]
    low, high = np.clip([min(known, default=0), max(known, default=0)], -LARGEST, LARGEST).tolist()
    size = max(abs(low), abs(high))
    if high - low <= 1e-12 * size:
        return low - max(1.0, size / 2), high + max(1.0, size / 2)
    room = (high - low) / 2
    return low - room * math.isinf(variable.lower), high + room * math.isinf(variable.upper)


class _Axis:
    """``at`` are the places sampled, and ``values`` the variable's value at each: NaN for none.

    A variable with few values has a band around each, so that its regions have a width.
    """

    def __init__(self, variable: Variable, seen: Floats) -> None:
        self.variable = variable
        low, high = extent(variable, seen)
        self.levels = np.array(variable.values)
        if variable.lower == variable.upper:
            self.levels = np.array([variable.lower])
        elif variable.kind in ("integer", "binary") and high - low < _MAX_BANDS:
            self.levels = np.arange(math.ceil(low), math.floor(high) + 1.0)
        self.levels = np.unique(self.levels.clip(-LARGEST, LARGEST))
        self.is_banded = 0 < len(self.levels) <= _MAX_BANDS
        if self.is_banded:
            gap = np.diff(self.levels).min(initial=high - low)
            half = min(0.3 * gap, 0.04 * (high - low))
            # A band is sampled at its edges and a hair outside them.
            self.at = np.add.outer(self.levels, half * np.array([-1.01, -1, 1, 1.01])).ravel()
            self.values = np.add.outer(self.levels, [np.nan, 0, 0, np.nan]).ravel()
            self.limits = (low - 1.5 * half, high + 1.5 * half)
        else:
            self.at = np.linspace(low, high, _SAMPLES)
            inside = (variable.lower <= self.at) & (self.at <= variable.upper)
            self.values = np.where(inside, self.at, np.nan)
            self.limits = (low, high)


class Plane:
    """The rows of a problem, sampled over the part of the plane that holds the points ``seen``."""

    def __init__(self, model: Model, seen: Floats) -> None:
        self._model = model
        self._x, self._y = (_Axis(*pair) for pair in zip(model.variables, seen, strict=True))
        self._grid = np.meshgrid(self._x.values, self._y.values)
        self._exists = ~np.isnan(self._grid).any(axis=0)
        self._banded = {axis.variable.name for axis in (self._x, self._y) if axis.is_banded}
        self._has_curves = False

    def draw(
        self, axes: Axes, disjunction: Disjunction | None, selected: Mapping[str, str]
    ) -> list[Key]:
        """Draw the disjuncts and what the general rows forbid, and return the legend's entries."""
        keys: list[Key] = []
        if disjunction:
            axes.set_title(short(disjunction.name, 48))
            taken = selected.get(disjunction.name)
            shown = list(disjunction.disjuncts[: len(COLOURS)])
            for disjunct in disjunction.disjuncts[len(COLOURS) :]:
                if disjunct.name == taken:
                    shown[-1] = disjunct
            for disjunct, colour in zip(shown, COLOURS, strict=False):
                label = short(disjunct.name, 24) + " (selected)" * (disjunct.name == taken)
                keys.append((self._draw_disjunct(axes, disjunct.rows, colour), label))
        keys += self._draw_general(axes)
        for axis, ruler in ((self._x, axes.xaxis), (self._y, axes.yaxis)):
            ruler.set_label_text(short(axis.variable.name))
            if axis.is_banded and len(axis.levels) <= 12:
                ruler.set_ticks(axis.levels)
            elif axis.variable.kind == "integer":
                ruler.set_major_locator(MaxNLocator(6, integer=True))
        axes.set(xlim=self._x.limits, ylim=self._y.limits)
        return keys

    def caption(self) -> str:
        """Say how to read what has been drawn."""
        disjunctions = self._model.disjunctions
        text = "Each colour is where a disjunct's constraints hold."
        if not disjunctions:
            text = "The problem has no disjunctions to draw."
        if max(map(abs, (*self._x.limits, *self._y.limits))) >= LARGEST:
            text += f" Magnitudes above {LARGEST:g} are drawn at it."
        if self._has_curves:
            text += " An equality is a line."
        if self._banded:
            text += " Each value of an integer or discrete variable is drawn as a band."
        if len(disjunctions) > MAX_PANELS:
            text += f" These are the first {MAX_PANELS} of {len(disjunctions):,} disjunctions."
        if any(len(each.disjuncts) > len(COLOURS) for each in disjunctions[:MAX_PANELS]):
            text += f" At most {len(COLOURS)} disjuncts of a disjunction are drawn."
        return text

    def _draw_disjunct(self, axes: Axes, rows: Sequence[Row], colour: str) -> Patch | Line2D:
        excess, curves = self._sample(rows)
        if curves:
            return self._draw_curves(axes, curves, excess, colour)
        fill = to_rgba(colour, 0.28)
        excess = np.where(self._exists, excess, np.abs(excess).max() + 1)
        axes.contourf(self._x.at, self._y.at, excess, [-2 * LARGEST, 0], colors=[fill])
        axes.contour(self._x.at, self._y.at, excess, [0], colors=[colour], linewidths=1.1)
        return Patch(facecolor=fill, edgecolor=colour)

    def _draw_general(self, axes: Axes) -> list[Key]:
        excess, curves = self._sample(self._model.constraints)
        keys: list[Key] = []
        if (excess[self._exists] > 0).any():
            veil = to_rgba("white", 0.55)
            field = (self._x.at, self._y.at, np.ma.array(excess, mask=~self._exists))
            area = axes.contourf(
                *field, [0, 2 * LARGEST], colors=[veil], hatches=[_HATCH], zorder=3
            )
            area.set(edgecolor=to_rgba(GREY, 0.5), linewidth=0)
            axes.contour(*field, [0], colors=[GREY], linewidths=1, zorder=3)
            keys.append((Patch(fc=veil, ec=GREY, hatch=_HATCH), "a general constraint fails"))
        if curves:
            keys.append((self._draw_curves(axes, curves, excess, INK), "general equality"))
        return keys

    def _draw_curves(self, axes: Axes, curves: list[Floats], excess: Floats, colour: str) -> Line2D:
        self._has_curves = True
        for difference in curves[:_MAX_CURVES]:
            hidden = (excess > 0) | ~self._exists | ~np.isfinite(difference)
            # A hair's shift each way also finds a line that runs along an edge of the view.
            hair = 1e-12 * np.abs(difference[~hidden]).max(initial=1e-100)
            field = np.ma.array(difference.clip(-LARGEST, LARGEST), mask=hidden)
            line = axes.contour(self._x.at, self._y.at, field, [-hair, hair], colors=[colour])
            line.set(linewidth=2.2, linestyle="solid", zorder=3.5, clip_on=False, in_layout=False)
        return Line2D([], [], color=colour, linewidth=2.2)

    def _sample(self, rows: Sequence[Row]) -> tuple[Floats, list[Floats]]:
        """Return a field that is positive where a row fails, and the equalities that are curves."""
        excess = np.full(self._exists.shape, -LARGEST)
        curves = []
        for row in rows:
            value = compile_expression(row.difference, self._model.columns)(self._grid)
            value = np.broadcast_to(value, excess.shape)
            if row.sense == "==" and not variables_in(row.difference) <= self._banded:
                curves.append(value)
            else:
                value = np.abs(value) - _EQUAL if row.sense == "==" else value
                defined = np.isfinite(value)
                worst = np.abs(value[defined]).max(initial=1.0)
                excess = np.maximum(excess, np.where(defined, value, worst))
        # A row holds at 0, which must therefore fall inside the filled level.
        return np.where(excess == 0, -1e-300, excess).clip(-LARGEST, LARGEST), curves
