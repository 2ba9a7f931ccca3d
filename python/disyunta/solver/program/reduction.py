"""What is left of a Smooth once its bounds have done all that they can.

An interior-point method needs an interior. Fixed switches take it away: they leave rows that force
their columns to a bound, and equations that are stated as two inequalities.
"""

from dataclasses import replace

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.solver.program.program import ALWAYS
from disyunta.solver.program.smooth import Smooth
from disyunta.solver.program.sparse import Entries, sums

_ROUNDS = 200
_TIGHT, _BROKEN = 1e-11, 1e-6


def reduced(smooth: Smooth) -> Smooth | None:
    """Return the same continuous problem with fewer rows, or None if it is clearly infeasible.

    A row whose switch is not fixed at 1 is left out. The objective may differ by a constant.
    """
    reduction = _Reduction(smooth)
    for _ in range(_ROUNDS):
        reduction.substitute()
        changed = reduction.tighten()
        if reduction.infeasible:
            return None
        if not changed and not reduction.merge_parallel_rows():
            break
    return reduction.result()


def _slack(limits: Floats, share: float) -> Floats:
    return share * (1 + np.where(np.isfinite(limits), np.abs(limits), 0.0))


class _Reduction:
    def __init__(self, smooth: Smooth) -> None:
        self.smooth, self.terms, self.entries = smooth, smooth.terms, smooth.entries
        self.lower, self.upper = smooth.lower.copy(), smooth.upper.copy()
        self.row_lower, self.row_upper = smooth.row_lower.copy(), smooth.row_upper.copy()
        self.alive = (smooth.switch == ALWAYS) | (smooth.lower[smooth.switch] > 0.5)
        self.height, self.infeasible = len(self.alive), False
        self.is_atom = np.zeros(len(self.lower), dtype=bool)
        self.is_atom[self.terms.column] = True

    def _sums(self, values: Floats | Mask) -> Floats:
        return sums(self.entries.row, values, self.height)

    def substitute(self) -> None:
        """Move what is constant into the limits. A product with a fixed factor becomes linear."""
        terms, width = self.terms, len(self.lower)
        fixed = (self.lower == self.upper) & ~self.is_atom
        at, known = np.where(fixed, self.lower, 0.0), fixed[terms.source]
        target, factor, constant = np.arange(width), 1.0 - fixed, at.copy()
        if (gone := known.all(axis=0) | (terms.is_product & known.any(axis=0))).any():
            plain, self.terms = terms.only(gone), terms.only(~gone)
            other, each = known[0, gone].astype(int), np.arange(gone.sum())
            expanded = plain.expanded(at)
            target[plain.column], constant[plain.column] = plain.source[other, each], expanded[0]
            factor[plain.column] = np.where(known.all(axis=0)[gone], 0, expanded[1 + other, each])
        row, column, value = self.entries
        shift = self._sums(value * constant[column])
        self.row_lower, self.row_upper = self.row_lower - shift, self.row_upper - shift
        self.infeasible |= not np.isfinite(shift[self.alive]).all()
        value = value * factor[column]
        kept = self.alive[row] & (value != 0)
        self.entries = Entries(row[kept], target[column[kept]], value[kept])

    def tighten(self) -> bool:
        """Drop the rows that are bounds, force their columns, or always hold. Say if any did."""
        (row, column, value), lower, upper = self.entries, self.lower, self.upper
        ends = value * np.array([lower[column], upper[column]])
        least, most = self._sums(ends.min(axis=0)), self._sums(ends.max(axis=0))
        low, high = self.row_lower, self.row_upper
        broken = (least > high + _slack(high, _BROKEN)) | (most < low - _slack(low, _BROKEN))
        self.infeasible |= bool((broken & self.alive).any())
        linear = self._sums(self.is_atom[column]) == 0
        down = linear & (least >= high - _slack(high, _TIGHT))
        up = linear & (most <= low + _slack(low, _TIGHT)) & ~down
        alone = linear & (self._sums(np.ones(len(row))) == 1)
        forced, bounding = (down | up)[row], (alone & ~down & ~up)[row]
        limits = np.array([low[row[bounding]], high[row[bounding]]]) / value[bounding]
        j = column[forced]
        at = np.where(down[row[forced]] == (value[forced] > 0), lower[j], upper[j])
        columns, before = np.append(column[bounding], j), (lower.copy(), upper.copy())
        np.maximum.at(lower, columns, np.append(limits.min(axis=0), at))
        np.minimum.at(upper, columns, np.append(limits.max(axis=0), at))
        self.infeasible |= bool((lower > upper + _slack(upper, _BROKEN)).any())
        closed = upper - lower <= _TIGHT * np.minimum(np.abs(lower), 1e12)
        lower[closed] = upper[closed] = np.clip(lower, *before)[closed]
        empty = self._sums(np.ones(len(row))) == 0
        idle = (least >= low - _slack(low, _TIGHT)) & (most <= high + _slack(high, _TIGHT))
        dropped = self.alive & (down | up | alone | idle | empty)
        self.alive &= ~dropped
        return bool(dropped.any())

    def merge_parallel_rows(self) -> bool:
        """Give the first of the rows with one sum the limits of all. Say if there were any."""
        _, column, value = self.entries
        rows = np.flatnonzero(self.alive)
        marks = np.random.default_rng(0).uniform(1, 2, (2, len(self.lower)))
        scale, other = (self._sums(value * mark[column])[rows] for mark in marks)
        order = np.argsort(key := other / scale, kind="stable")
        rows, scale, key = rows[order], scale[order], key[order]
        repeats = np.append(False, np.diff(key) <= 1e-14 * np.abs(key[1:]))[: len(rows)]
        first: Indices = np.flatnonzero(~repeats)[np.cumsum(~repeats) - 1][repeats]
        again = rows[repeats]
        limits = np.array([self.row_lower[again], self.row_upper[again]])
        limits *= scale[first] / scale[repeats]
        np.maximum.at(self.row_lower, rows[first], limits.min(axis=0))
        np.minimum.at(self.row_upper, rows[first], limits.max(axis=0))
        low, high = self.row_lower, self.row_upper
        self.alive[again] = False
        self.infeasible |= bool((self.alive & (low > high + _slack(high, _BROKEN))).any())
        closed = high - low <= _slack(high, _TIGHT)
        low[closed] = high[closed]
        return bool(len(again))

    def result(self) -> Smooth:
        alive = self.alive
        return replace(
            self.smooth,
            lower=self.lower,
            upper=self.upper,
            entries=self.entries.rows(alive),
            row_lower=self.row_lower[alive],
            row_upper=self.row_upper[alive],
            switch=np.full(alive.sum(), ALWAYS),
        )
