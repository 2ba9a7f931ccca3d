"""NumPy's functions on expressions and on arrays of them. They give grids of trees."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.model.building import grids
from disyunta.model.building.arrays import (
    Shaped,
    any_trees,
    apply,
    chosen,
    connected,
    trees,
)
from disyunta.model.building.labels.axes import PLAIN, Axes, Axis, Grid, Kind
from disyunta.model.building.labels.matching import check_one_order
from disyunta.model.building.labels.tables import is_table, table_axes
from disyunta.model.building.operations import OPERATIONS, Scalar
from disyunta.model.trees.tree import FUNCTIONS

_REDUCTIONS = {"add": "sum", "multiply": "prod", "minimum": "min", "maximum": "max"}
_CONNECTIVES = {
    **{f"{kind}_{op}": op for kind in ("bitwise", "logical") for op in ("and", "or", "xor")},
    "invert": "not",
    "logical_not": "not",
}
# These would take every expression for true, where the others that need values fail by themselves.
_TESTS_OF_TRUTH = (np.all, np.any, np.argwhere, np.count_nonzero, np.flatnonzero, np.nonzero)


def call_ufunc(ufunc: Any, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Answer ``__array_ufunc__``."""
    name = ufunc.__name__
    if name in _CONNECTIVES and method == "__call__" and not keywords:
        return connected(_CONNECTIVES[name], *inputs)
    if name not in OPERATIONS and name != "matmul":
        raise _no_such_function(name)
    if keywords.get("dtype") in (None, object):
        keywords.pop("dtype", None)
    if method == "__call__" and not keywords:
        return apply(name, *inputs)
    if method == "outer" and not keywords:
        left, right = map(trees, inputs)
        more = len(right.axes)
        spread = Grid(left.values[(..., *(None,) * more)], (*left.axes, *(PLAIN,) * more))
        return apply(name, spread, right)
    if method == "reduce" and name in _REDUCTIONS:
        return _reduction(_REDUCTIONS[name])(*inputs, **{"axis": 0, **keywords})
    if (method, name) == ("accumulate", "add"):
        return grids.cumulative(trees(*inputs), **{"axis": 0, **keywords})
    raise InputError(f"this use of numpy.{name} has no form as an expression")


def call_function(function: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Answer ``__array_function__``.

    What has no version here, such as ``stack`` or ``einsum``, runs on arrays of objects.
    """
    if function in _OWN:
        return _OWN[function](*args, **keywords)
    if function in _TESTS_OF_TRUTH:
        raise _no_such_function(function.__name__)
    return _by_numpy(function, args, keywords)


def _by_numpy(function: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    name, operands = function.__name__, list(_axes_in((*args, *keywords.values())))
    for ours, theirs in combinations(operands, 2):
        check_one_order(ours, theirs, f"numpy.{name}", "put them in one, as with .reindex")
    try:
        result = function(*_plain(args), **{key: _plain(v) for key, v in keywords.items()})
    except (InputError, TypeError) as error:
        raise _no_such_function(name) from error
    return _ours(result, [axis for axes in operands for axis in axes])


def _axes_in(value: Any) -> Iterator[Axes]:
    """Yield the axes of each labelled array in a function's arguments, but no copies."""
    if type(value) in (list, tuple):
        found = (axes for each in value for axes in _axes_in(each))
        yield from {tuple(axis.views for axis in axes): axes for axes in found}.values()
    elif isinstance(value, Shaped) or is_table(value):
        axes = table_axes(value) if is_table(value) else value.grid.axes
        if any(axis.views for axis in axes):
            yield axes


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if isinstance(value, Shaped | Scalar) else value


def _ours(value: Any, sources: list[Axis]) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_ours(each, sources) for each in value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return Grid.moved(any_trees(value).values, sources)
    return value


def _no_such_function(name: str) -> InputError:
    return InputError(
        f"numpy.{name} has no form as an expression here. The functions are {', '.join(FUNCTIONS)};"
        " disyunta.math.function calls any other, and result[...] gives values"
    )


def _reduction(name: str) -> Callable[..., Grid]:
    def call(a: Any, axis: Any = None, *, keepdims: bool = False) -> Grid:
        return grids.reduced(grids.JOINS[name], trees(a), axis, keepdims)

    return call


def _dot(a: Any, b: Any) -> Any:
    ranks = (np.ndim(a), np.ndim(b))
    if ranks[1] > 2:
        return call_function(np.tensordot, (a, b, (-1, -2)), {})
    return apply("matmul" if all(ranks) else "multiply", a, b)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for name, limits in (("maximum", (a_min, min)), ("minimum", (a_max, max))):
        for limit in limits:
            if limit is not None and not (isinstance(limit, float) and math.isinf(limit)):
                a = apply(name, a, limit)
    return a


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    array = trees(x)
    of_vectors = isinstance(axis, int) or len(array.axes) <= 1
    if ord is None or ord == (2 if of_vectors else "fro"):
        return apply("sqrt", grids.reduced(grids.total, apply("square", array), axis, keepdims))
    if of_vectors and ord in (1, math.inf):
        join = grids.JOINS["sum" if ord == 1 else "max"]
        return grids.reduced(join, apply("absolute", array), axis, keepdims)
    raise InputError("numpy.linalg.norm takes the orders 1, 2 and inf of vectors, and 'fro'")


def _transpose(a: Any, axes: Any = None) -> Any:
    return a.transpose(axes) if isinstance(a, Shaped) else a


def _diff(a: Any, n: int = 1, axis: int = -1, **ends: Any) -> Any:
    """The differences answer to the labels of each part that is in them."""
    result = _by_numpy(np.diff, (a, n, axis), ends)
    if not isinstance(a, Shaped) or (spare := a.shape[axis] - result.values.shape[axis]) < 0:
        return result
    axes, size = [each.hidden() for each in a.grid.axes], result.values.shape[axis]
    parts = [axes[axis].part(range(k, k + size), Kind.SLICE) for k in range(spare, -1, -1)]
    axes[axis] = parts[0]._replace(views=tuple(view for part in parts for view in part.views))
    return Grid(result.values, tuple(axes))


def _roll(a: Any, shift: Any, axis: Any = None) -> Any:
    """The elements move and the labels stay, as in xarray."""
    if not isinstance(a, Shaped):
        return a
    return Grid(np.roll(a.grid.values, shift, axis), tuple(each.hidden() for each in a.grid.axes))


def _reshaping(function: Any) -> Callable[..., Any]:
    def call(a: Any, *args: Any, **keywords: Any) -> Any:
        result = _by_numpy(function, (a, *args), keywords)
        is_in_order = "order" not in keywords and not any(isinstance(each, str) for each in args)
        if isinstance(a, Shaped) and isinstance(result, Grid) and is_in_order:
            return a.grid.reshaped(result.values.shape)
        return result

    return call


_OWN: dict[Any, Callable[..., Any]] = {
    **{getattr(np, n): _reduction(n) for n in grids.JOINS},
    np.cumsum: lambda a, axis=None: grids.cumulative(trees(a), axis),
    np.amin: _reduction("min"),
    np.amax: _reduction("max"),
    **{each: _reshaping(each) for each in (np.reshape, np.ravel, np.squeeze, np.expand_dims)},
    np.diff: _diff,
    np.roll: _roll,
    np.dot: _dot,
    np.where: chosen,
    np.clip: _clip,
    np.linalg.norm: _norm,
    np.transpose: _transpose,
}
