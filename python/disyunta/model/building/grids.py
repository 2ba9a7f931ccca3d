"""Arithmetic on grids of trees. Each operation builds the trees that the plain loop would."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, repeat
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disyunta.errors import InputError
from disyunta.model.building.labels.axes import PLAIN, Grid
from disyunta.model.building.labels.matching import aligned, check_inner
from disyunta.model.building.operations import OPERATIONS, as_node, gap
from disyunta.model.trees.tree import ONE, ZERO, Call, Chain, Node, Number, chain
from disyunta.support.garbage import in_bulk

Objects = NDArray[np.object_]


def each(function: Callable[..., Any], *arrays: NDArray[Any]) -> Objects:
    """Return the array of ``function`` of the elements, which broadcast."""
    result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays)), dtype=object)
    with in_bulk(), np.errstate(all="ignore"):
        return np.frompyfunc(function, len(arrays), 1)(*arrays, out=result)


def as_trees(grid: Grid) -> Grid:
    """Return a grid of numbers and Expressions as one of trees."""
    values = grid.values
    if values.dtype.kind in "biuf":
        trees, others = each(Number, values.astype(float)), ~np.isfinite(values)
    else:
        trees, others = np.empty(values.shape, dtype=object), np.ones(values.shape, dtype=bool)

    def place(position: tuple[int, ...]) -> str:
        return f"the data at {grid.place(position)}: " if position else ""

    for position in map(tuple, np.argwhere(others).tolist()):
        value = values[position]
        if isinstance(value, bool | np.bool_ | np.floating) or is_missing(value):
            value = math.nan if is_missing(value) else float(value)
        try:
            is_gap = isinstance(value, float) and not math.isfinite(value)
            trees[position] = gap(value, place(position)) if is_gap else as_node(value)
        except InputError as error:
            raise InputError(f"{place(position)}{error}") from None
    return Grid(trees, grid.axes)


def elementwise(
    build: Callable[..., Any], grids: Sequence[Grid], leader: int = 0, *, by_name: bool = True
) -> Grid:
    """Match the grids' labels, those of ``grids[leader]`` first, and broadcast ``build``."""
    arrays, axes = aligned(grids, leader, by_name=by_name)
    try:
        np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(str(grid.values.shape) for grid in grids)
        raise InputError(
            f"the shapes {shapes} do not broadcast; turn an axis with [:, None] or .T,"
            " or write @ for a matrix product"
        ) from None
    return Grid(each(build, *arrays), axes)


def total(terms: Sequence[Node]) -> Node:
    """Return the sum of ``terms``, from left to right."""
    return chain("+" * (len(terms) - 1), tuple(terms)) if terms else ZERO


def product(factors: Sequence[Node]) -> Node:
    """Return the product of ``factors``, from left to right."""
    return chain("*" * (len(factors) - 1), tuple(factors)) if factors else ONE


def extreme(function: str) -> Callable[[Sequence[Node]], Node]:
    """Return what builds the ``min`` or the ``max`` of some trees."""

    def build(args: Sequence[Node]) -> Node:
        if not args:
            raise InputError(f"{function} was given nothing to work on")
        return Call(function, tuple(args)) if len(args) > 1 else args[0]

    return build


def axis_number(grid: Grid, axis: Any) -> int:
    """Return the place of an axis that is given by its place or by its name."""
    names = [each.name for each in grid.axes]
    if isinstance(axis, str) and axis and names.count(axis) == 1:
        return names.index(axis)
    if isinstance(axis, Integral) and -len(names) <= int(axis) < len(names):
        return int(axis) % len(names)
    raise InputError(f"an array of the shape {grid.values.shape} has no axis {axis!r}")


