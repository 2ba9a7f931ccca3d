"""What all pictures share: their style, their legends, and their way into a page."""

import base64
import io
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from disyunta.support.text import clipped, one_line

logging.getLogger("matplotlib").setLevel(logging.ERROR)  # its first import talks of font caches

from matplotlib import style  # noqa: E402
from matplotlib.artist import Artist  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.figure import Figure, FigureBase  # noqa: E402

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart, and one more.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a5195", "#c9bd00")
INK, GREY, BEST = "#1f2933", "#8a94a0", "#d7191c"
LARGEST = 1e150
"""Larger magnitudes are drawn as this, since matplotlib's own arithmetic would overflow."""
_STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",  # the browser sets the text, and has glyphs that matplotlib lacks
    "svg.hashsalt": "disyunta",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "savefig.dpi": 150,
}

Key = tuple[Artist, str]
"""An entry of a legend."""


class Picture(NamedTuple):
    """An SVG image as a data address. Without one, the caption says why there is none."""

    caption: str
    source: str = ""
    wide: bool = False


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """Give a figure in our style, whatever the user's is. Draw and save it inside the block."""
    with style.context(["default", _STYLE]), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of missing glyphs, empty contours and cramped layouts
        yield Figure(figsize=(width, height), layout="constrained")


def picture(draw: Callable[[FigureBase], str], width: float, height: float) -> Picture:
    """Return what ``draw`` draws, with the caption that it returns."""
    svg = io.BytesIO()
    with canvas(width, height) as figure:
        caption = draw(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return Picture(caption, source, wide=width > 8)


def short(name: str, most: int = 36) -> str:
    """Return a user's name as a label of bounded length."""
    return clipped(one_line(name), most)


def add_legend(owner: Axes | FigureBase, keys: Sequence[Key], **placing: Any) -> None:
    """Add a legend. Its texts are set afterwards, or those that begin with _ would be dropped."""
    legend = owner.legend([artist for artist, _ in keys], ["label"] * len(keys), **placing)
    for text, (_, label) in zip(legend.get_texts(), keys, strict=True):
        text.set_text(label)
