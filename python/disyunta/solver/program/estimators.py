"""Linear rows that an atom's true value always satisfies: tangents, chords and product bounds."""

import math
from collections.abc import Collection, Iterator, Sequence
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program.operations import PRODUCT, Interval
from disyunta.solver.program.program import Atom, LinearRow
from disyunta.solver.program.sparse import Entries

_STEEPEST = 1e6
_FARTHEST = 1e10


def _line(atom: Atom, side: int, slopes: Sequence[float], shift: float) -> LinearRow | None:
    """Return ``side·(atom − slopes·args − shift) >= 0``, unless an LP could not bear its scale."""
    terms = {atom.column: float(side)}
    for arg, slope in zip(atom.args, slopes, strict=True):
        shift += slope * arg.constant
        for column, coefficient in arg.terms:
            terms[column] = terms.get(column, 0.0) - side * slope * coefficient
    if not abs(shift) < _FARTHEST or not all(
        a == 0 or 1e-8 < abs(a) < _STEEPEST for a in terms.values()
    ):
        return None
    return LinearRow(
        tuple(item for item in terms.items() if item[1]), side * shift, inf, atom.owner
    )


def tangent(
    atom: Atom, curvature: int, at: Sequence[float], loose: bool = False
) -> LinearRow | None:
    """Return the tangent of a convex or concave atom, where its arguments are ``at``."""
    try:
        value = atom.operation.value(at)
        slopes = atom.operation.slopes(at, value)
    except (ArithmeticError, ValueError):
        return None
    slopes = [slope * (abs(slope) > 1e-8) for slope in slopes] if loose else slopes
    shift = value - sum([slope * arg for slope, arg in zip(slopes, at, strict=True)])
    return _line(atom, curvature, slopes, shift)


def chord(atom: Atom, curvature: int, span: Interval) -> LinearRow | None:
    """Return the line through the ends of a convex or concave atom of one argument."""
    low, high = span
    try:
        first, last = atom.operation.value([low]), atom.operation.value([high])
        slope = (last - first) / (high - low)
    except (ArithmeticError, ValueError):
        return None
    return _line(atom, -curvature, [slope], first - slope * low)


def pushes(
    entries: Entries, lower: Floats, upper: Floats, prices: Floats, atoms: Collection[Atom]
) -> dict[int, set[int]]:
    """Return, for each atom, 1 if a row or a price pushes it down, and -1 if one pushes it up."""
    (row, column, value), down, up = entries, prices > 0, prices < 0
    for sign, limited in ((1, upper < inf), (-1, lower > -inf)):
        down[column[limited[row] & (sign * value > 0)]] = True
        up[column[limited[row] & (sign * value < 0)]] = True
    inner = [j for atom in atoms for arg in atom.args for j, _ in arg.terms]
    down[inner] = up[inner] = True
    return {j: {side for side, on in ((1, down[j]), (-1, up[j])) if on} for j, *_ in atoms}


def spread(span: Interval, count: int) -> list[float]:
    """Return a few telling points of a range, which may be huge or infinite."""
    low, high = span
    if high - low < 1e4:
        return [low + share * (high - low) for share in np.linspace(0.02, 0.9, count).tolist()]
    middle = min(max(0.0, low), high)
    steps = (sign * size for size in (1.0, 30.0, 1e3, 3e4) for sign in (1, -1))
    return [middle, *(middle + step for step in steps if low <= middle + step <= high)]


def initial_cuts(
    atom: Atom, spans: list[Interval], pushes: set[int], count: int = 4
) -> Iterator[LinearRow | None]:
    """Yield lines that hold over ``spans``: from below if 1 is in ``pushes``, from above if -1."""
    curvature = atom.operation.curvature(spans)
    if atom.operation is PRODUCT:
        for i, first in enumerate(spans[0]):
            for j, second in enumerate(spans[1]):
                side = 1 if i == j else -1
                if side in pushes and math.isfinite(first + second):
                    yield _line(atom, side, [second, first], -first * second)
    elif curvature and len(spans) == 1:
        if curvature in pushes:
            yield from (tangent(atom, curvature, [point]) for point in spread(spans[0], count))
        if -curvature in pushes:
            yield chord(atom, curvature, spans[0])
    elif curvature in pushes:
        for axis, arg in enumerate(atom.args):
            for sign in (1.0, -1.0) if arg.terms else ():
                yield tangent(atom, curvature, [sign * (i == axis) for i in range(len(spans))])
