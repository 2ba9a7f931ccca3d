"""Whether a value of Octave's and one of Python's are the same, across the two languages' forms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, issparse

from disyunta_crossval.common.bits import FAR, ulps_between
from disyunta_crossval.compare.runs.events import Opaque

VALUE, SHAPE, KIND, EMPTY, OPAQUE = "value", "shape", "kind", "empty", "opaque"
NO_VALUES = "function handles and other objects"
_SINGLE_ULP = 2**29
_RECORD = 4
"""A list this short may hold different things, of which only some are indices."""


class Tolerance(NamedTuple):
    """Two numbers agree if any one of these admits them."""

    ulps: int = 0
    rtol: float = 0.0
    atol: float = 0.0


class Gap(NamedTuple):
    """Where two values part: in ``parts``, which ``path`` leads to, such as ".stats{2}".

    If the kind is VALUE and they are arrays, ``differing`` cells do. The first is ``cell``, counted
    from 1, and holds ``values``.
    """

    kind: str
    path: str
    parts: tuple[Any, Any]
    values: tuple[Any, Any]
    cell: tuple[int, ...] = ()
    differing: int = 0
    ulps: int | None = None

    @property
    def is_weighty(self) -> bool:
        """Whether it is more than another way to hold a value, or to say that there is none yet."""
        return self.kind in (VALUE, SHAPE) or (
            self.kind == EMPTY and not is_unfilled([*self.parts])
        )


@dataclass
class Agreement:
    """One comparison, and what it had to allow. Fields are named by their path without numbers.

    ``may_be_index``, and why it is ``ignored``, are asked of a field's name, or of "" for the
    whole. ``offsets`` holds, from one comparison to the next, whether each column of a field was
    one apart. With ``may_grow``, a value agrees with a longer one whose other cells are not filled.
    """

    tolerance: Tolerance
    may_be_index: Callable[[str], bool] = lambda _: False
    ignored: Callable[[str], str] = lambda _: ""
    offsets: dict[tuple[str, int], bool] = field(default_factory=dict)
    may_grow: bool = False
    may_turn: bool = False
    is_turned: bool = False
    has_grown: bool = False
    largest_ulps: int | None = None
    apart: set[str] = field(default_factory=set)
    left_out: dict[str, str] = field(default_factory=dict)

    def gap(self, a: Any, b: Any, path: str = "", name: str = "") -> Gap | None:
        if type(a) is float and type(b) in (float, int) and a and self._are_same(a, b, name):
            return None
        if isinstance(a, Opaque) or isinstance(b, Opaque):
            return _whole(OPAQUE, path, a, b)
        if is_empty(a) or is_empty(b):
            return None if is_empty(a) and is_empty(b) else _whole(EMPTY, path, a, b)
        if _is_numeric(a) and _is_numeric(b):
            return self._arrays(a, b, path, name)
        if isinstance(a, dict) and isinstance(b, dict):
            return self._structs(a, b, path, name)
        if isinstance(a, str) and isinstance(b, str):
            return None if a == b else Gap(VALUE, path, (a, b), (a, b))
        if isinstance(a, list) or isinstance(b, list):
            gap = self._lists(a, b, path, name)
            # A list may hold a matrix's columns. Of a square one, that would excuse a slip.
            is_open = isinstance(a, np.ndarray) and (self.may_grow or len(a) != len(a.T))
            return None if gap and is_open and not self._lists(a.T, b, path, name) else gap
        return _whole(KIND, path, a, b)

    def _are_same(self, a: float, b: float, name: str) -> bool:
        """The quick test of two numbers, which nearly every pair passes."""
        if not self.may_be_index(name) or a < 0:
            return a == b
        is_apart = a == b + 1 and a.is_integer()
        if (a != b and not is_apart) or self.offsets.setdefault((name, 0), is_apart) != is_apart:
            return False
        if is_apart:
            self.apart.add(name)
        return True

    def _inner(self, a: Any, b: Any, path: str, name: str) -> Gap | None:
        if reason := self.ignored(name):
            self.left_out[name] = reason
            return None
        gap = self.gap(a, b, path, name)
        if gap and gap.kind == OPAQUE:
            self.left_out[name] = NO_VALUES
            return None
        return gap

    def _structs(self, a: dict[Any, Any], b: dict[Any, Any], path: str, name: str) -> Gap | None:
        loose = {folded(str(key)): key for key in b if key not in a}
        pairs = {key: key if key in b else loose.get(folded(str(key))) for key in a}
        lone = [(key, "Octave") for key, other in pairs.items() if other is None]
        lone += [(key, "Python") for key in b if key not in pairs.values()]
        if all(other is None for other in pairs.values()):
            return _whole(KIND, path, a, b)
        for key, side in lone:
            self.left_out[f"{name}.{key}"] = f"only in {side}"
        shared = ((key, other) for key, other in pairs.items() if other is not None)
        gaps = (self._inner(a[k], b[other], f"{path}.{k}", f"{name}.{k}") for k, other in shared)
        return next(filter(None, gaps), None)

    def _lists(self, a: Any, b: Any, path: str, name: str) -> Gap | None:
        if isinstance(a, str) and isinstance(b, list) and {len(each) for each in _texts(b)} == {1}:
            return self.gap(a, "".join(_texts(b)), path, name)
        first, second = _items(a, b), _items(b, a)
        if len(first) != len(second):
            tail = (first if len(first) > len(second) else second)[min(len(first), len(second)) :]
            if not (self.may_grow and all(map(is_unfilled, tail))):
                return _whole(SHAPE, path, a, b)
        is_record = len(first) <= _RECORD and not isinstance(first[0], dict)
        for k, (x, y) in enumerate(zip(first, second, strict=False), 1):
            gap = self._inner(x, y, f"{path}{{{k}}}", f"{name}{{{k}}}" if is_record else name)
            is_waiting = gap and self.may_grow and gap.kind != VALUE
            if gap and not (is_waiting and any(map(is_unfilled, gap.parts))):
                return gap
        return None

    def _arrays(self, a: Any, b: Any, path: str, name: str) -> Gap | None:
        if issparse(a) or issparse(b):
            return self._sparse(a, b, path, name)
        a, b = np.asarray(a), np.asarray(b)
        has_columns = b.ndim == 2 and a.shape == b.shape
        x, y = (a, b) if has_columns else (a.squeeze(), b.squeeze())
        if x.shape == y.shape and not (self.is_turned and x.ndim == 2):
            return self._cells(x, y, path, name, (a, b))
        if (
            self.may_turn
            and x.shape == y.shape[::-1]
            and not self._cells(x, y.T, path, name, (a, b))
        ):
            self.is_turned = True
            return None
        if self.may_grow:
            x, y = (a, b) if a.ndim == b.ndim and x.ndim != y.ndim else np.atleast_1d(x, y)
            common = tuple(slice(min(pair)) for pair in zip(x.shape, y.shape, strict=False))
            if x.ndim == y.ndim and all(is_unfilled(_without(each, common)) for each in (x, y)):
                self.has_grown = True
                return self._cells(x[common], y[common], path, name, (a, b))
        return _whole(SHAPE, path, a, b)

    def _sparse(self, a: Any, b: Any, path: str, name: str) -> Gap | None:
        """Compare the cells that either holds, so that neither is ever made dense."""
        if not (issparse(a) and issparse(b)) or min(a.shape) == 1 or b.ndim == 1:
            dense = (each.toarray() if issparse(each) else each for each in (a, b))
            if np.prod(np.shape(a)) == np.prod(np.shape(b)):
                return self._arrays(next(dense) + 0, next(dense) + 0, path, name)
        if np.shape(a) != np.shape(b):
            return _whole(SHAPE, path, a, b)
        x, y = coo_array(a).tocsc(), coo_array(b).tocsc()
        columns, rows = ((x != 0) + (y != 0)).T.nonzero()
        if not len(rows):
            return None
        gap = self._cells(x[rows, columns] + 0, y[rows, columns] + 0, path, name, (a, b))
        k = gap.cell[0] - 1 if gap and gap.cell else 0
        return gap and gap._replace(cell=(int(rows[k]) + 1, int(columns[k]) + 1))

    def _cells(self, a: Any, b: Any, path: str, name: str, parts: tuple[Any, Any]) -> Gap | None:
        kinds = a.dtype.kind + b.dtype.kind
        unequal = (a != b) & ((a == a) | (b == b))
        if kinds == "ff":
            unequal |= (a == 0) & (np.signbit(a) != np.signbit(b))
        is_known = self.offsets.get((name, 0)) is False and not any(self.offsets.values())
        if is_known and not unequal.any():
            return None
        if "c" not in kinds and "b" not in kinds and self.may_be_index(name):
            unequal = self._as_indices(a, b, unequal, name)
        if not unequal.any():
            return None
        unequal = np.atleast_1d(unequal).T  # so that the first is the first in Octave's order
        x, y = np.atleast_1d(a).T[unequal], np.atleast_1d(b).T[unequal]
        distances = np.maximum(_ulps(x.real, y.real), _ulps(x.imag, y.imag))
        with np.errstate(all="ignore"):
            room = self.tolerance.atol + self.tolerance.rtol * abs(x * 1.0)
            is_near = (abs(x * 1.0 - y * 1.0) <= room) & (distances != FAR)
        is_near &= any(self.tolerance[1:])
        is_near |= (distances <= min(self.tolerance.ulps, FAR - 1)) & (self.tolerance.ulps > 0)
        if kinds[1] in "biu":
            is_near &= x.real != np.round(x.real * 1.0)  # whole numbers have no rounding error
        if is_near.any():
            self.largest_ulps = max(self.largest_ulps or 0, int(distances[is_near].max()))
        if is_near.all():
            return None
        k = int(np.argmin(is_near))
        cell = tuple((np.argwhere(unequal)[k][::-1] + 1).tolist()) if a.size > 1 else ()
        ulps = None if distances[k] == FAR else int(distances[k])
        values = x[k].item(), y[k].item()
        return Gap(VALUE, path, parts, values, cell, int((~is_near).sum()), ulps)

    def _as_indices(self, a: Any, b: Any, unequal: Any, name: str) -> Any:
        """Return the cells that differ, if columns of whole numbers may be one apart throughout.

        A cell that is the same on both sides, and not a positive number, is not yet filled.
        """
        x, y = (each.reshape(len(each) if each.ndim else 1, -1) * 1.0 for each in (a, b))
        wrong = np.array(unequal).reshape(x.shape)
        is_filled = wrong | ((x > 0) & np.isfinite(x))
        is_apart = (x == y + 1) & (x == np.round(x)) & wrong
        are_apart = (is_apart == is_filled).all(0)
        for column in np.flatnonzero(is_filled.any(0)).tolist():
            key = name, column if x.shape[1] < 100 else 0
            if self.offsets.setdefault(key, bool(are_apart[column])):
                wrong[:, column] = is_filled[:, column] & ~is_apart[:, column]
                self.apart.add(name)
        return wrong.reshape(a.shape)


def folded(name: str) -> str:
    """Return what ``maxIter``, ``max_iter`` and ``MAX_ITER`` have in common."""
    return name.replace("_", "").casefold()


def describe(value: Any) -> str:
    if isinstance(value, Opaque):
        return f"a {value.kind}"
    if isinstance(value, str):
        return repr(value)
    if isinstance(value, dict):
        return f"a struct with {', '.join(map(str, value)) or 'no field'}"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    shape = np.shape(value)
    if not issparse(value) and np.size(value) < 2:
        return number_text(np.asarray(value).item()) if np.size(value) else "empty"
    return f"a {'x'.join(map(str, shape))} array" if len(shape) > 1 else f"{shape[0]} numbers"


def number_text(number: Any) -> str:
    return repr(number).removesuffix(".0")


def _whole(kind: str, path: str, a: Any, b: Any) -> Gap:
    return Gap(kind, path, (a, b), (describe(a), describe(b)))


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray | np.generic | float | int) or issparse(value)


def is_empty(value: Any) -> bool:
    return 0 in np.shape(value) if _is_numeric(value) else not value


def is_unfilled(value: Any) -> bool:
    """Whether a value is what room is made with: empty, zeros, infinities or NaNs."""
    if type(value) is float:
        return not value or not math.isfinite(value)
    if isinstance(value, dict | list):
        return all(map(is_unfilled, value.values() if isinstance(value, dict) else value))
    if _is_numeric(value) and not issparse(value):
        return bool(np.all((value == 0) | ~np.isfinite(value)))
    return is_empty(value)


def _without(array: Any, block: tuple[slice, ...]) -> Any:
    rest = array.copy()
    rest[block] = 0
    return rest


def _texts(items: list[Any]) -> list[str]:
    return items if all(isinstance(each, str) for each in items) else []


def _items(value: Any, other: Any) -> list[Any]:
    """Return a value as a list, to go beside ``other``. An array gives its cells or its rows."""
    if isinstance(value, list):
        return value
    if not isinstance(value, np.ndarray) or (len(other) == 1 and np.size(other[0]) == value.size):
        return [value]
    return list(np.atleast_1d(value.squeeze()))


def _ulps(x: Any, y: Any) -> Any:
    """Count the steps between numbers, in single precision if either has it."""
    steps = ulps_between(x.astype(float), y.astype(float))
    is_single = np.float32 in (x.dtype, y.dtype)
    return (
        np.where(steps == FAR, steps, (steps + _SINGLE_ULP - 1) // _SINGLE_ULP)
        if is_single
        else steps
    )
