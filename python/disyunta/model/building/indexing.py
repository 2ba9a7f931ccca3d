"""Indexing as in NumPy, with labels in place of positions."""

import operator
from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disyunta.errors import InputError, warn
from disyunta.model.building.labels import (
    Axes,
    Axis,
    Grid,
    is_collection,
    is_table,
    listed,
    table_axes,
)


def select(grid: Grid, key: Any) -> Any:
    """Return the element that ``key`` picks, or the Grid of the elements."""
    axes: Axes = ()
    if _is_pattern(grid, key):
        if any(map(_is_everything, key)):
            return _matching(grid, key)
        key = (key,)
    if any(grid.axes):
        key, axes = _resolved(grid, key if isinstance(key, tuple) else (key,))
    found = grid.values[key]
    if not isinstance(found, np.ndarray):
        return found
    return Grid(found, axes) if len(axes) == found.ndim else Grid.plain(found)


def _is_pattern(grid: Grid, key: Any) -> bool:
    """Whether ``key`` has a part for each part of the tuples that label the only axis."""
    axis = grid.axes[0]
    if len(grid.axes) > 1 or not axis or not axis.levels or not isinstance(key, tuple):
        return False
    return len(key) == len(axis.levels) and not any(part is None or part is ... for part in key)


def _matching(grid: Grid, key: tuple[Any, ...]) -> Grid:
    """Return the elements whose labels have the given parts, labelled by their other parts."""
    (axis,) = grid.axes
    assert axis
    free = [level for level, part in enumerate(key) if _is_everything(part)]
    found: Any = range(len(axis.labels))
    for level, part in enumerate(key):
        if level not in free:
            if isinstance(part, slice) or not isinstance(part, Hashable):
                raise InputError("each part of a tuple is picked by one value, or by :")
            if not any(part in known for known in axis.levels):
                warn(f"no label among {axis} has the part {part!r}, so nothing is picked")
            matches = axis.levels[level].get(part, [])
            found = matches if isinstance(found, range) else sorted({*found} & {*matches})
    rest = operator.itemgetter(*free)
    return Grid(grid.values[list(found)], (Axis([rest(axis.labels[i]) for i in found]),))


def _is_everything(part: object) -> bool:
    return isinstance(part, slice) and part == slice(None)


def _resolved(grid: Grid, key: tuple[Any, ...]) -> tuple[tuple[Any, ...], Axes]:
    """Return a key in positions, and the axes that it leaves, or none where NumPy mixes them."""
    used = sum(max(1, _mask_rank(part)) for part in key if part is not None and part is not ...)
    if used > len(grid.axes):
        raise IndexError(f"too many indices for an array of the shape {grid.values.shape}")
    waiting = list(grid.axes)
    positions: list[Any] = []
    left: list[Axis | None] = []
    lists = 0
    for part in key:
        if part is None:
            left.append(None)
        elif part is ...:
            left += [waiting.pop(0) for _ in range(len(grid.axes) - used)]
        elif isinstance(part, slice):
            left.append(_sliced(waiting.pop(0), part))
        elif rank := _mask_rank(part):
            masked = tuple(waiting.pop(0) for _ in range(rank))
            part = np.asarray(part, dtype=bool) if not is_table(part) else _mask(part, masked)
            axis = masked[0] if rank == 1 else None
            left.append(axis and axis.part(np.arange(len(axis.labels))[part], loose=False))
            lists += 1
        elif is_collection(part) and not isinstance(part, tuple):
            axis = waiting.pop(0)
            part = np.asarray(_positions(axis, part), dtype=np.intp)
            left.append(axis.part(part, loose=True) if axis and part.ndim == 1 else None)
            lists += part.ndim
        elif axis := waiting.pop(0):
            part = axis.position(part)
        positions.append(part)
    in_place = lists == 0 or (lists == 1 and len(key) <= 2)
    return tuple(positions), (*left, *waiting) if in_place else ()


def _sliced(axis: Axis | None, part: slice) -> Axis | None:
    if not all(isinstance(end, Integral | None) for end in (part.start, part.stop, part.step)):
        raise InputError("a slice takes positions; pick labels with a list")
    if axis is None or _is_everything(part):
        return axis
    return axis.part(range(len(axis.labels))[part], loose=True)


def _mask_rank(part: Any) -> int:
    """Return the number of axes of a boolean mask, and 0 for anything else."""
    if isinstance(part, list):
        return int(bool(part) and all(isinstance(each, bool | np.bool_) for each in part))
    return part.ndim if hasattr(part, "ndim") and np.asarray(part).dtype == bool else 0


def _mask(table: Any, axes: Axes) -> NDArray[Any]:
    return Grid(table.to_numpy(dtype=bool), table_axes(table)).in_order(axes)


def _positions(axis: Axis | None, part: Any) -> list[Any]:
    if isinstance(part, set | frozenset):
        raise InputError("a set has no order; pick with a list")
    position = axis.position if axis else operator.index
    return [
        _positions(axis, key) if isinstance(key, list) else position(key) for key in listed(part)
    ]
