"""Indexing as in NumPy, with labels in place of positions."""

import operator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disyunta.errors import InputError
from disyunta.model.labels import Axes, Axis, Grid, is_collection, is_table, table_axes


def select(grid: Grid, key: Any) -> Any:
    """Return the element that ``key`` picks, or the Grid of the elements."""
    axes: Axes = ()
    if any(grid.axes):
        key, axes = _resolved(grid, _per_dimension(grid, key))
    found = grid.values[key]
    if not isinstance(found, np.ndarray):
        return found
    return Grid(found, axes) if len(axes) == found.ndim else Grid.plain(found)


def _per_dimension(grid: Grid, key: Any) -> tuple[Any, ...]:
    """Split a key by axis. On labels that are tuples, ``[a, b]`` is one, and ``[a, :]`` some."""
    if not isinstance(key, tuple):
        return (key,)
    first = grid.axes[0]
    if (
        len(grid.axes) > 1
        or not first
        or not first.labels
        or not isinstance(first.labels[0], tuple)
    ):
        return key
    if len(key) != len(first.labels[0]) or any(part is None or part is ... for part in key):
        return key
    fixed = {i: part for i, part in enumerate(key) if not _is_everything(part)}
    if len(fixed) == len(key):
        return (key,)
    return (np.array([all(label[i] == fixed[i] for i in fixed) for label in first.labels]),)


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
    keys = part.tolist() if hasattr(part, "tolist") else part
    position = axis.position if axis else operator.index
    return [_positions(axis, key) if isinstance(key, list) else position(key) for key in keys]
