"""How the best value and the proven bound close in on each other during ``solve``."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from disyunta.reports.drawing import COLOURS, GREY, LARGEST, Key, Picture, add_legend, picture

Curve = Sequence[tuple[float, float]]
"""When a value changed, and to what."""
_REACH = 10  # how far the view goes beyond the last values, in multiples of their size


def bounds_picture(values: Curve, bounds: Curve, reference: float | None) -> Picture:
    """Return the picture of both curves. There is at least one bound."""
    return picture(partial(_draw, values, bounds, reference), 6.2, 4.0)


def _draw(values: Curve, bounds: Curve, reference: float | None, figure: FigureBase) -> str:
    axes = figure.add_subplot()
    keys: list[Key] = []
    curves = {"best feasible objective": values, "proven bound": bounds}
    ends = [curve[-1][1] for curve in curves.values() if curve]
    reach = _REACH * max(map(abs, ends)) or LARGEST
    for (label, curve), colour in zip(curves.items(), COLOURS, strict=False):
        if curve:
            times, levels = np.array(curve).T
            levels = levels.clip(min(ends) - reach, max(ends) + reach).clip(-LARGEST, LARGEST)
            (line,) = axes.step(times, levels, where="post", color=colour, linewidth=1.6)
            axes.plot(times[-1:], levels[-1:], "o", color=colour, markersize=4)
            keys.append((line, label))
    if reference is not None and abs(reference) < LARGEST:
        keys.append((axes.axhline(reference, color=GREY, linestyle="--"), "reference"))
    axes.set(xlabel="seconds", ylabel="objective")
    axes.set_xlim(left=0)
    axes.grid()
    add_legend(figure, keys, loc="outside lower center")
    return "The best feasible objective and the proven bound. The optimum lies between them."
