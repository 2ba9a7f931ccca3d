"""The MILPs that stand in for a nonlinear problem near a point. None of them bounds it."""

from collections import deque
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.solver.program import operations as ops
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.program import ALWAYS
from disyunta.solver.program.smooth import Smooth
from disyunta.solver.program.sparse import Entries, sums

STYLES = ("lagged", "envelope", "tangent", "fixed")
"""What stands for a product, one of whose factors is *held*.

``lagged``    the held factor counts at its old value, though it may move
``envelope``  McCormick's, over the range that the held factor is allowed
``tangent``   the first-order expansion
``fixed``     the held factor may not move, which is exact
"""
_WIDE = 1e6
_VISIBLE = 1e-4  # the least limit that a MILP solver's tolerances will not take for 0
_MOST_CUTS = 3000


class _Planes(NamedTuple):
    """For the terms that are ``kept``: limits on the term less ``slopes`` times its sources."""

    kept: Mask
    slopes: Floats
    lower: Floats
    upper: Floats


class Master:
    """Remembers ``points``, at which it cuts the terms whose tangents are valid everywhere."""

    def __init__(self, smooth: Smooth) -> None:
        self.smooth, self.terms = smooth, smooth.terms
        terms = smooth.terms
        self._linear = _with_big_m(smooth.with_limits_from(_VISIBLE))
        self.height = len(smooth.switch)
        """How many of a MILP's rows are the problem's own."""
        low, high = self._ranges(smooth.lower, smooth.upper)[:, 0].tolist()
        self._curvature = np.array(
            [
                terms.operations[kind].curvature([span])
                for kind, *span in zip(terms.kind.tolist(), low, high, strict=True)
            ]
        )
        row, column, value = smooth.entries
        down, up = smooth.prices > 0, smooth.prices < 0
        for sign, limited in ((1, smooth.row_upper < inf), (-1, smooth.row_lower > -inf)):
            down[column[limited[row] & (sign * value > 0)]] = True
            up[column[limited[row] & (sign * value < 0)]] = True
        self._convex = np.where(self._curvature > 0, ~up[terms.column], ~down[terms.column])
        self._convex &= self._curvature != 0
        self._cuts = int(np.clip(_MOST_CUTS // max(self._convex.sum(), 1), 4, 24))
        self.points: deque[Floats] = deque(maxlen=self._cuts // 2)

    def cover(self, rng: np.random.Generator, noise: float) -> Mask:
        """Return whether to hold the second factor of each term, and not the first.

        A factor of many products is held, such as a price or a concentration, but not an integer.
        """
        terms, width = self.terms, len(self.smooth.lower)
        products = np.bincount(terms.source[:, terms.is_product].ravel(), minlength=width)
        bent = np.bincount(terms.source[0, ~terms.is_product], minlength=width) > 0
        merit = (products + bent) * np.where(self.smooth.whole, 0.1, 1.0)
        merit *= np.exp(noise * rng.standard_normal(width))
        return merit[terms.source[1]] > merit[terms.source[0]]

    def at(self, x: Floats, style: str, second: Mask, radius: float) -> Minlp:
        """Return a MILP. ``radius`` is the share of its range that a held column may move."""
        terms, side = self.terms, (second.astype(int), np.arange(len(second)))
        lower, upper = self._box(x, style, terms.source[side], radius)
        tame = (np.abs(ranges := self._ranges(lower, upper)) < _WIDE).all(axis=(0, 1))
        boxed = tame & terms.is_product & (style == "envelope")
        bowed = self._convex | (tame & (self._curvature != 0) & (style == "envelope"))
        value, slopes = self._tangents(x, radius)
        if style == "lagged":
            slopes[side] *= ~terms.is_product
        level = value - (slopes * x[terms.source]).sum(axis=0)
        planes = [
            _Planes(~boxed & ~bowed, slopes, level, level),
            *self._mccormick(boxed, ranges),
            *self._outer(bowed, x, lower, upper),
        ]
        lower[terms.column[~boxed & ~bowed]], upper[terms.column[~boxed & ~bowed]] = -inf, inf
        milp = self._linear._replace(lower=lower, upper=upper)
        kept, slopes, low, high = (
            np.concatenate(part, axis=-1) for part in zip(*planes, strict=True)
        )
        kept &= (np.abs(slopes) < 1e9).all(axis=0) & (np.fmin(np.abs(low), np.abs(high)) < 1e12)
        columns = np.tile([terms.column, *terms.source], len(planes))[:, kept]
        values = np.array([np.ones(len(kept)), *-slopes])[:, kept]
        rows = Entries(np.tile(np.arange(kept.sum()), 3), columns.ravel(), values.ravel())
        return _with_rows(milp, rows, low[kept], high[kept])

    def pinned(self, x: Floats, rng: np.random.Generator) -> Minlp:
        """Return the LP that is left, exactly, with the whole and the held columns fixed."""
        terms, second = self.terms, self.cover(rng, 0.01)
        milp = self.at(x, "fixed", second, 1.0)
        fixed = np.append(np.flatnonzero(milp.whole), terms.source[0, ~terms.is_product])
        milp.lower[fixed] = milp.upper[fixed] = x[fixed]
        return milp

    def _box(self, x: Floats, style: str, held: Indices, radius: float) -> tuple[Floats, Floats]:
        smooth, terms = self.smooth, self.terms
        lower, upper = smooth.lower.copy(), smooth.upper.copy()
        if style == "fixed":
            limited, radius = held[terms.is_product], 0.0
        elif style == "lagged" or radius >= 1:
            return lower, upper
        else:
            limited = (terms.source if style == "tangent" else held)[..., ~self._convex].ravel()
            limited = limited[~smooth.whole[limited]]
        reach = radius * np.minimum(upper - lower, 10 * (1 + np.abs(x)))
        x = np.where(smooth.whole, np.round(x), x)
        lower[limited] = np.maximum(lower, x - reach)[limited]
        upper[limited] = np.minimum(upper, x + reach)[limited]
        return lower, upper

    def _ranges(self, lower: Floats, upper: Floats) -> Floats:
        """Return the least and the most of each term's two arguments."""
        terms = self.terms
        ends = np.array([lower[terms.source], upper[terms.source]])
        return np.sort(terms.factor * ends + terms.shift, axis=0)

    def _tangents(self, x: Floats, radius: float) -> tuple[Floats, Floats]:
        """Return values and slopes. A root at 0 gets a chord: its tangent would bar any move."""
        smooth, terms = self.smooth, self.terms
        expanded = terms.expanded(x)
        roots = [isinstance(op, ops.Power) and 0 < op.exponent < 1 for op in terms.operations]
        j, a = terms.source[0], terms.factor[0]
        room = np.minimum(np.where(a > 0, smooth.upper[j] - x[j], x[j] - smooth.lower[j]), 1e3)
        at_zero = np.array(roots, dtype=bool)[terms.kind] & (room > 0)
        at_zero &= a * x[j] + terms.shift[0] < 1e-6 * np.abs(a) * room
        step, far = np.sign(a) * room * radius / 2, x.copy()
        far[j[at_zero]] += step[at_zero]
        expanded[1, at_zero] = ((terms.expanded(far)[0] - expanded[0]) / step)[at_zero]
        expanded = np.clip(np.nan_to_num(expanded[:3]), -1e8, 1e8)
        return expanded[0], expanded[1:]

    def _mccormick(self, kept: Mask, ranges: Floats) -> Iterator[_Planes]:
        terms, none = self.terms, np.full(len(kept), inf)
        for i, k in ((0, 0), (1, 1), (0, 1), (1, 0)) if kept.any() else ():
            u, v = ranges[i, 0], ranges[k, 1]
            level = v * terms.shift[0] + u * terms.shift[1] - u * v
            yield _Planes(
                kept, terms.factor * (v, u), *((level, none) if i == k else (-none, level))
            )

    def _outer(self, kept: Mask, x: Floats, lower: Floats, upper: Floats) -> Iterator[_Planes]:
        """Yield tangents on one side of each term that bends one way, and a chord on the other."""
        if not kept.any():
            return
        terms, convex, j = self.terms, self._curvature > 0, self.terms.source[0]
        reach = 10 * (1 + np.abs(x))
        low, high = np.maximum(lower, x - reach), np.minimum(upper, x + reach)
        grid = [low + share * (high - low) for share in np.linspace(0.01, 1, self._cuts // 2)]
        for point in (x, *self.points, *grid):
            expanded = terms.expanded(point)
            level = expanded[0] - expanded[1] * point[j]
            limits = np.where(convex, level, -inf), np.where(convex, inf, level)
            yield _Planes(kept & np.isfinite(level), expanded[1:3], *limits)
        first, last = terms.expanded(lower)[0], terms.expanded(upper)[0]
        slope = np.where(lower[j] < upper[j], (last - first) / (upper - lower)[j], 0.0)
        level = first - slope * lower[j]
        limits = np.where(convex, -inf, level), np.where(convex, level, inf)
        kept = kept & ~self._convex & np.isfinite(level)
        yield _Planes(kept, np.array([slope, 0 * slope]), *limits)


def _with_big_m(smooth: Smooth) -> Minlp:
    """Return the rows alone. A switched one, which has an upper limit only, gets the widest M."""
    rows = np.flatnonzero(smooth.switch != ALWAYS)
    switches = Entries(rows, smooth.switch[rows], np.full(len(rows), _WIDE))
    return Minlp(
        smooth.prices,
        smooth.lower,
        smooth.upper,
        smooth.whole,
        _merged(smooth.entries, switches, len(smooth.lower)),
        smooth.row_lower,
        smooth.row_upper + _WIDE * (smooth.switch != ALWAYS),
        np.full(len(smooth.switch), ALWAYS),
        (),
    )


def _merged(first: Entries, second: Entries, width: int) -> Entries:
    """Return the sum of two matrices, row by row."""
    row, column, value = first.followed_by(second)
    keys, places = np.unique(row * width + column, return_inverse=True)
    value = sums(places, value)
    kept = np.abs(value) > 1e-11
    return Entries(*np.divmod(keys[kept], width), value[kept])


def _with_rows(milp: Minlp, rows: Entries, lower: Floats, upper: Floats) -> Minlp:
    """Return ``milp`` with more rows, whose entries may be in any order and share places."""
    rows = rows._replace(row=rows.row + len(milp.switch))
    return milp._replace(
        entries=_merged(milp.entries, rows, len(milp.lower)),
        row_lower=np.append(milp.row_lower, lower),
        row_upper=np.append(milp.row_upper, upper),
        switch=np.append(milp.switch, np.full(len(lower), ALWAYS)),
    )


def without(milp: Minlp, binary: Indices, points: Sequence[Floats]) -> Minlp:
    """Add a no-good cut for the ``binary`` columns of each point."""
    if not len(binary) or not points:
        return milp
    lower = milp.lower[binary]
    on = np.array([x[binary] > lower + 0.5 for x in points])
    signs = 1.0 - 2 * on
    row = np.repeat(np.arange(len(on)), len(binary))
    rows = Entries(row, np.tile(binary, len(on)), signs.ravel())
    return _with_rows(milp, rows, 1 - on.sum(axis=1) + signs @ lower, np.full(len(on), inf))


def elastic(milp: Minlp, first: int) -> Minlp:
    """Let the rows from ``first`` on be broken, at a high price."""
    rows, width = np.tile(np.arange(first, len(milp.switch)), 2), len(milp.lower)
    count, penalty = len(rows), 1e3 * max(np.abs(milp.prices).max(), 1.0)
    slacks = Entries(rows, width + np.arange(count), np.repeat([1.0, -1.0], count // 2))
    return milp._replace(
        prices=np.append(milp.prices, np.full(count, penalty)),
        lower=np.append(milp.lower, np.zeros(count)),
        upper=np.append(milp.upper, np.full(count, inf)),
        whole=np.append(milp.whole, np.zeros(count, dtype=bool)),
        entries=_merged(milp.entries, slacks, width + count),
    )
