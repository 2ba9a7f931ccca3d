"""The one place that looks at who is calling.

Operators and NumPy's functions come to us by the libraries' own protocols. These do not:

- SciPy's ``sparse @ x`` yields only to what turns into an array of no axes.
- pandas's ``df @ x``, ``df.mul(x)`` and ``df.assign(v=x)`` turn ``x`` into a NumPy array.
- xarray's ``table * x`` asks for ``x.variable``, and goes on by position.

None says which table it holds, and programs that use them rightly must keep working. So the table
is found among the caller's variables.
"""

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.model.building.labels.axes import PLAIN, Axis, Grid, Kind
from disyunta.model.building.labels.matching import aligned, check_inner, check_one_order, fitted
from disyunta.model.building.labels.tables import index_axis, is_table, is_xarray, table_axes

_MEND = "write x.to_pandas() in place of x, or an operator, as in table * x"


def for_numpy(grid: Grid) -> Any:
    """Return the values that ``__array__`` hands to its caller, or None for "not an array"."""
    caller = sys._getframe(2)
    if _is_in(caller, "scipy.sparse."):
        return None
    if not _is_in(caller, "pandas.") or caller.f_code.co_name != "dot":
        _check_for_pandas(grid, caller)
        return grid.values
    table = caller.f_locals["self"]
    axes, more = table_axes(table), len(grid.axes) - 1
    if len(axes) == 2 and not more:
        check_inner(axes, 1, grid.axes[0])
    inner = Grid(np.empty((table.shape[-1], *(1,) * more)), (axes[-1], *(PLAIN,) * more))
    return aligned([inner, grid], by_name=False)[0][1]


def before_iteration(grid: Grid) -> None:
    """Check the labels if it is pandas that goes through the elements."""
    caller = sys._getframe(2)
    if len(grid.axes) > 1 and caller.f_code.co_name == "_align_for_op":
        raise InputError(f"a DataFrame's methods cannot take an array of two axes; {_MEND}")
    _check_for_pandas(grid, caller)


def for_xarray(grid: Grid) -> Grid:
    """Return the grid in the order of the DataArray that asks for ``variable``."""
    table = sys._getframe(2).f_locals.get("self")
    if not is_xarray(table):
        raise AttributeError("variable")
    like = Grid(np.broadcast_to(0, table.shape), table_axes(table))  # type: ignore[union-attr]
    what = "to the right of a DataArray, which should stand last, the array"
    return Grid.plain(fitted(what, grid, like).values)


def _is_in(frame: FrameType, package: str) -> bool:
    return frame.f_globals.get("__name__", "").startswith(package)


def _check_for_pandas(grid: Grid, caller: FrameType) -> None:
    if _is_in(caller, "pandas.") and any(axis.views for axis in grid.axes):
        theirs = [axis for value in _held_by_pandas(caller) for axis in _axes_of(value, grid)]
        check_one_order(grid.axes, theirs, "pandas", _MEND)


def _held_by_pandas(frame: FrameType) -> Iterator[Any]:
    """Yield what the user's call gave to pandas, and the items of any collection in it."""
    while frame.f_back and _is_in(frame.f_back, "pandas."):
        frame = frame.f_back
    given = dict(frame.f_locals)
    if frame.f_code.co_name == "__init__":
        del given["self"]  # which is half made
    for value in given.values():
        if isinstance(value, dict | list | tuple):
            yield from value.values() if isinstance(value, dict) else value
        yield (
            vars(value).get("obj", value) if hasattr(type(value), "_get_setitem_indexer") else value
        )


def _axes_of(value: Any, ours: Grid) -> tuple[Axis, ...]:
    if is_table(value):
        return table_axes(value)
    if hasattr(type(value), "nlevels"):
        return (index_axis(value),)
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        return (Axis.of(value, Kind.LIST),)
    grid = None if isinstance(value, type) else getattr(value, "grid", None)
    return grid.axes if isinstance(grid, Grid) and grid is not ours else ()
