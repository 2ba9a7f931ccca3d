"""The thesis's printed runs, each on the distribution of ours."""

from functools import partial

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from disyunta.reports.convergence import plain_logarithms
from disyunta.reports.drawing import BEST, COLOURS, Key, Picture, add_legend, picture
from disyunta.study.analysis import Analysis
from disyunta.study.appendix import MUTATIONS
from disyunta.study.summary import quantiles

_NEAREST = 1e-5


def printed_picture(analysis: Analysis, problem: int) -> Picture:
    """Return the picture of one example of the appendix study."""
    return picture(partial(_draw, analysis, problem), 12.4, 4.2)


def _draw(analysis: Analysis, problem: int, figure: FigureBase) -> str:
    subject, sign = analysis.study.subjects[problem], analysis.losses.signs[problem]
    runs = {run: each for run, each in analysis.reruns.items() if run.problem == subject.label}
    origin = sign * (subject.reference or 0.0)
    axes = figure.add_subplot()
    for column, reruns in enumerate(runs.values()):
        for rerun, colour, shift in zip(reruns, COLOURS, (-0.17, 0.17), strict=False):
            if len(losses := analysis.losses.made(rerun.place)):
                marks = (quantiles(losses, [0, 0.25, 0.5, 0.75, 1]) - origin).clip(min=_NEAREST)
                at = [column + shift] * 2
                axes.plot(at, marks[[0, 4]], color=colour, linewidth=0.8)
                axes.plot(at, marks[[1, 3]], color=colour, linewidth=6, solid_capstyle="butt")
                axes.plot(at[0], marks[2], "o", color=colour, markerfacecolor="white", markersize=5)
    printed = np.array([sign * float(run.objective) - origin for run in runs]).clip(min=_NEAREST)
    (diamonds,) = axes.plot(printed, "D", color=BEST, markeredgecolor="white", markersize=6)
    axes.set_yscale("log")
    plain_logarithms(axes.yaxis)
    labels = [f"{run.table}\n{run.population}\n{run.generations}" for run in runs]
    axes.set_xticks(range(len(runs)), labels, fontsize=8)
    axes.set(xlabel="table, population and generations", ylabel="distance from the optimum")
    axes.set_xlim(-0.7, len(runs) - 0.3)
    axes.grid(axis="y")
    keys: list[Key] = [
        (Line2D([], [], color=colour, linewidth=6), f"ours, mutation {share:g}")
        for share, colour in zip(MUTATIONS, COLOURS, strict=False)
    ]
    add_legend(figure, [(diamonds, "printed"), *keys], loc="outside upper center", ncols=3)
    return (
        "Lower is better. A thin line spans our runs, a bar their quartiles, and a ring is their"
        f" median. Distances below {_NEAREST:g} are drawn at it."
    )
