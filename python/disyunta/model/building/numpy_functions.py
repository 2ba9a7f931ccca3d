"""NumPy's functions on expressions and on arrays of them. They give grids of trees."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.model.building import grids
from disyunta.model.building.arrays import Shaped, any_trees, apply, as_grid, leader_of, trees
from disyunta.model.building.labels import Axis, Grid, is_table, table_axes
from disyunta.model.building.operations import OPERATIONS, Scalar
from disyunta.model.trees.tree import FUNCTIONS

_REDUCTIONS = {"add": "sum", "multiply": "prod", "minimum": "min", "maximum": "max"}
# These would take every expression for true, where the others that need values fail by themselves.
_TESTS_OF_TRUTH = (np.all, np.any, np.argwhere, np.count_nonzero, np.flatnonzero, np.nonzero)


def call_ufunc(ufunc: Any, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Answer ``__array_ufunc__``."""
    name = ufunc.__name__
    if name not in OPERATIONS and name != "matmul":
        raise _no_such_function(name)
    if keywords.get("dtype") in (None, object):
        keywords.pop("dtype", None)
    if method == "__call__" and not keywords:
        return apply(name, *inputs)
    if method == "outer" and not keywords:
        left, right = map(trees, inputs)
        new = (None,) * len(right.axes)
        return apply(name, Grid(left.values[(..., *new)], (*left.axes, *new)), right)
    if method == "reduce" and name in _REDUCTIONS:
        return _reduction(_REDUCTIONS[name])(*inputs, **{"axis": 0, **keywords})
    if (method, name) == ("accumulate", "add"):
        return grids.cumulative(trees(*inputs), **{"axis": 0, **keywords})
    raise InputError(f"this use of numpy.{name} has no form as an expression")


def call_function(function: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Answer ``__array_function__``.

    What has no version here, such as ``stack``, ``diff`` or ``einsum``, runs on arrays of objects.
    """
    if function in _OWN:
        return _OWN[function](*args, **keywords)
    if function in _TESTS_OF_TRUTH:
        raise _no_such_function(function.__name__)
    _check_order(function.__name__, (args, tuple(keywords.values())))
    try:
        result = function(*_plain(args), **{key: _plain(v) for key, v in keywords.items()})
    except (InputError, TypeError) as error:
        raise _no_such_function(function.__name__) from error
    return _ours(result)


def _check_order(name: str, arguments: Any) -> None:
    """Refuse labels in different orders, which NumPy would pair by position."""
    for one, other in combinations(_axes_in(arguments), 2):
        same = one.positions.keys() == other.positions.keys()
        if same and one.whole.labels != other.whole.labels:
            raise InputError(
                f"numpy.{name} goes by position, and the labels {one} and {other} come in"
                " different orders; put them in one"
            )


def _axes_in(value: Any) -> list[Axis]:
    """Return the labelled axes in a function's arguments, one for each order of labels."""
    if type(value) in (list, tuple):
        found = {tuple(axis.labels): axis for each in value for axis in _axes_in(each)}
        return list(found.values())
    if isinstance(value, Shaped):
        return [axis for axis in value.grid.axes if axis]
    return [axis for axis in table_axes(value) if axis] if is_table(value) else []


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if isinstance(value, Shaped | Scalar) else value


def _ours(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_ours, value))
    return any_trees(value) if isinstance(value, np.ndarray) and value.dtype == object else value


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


def _where(condition: Any, *choices: Any) -> Any:
    mask = as_grid(condition)
    if len(choices) != 2 or mask.values.dtype.kind not in "biuf":
        raise InputError(
            "numpy.where chooses by data; a choice by the variables is a disjunction, or if_then"
        )
    args = [mask, *map(trees, choices)]
    leader = leader_of((condition, *choices))
    return grids.elementwise(lambda c, a, b: a if c else b, args, leader)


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


_OWN: dict[Any, Callable[..., Any]] = {
    **{getattr(np, n): _reduction(n) for n in grids.JOINS},
    np.cumsum: lambda a, axis=None: grids.cumulative(trees(a), axis),
    np.amin: _reduction("min"),
    np.amax: _reduction("max"),
    np.dot: _dot,
    np.where: _where,
    np.clip: _clip,
    np.linalg.norm: _norm,
    np.transpose: _transpose,
}
