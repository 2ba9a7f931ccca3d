"""The classic slips of a translation, told from the two lines and their values."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from disyunta_crossval.compare.matching.agreement import SHAPE, VALUE, Gap

_ROUNDING = 1e-9


class _Slip(NamedTuple):
    """Patterns that the Octave and the Python line hold, unless either holds ``unless``."""

    octave: str
    python: str
    hint: str
    unless: str = "$^"


_SLIPS = [
    _Slip(
        r"\bround\b",
        r"\b(a?round|rint)\b",
        "Octave rounds halves away from zero, and NumPy to even",
    ),
    _Slip(
        r"\b(std|var)\b",
        r"\b(nan)?(std|var)\b",
        "Octave's std and var divide by n - 1, and NumPy's by n unless given ddof=1",
        r"ddof\s*=\s*1",
    ),
    _Slip(
        r"\brem\b",
        r"%|\b(mod|remainder)\b",
        "Octave's rem has the dividend's sign, as np.fmod has; % and np.mod are its mod",
    ),
    _Slip(
        r"\bmod\b", r"\bfmod\b", "Octave's mod has the divisor's sign, as % has; fmod is its rem"
    ),
    _Slip(
        r"/|\bidivide\b",
        r"//",
        "integer division with // rounds down, which Octave's does not",
        r"\bfloor\b",
    ),
    _Slip(
        r"\bsort",
        r"\bargsort\b",
        'Octave\'s sort is stable, and np.argsort only with kind="stable"',
        "stable|mergesort",
    ),
    _Slip(
        r"\bsort.*descend",
        r"::\s*-1|flip|reversed",
        "Octave's descending sort is stable: it keeps ties in order, and a reversed sort does not",
    ),
    _Slip(
        r"\breshape\b|\(\s*:\s*\)|\bfind\b",
        r"\b(reshape|ravel|flatten|flat|flatnonzero)\b",
        'Octave fills and reshapes by column, and NumPy by row unless given order="F"',
        r"""["']F["']""",
    ),
]


def hints(gap: Gap, octave: str, python: str) -> Iterator[str]:
    """Yield what may explain a gap, given the text of each side's statement."""
    if gap.kind not in (VALUE, SHAPE):
        return
    a, b = gap.values
    if gap.kind == VALUE and not isinstance(a, str):
        if rounding := _rounding(a, b, gap.ulps):
            yield rounding
            return
        yield from _by_numbers(a, b, _dtype(gap.parts[0]), _dtype(gap.parts[1]), python)
    found = [
        slip.hint
        for slip in _SLIPS
        if re.search(slip.octave, octave) and re.search(slip.python, python)
        if not re.search(slip.unless, f"{octave} {python}")
    ]
    yield from found[:2]
    if not found:
        yield from _by_order(*gap.parts)


def _rounding(a: Any, b: Any, ulps: int | None) -> str:
    if a == b != 0:
        return "it was one apart before, as an index is, and is the same here"
    if a == b:
        return "the zeros differ in sign, which any tolerance admits: try --ulps 1"
    if isinstance(b, int) or ulps is None:
        return ""
    if ulps <= 1000:
        return f"that may be rounding alone: try --ulps {max(8, 2 * ulps)}, or --rtol 1e-12"
    if abs(a - b) <= _ROUNDING * max(abs(a), 1e-3):
        return "that may be rounding alone: try --rtol 1e-9 --atol 1e-12"
    return ""


def _by_numbers(a: Any, b: Any, ours: Any, theirs: Any, python: str) -> Iterator[str]:
    if b != b and a == a and re.search(r"max|min", python):
        yield "Octave's max and min skip NaN, as np.nanmax and np.fmax do; np.max passes it on"
    elif re.search(r"\barg(max|min)\b", python):
        yield "Octave's max and min skip NaN and take the first of a tie; np.argmax stops at a NaN"
    if isinstance(a, complex) and a.imag and b != b:
        yield "Octave's result is complex here; NumPy's is only if its argument is"
    if (
        ours.kind in "iu"
        and a in (np.iinfo(ours).min, np.iinfo(ours).max)
        and (a or b < 0 or b > 127)
    ):
        yield f"on overflow Octave's {ours} saturates at its limit, and NumPy's integers wrap round"
    elif ours.kind in "iu" and abs(a - b) <= 1:
        yield f"integer division and conversion to {ours} round to the nearest in Octave"
    elif (
        theirs.kind in "iu" and isinstance(a, float) and abs(a) >= min(2**31, np.iinfo(theirs).max)
    ):
        yield "on overflow NumPy's integers wrap round, and Octave's doubles lose digits past 2^53"
    elif (
        theirs.kind in "iu"
        and isinstance(a, float)
        and a != b == np.trunc(a)
        and "//" not in python
    ):
        yield "Python holds integers here, which drop the fraction; Octave's numbers are doubles"


def _by_order(a: Any, b: Any) -> Iterator[str]:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and a.size == b.size > 1:
        if np.array_equal(a.squeeze(), b.squeeze().T):
            yield "Python's is the transpose; Octave fills by column, and NumPy by row"
        elif np.array_equal(np.sort(a, None), np.sort(b, None)):
            yield "the same numbers are in another order; Octave goes by column, and NumPy by row"


def _dtype(part: Any) -> Any:
    return part.dtype if hasattr(part, "dtype") else np.dtype(type(part))
