"""The one place that looks at who is calling.

Operators and NumPy's functions come to us by the libraries' own protocols. These do not:

- SciPy's ``sparse @ x`` yields only to what turns into an array of no axes.
- pandas's ``df @ x``, ``df.mul(x)`` and ``df.assign(v=x)`` turn ``x`` into an array or a list.
- xarray's ``table * x`` asks for ``x.variable``, and goes on by position.

None says which table it holds, and programs that use them rightly must keep working. So the table
is found among the caller's variables.
"""

import sys
from collections.abc import Iterable, Iterator
from types import FrameType
from typing import Any

import numpy as np

from disyunta.errors import InputError, warn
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
    if more and (lost := grid.axes[1].labels) and lost.kind is not Kind.ROWS:
        warn(f"pandas's @ drops the labels {lost}; to keep them, write math.array(table) @ x")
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
    if not _is_in(caller, "pandas.") or not any(axis.views for axis in grid.axes):
        return
    while caller.f_back and _is_in(caller.f_back, "pandas."):  # back to the user's own call
        caller = caller.f_back
    given = dict(caller.f_locals)
    if is_new := caller.f_code.co_name == "__init__":
        del given["self"]  # which is half made
    values = list(_within(given.values()))
    theirs = [axis for value in values for axis in _axes_of(value, grid)]
    check_one_order(grid.axes, theirs, "pandas", _MEND)
    is_bare = all(axis.shown and axis.shown.kind is Kind.ROWS for axis in theirs)
    if is_new and is_bare and not any(map(is_table, values)):
        for labels in (axis.shown for axis in grid.axes if axis.shown):
            if labels.items != list(range(len(labels.items))):
                warn(f"pandas drops the labels {labels}; to keep them, write x.to_pandas()")


def _within(values: Iterable[Any]) -> Iterator[Any]:
    """Yield values and the items of those that are collections; for ``table.loc``, its table."""
    for value in values:
        if isinstance(value, dict | list | tuple):
            yield from value.values() if isinstance(value, dict) else value
        yield value.obj if hasattr(type(value), "_get_setitem_indexer") else value


def _axes_of(value: Any, ours: Grid) -> tuple[Axis, ...]:
    if is_table(value):
        return table_axes(value)
    if hasattr(type(value), "nlevels"):
        return (index_axis(value),)
    if isinstance(value, list):  # which may be our labels, in an order of its own
        runs = (axis.labels for axis in ours.axes if axis.labels)
        is_ours = any({*map(type, value)} == r.types and {*value} == {*r.items} for r in runs)
        return (Axis.of(value, Kind.DATA),) if is_ours else ()
    grid = None if isinstance(value, type) else getattr(value, "grid", None)
    return grid.axes if isinstance(grid, Grid) and grid is not ours else ()