def is_missing(value: object) -> bool:
    """Whether ``value`` is None, NaN, or one of pandas's marks for a gap."""
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def reduced(
    join: Callable[[Sequence[Node]], Node], grid: Grid, axis: Any = None, keepdims: bool = False
) -> Grid:
    """Join the trees along ``axis``: one, several, or None for all."""
    values, rank = grid.values, grid.values.ndim
    given = range(rank) if axis is None else axis if isinstance(axis, tuple | list) else [axis]
    gone = sorted({axis_number(grid, each) for each in given})
    kept = [k for k in range(rank) if k not in gone]
    result = np.empty([values.shape[k] for k in kept], dtype=object)
    if result.size:
        lines = values.transpose(kept + gone).reshape(result.size, values.size // result.size)
        with in_bulk():
            result.flat[:] = np.fromiter(map(join, lines.tolist()), object)
    if keepdims:
        axes = tuple(PLAIN if k in gone else grid.axes[k] for k in range(rank))
        return Grid(np.expand_dims(result, gone), axes)
    return Grid(result, tuple(grid.axes[k] for k in kept))


def mean(terms: Sequence[Node]) -> Node:
    """Return the sum of ``terms`` over their number."""
    if not terms:
        raise InputError("mean was given nothing to work on")
    return chain("/", (total(terms), Number(float(len(terms)))))


JOINS = {"sum": total, "prod": product, "mean": mean, "min": extreme("min"), "max": extreme("max")}


def cumulative(grid: Grid, axis: int | None = None) -> Grid:
    """Return the running sums along ``axis``, or of all the elements."""
    values, axes = grid = grid.reshaped(-1) if axis is None and len(grid.axes) != 1 else grid
    add = np.frompyfunc(OPERATIONS["add"], 2, 1)
    return Grid(add.accumulate(values, axis_number(grid, axis or 0)), axes)


def transposed(grid: Grid, order: Any = None) -> Grid:
    """Return the grid with its axes in ``order``, or else reversed."""
    order = range(len(grid.axes))[::-1] if order is None else np.ravel(order).tolist()
    places = [axis_number(grid, each) for each in order]
    return Grid(grid.values.transpose(places), tuple(grid.axes[k].turned() for k in places))


def matrix_product(left: Grid, right: Grid, leader: int = 0) -> Grid:
    """Return ``left @ right``, its terms in the order of the left's labels, or the right's."""
    inner = max(right.values.ndim - 2, 0)
    _check_product(left.values.shape, right.values.shape)
    if (len(left.axes), len(right.axes)) == (2, 1):
        check_inner(left.axes, 1, right.axes[0])
    if (len(left.axes), len(right.axes)) == (1, 2):
        check_inner(right.axes, 0, left.axes[0])
    rows = left
    columns = Grid(
        np.moveaxis(right.values, inner, -1),
        (*right.axes[:inner], *right.axes[inner + 1 :], right.axes[inner]),
    )
    if left.values.ndim > 1 and right.values.ndim > 1:
        rows, columns = _with_new_axis(rows, -1), _with_new_axis(columns, -2)
    with in_bulk():
        terms = elementwise(OPERATIONS["multiply"], [rows, columns], leader, by_name=False)
        return reduced(total, terms, -1, keepdims=False)


def sparse_product(matrix: Any, grid: Grid, *, matrix_first: bool) -> Grid:
    """Return a SciPy sparse matrix times ``grid``, or the reverse, with a term for each nonzero."""
    shapes = (matrix.shape, grid.values.shape)
    _check_product(*(shapes if matrix_first else shapes[::-1]))
    if max(map(len, shapes)) > 2:
        raise InputError("a product with a sparse matrix takes one or two dimensions")
    lines = matrix.reshape(1, -1) if matrix.ndim == 1 else matrix if matrix_first else matrix.T
    lines = lines.tocsr(copy=True)
    lines.sum_duplicates()
    lines.eliminate_zeros()
    values, axes = grid if matrix_first else (grid.values.T, grid.axes[::-1])
    if not np.isfinite(lines.data).all():
        raise InputError("the sparse matrix holds a number that is not finite")
    result = np.empty((lines.shape[0], *values.shape[1:]), dtype=object)
    with in_bulk():
        numbers, columns = list(map(Number, lines.data.astype(float).tolist())), []
        for operands in np.atleast_2d(values[lines.indices].T).tolist():
            if matrix_first:  # a product that begins with a number continues no other
                columns.append(list(map(Chain, repeat("*"), zip(numbers, operands, strict=True))))
            else:
                columns.append(list(map(OPERATIONS["multiply"], operands, numbers)))
        spans = list(pairwise(lines.indptr.tolist()))
        result.flat[:] = np.fromiter((total(c[a:b]) for a, b in spans for c in columns), object)
    if matrix.ndim == 1:
        return Grid(result[0, ...], axes[1:])
    axes = (PLAIN, *axes[1:])
    return Grid(result, axes) if matrix_first else Grid(result.T, axes[::-1])


def _check_product(left: tuple[int, ...], right: tuple[int, ...]) -> None:
    if not left or not right:
        raise InputError("@ multiplies arrays; write * for a single number or expression")
    if left[-1] != right[max(len(right) - 2, 0)]:
        raise InputError(f"the shapes {left} and {right} do not fit a matrix product")


def _with_new_axis(grid: Grid, before: int) -> Grid:
    axes = (*grid.axes[:before], PLAIN, *grid.axes[before:])
    return Grid(np.expand_dims(grid.values, before - 1), axes)
