"""A start for an array of variables, matched to its elements as a bound is."""

from collections.abc import Iterator, Mapping
from typing import Any

from disyunta.errors import at
from disyunta.model.building.arrays import as_grid
from disyunta.model.building.grids import is_missing
from disyunta.model.building.labels.axes import Grid, Kind
from disyunta.model.building.labels.matching import fitted
from disyunta.model.building.labels.tables import is_collection, is_table
from disyunta.model.building.problem import Problem
from disyunta.model.trees.tokens import standard_name


def by_element(problem: Problem, start: Any) -> Any:
    """Return ``start`` with each array in it spelt out under the names of its elements."""
    if not isinstance(start, Mapping):
        return start
    arrays = problem._draft.arrays
    if isinstance(values := start.get("x"), Mapping) and not _is_by_label(values, arrays.get("x")):
        return {**start, "x": by_element(problem, values)}  # the fields of a result
    return dict(pair for key, value in start.items() for pair in _pairs(arrays, key, value))


def _is_by_label(values: Mapping[Any, Any], array: Grid | None) -> bool:
    labels = array.axes[0].shown if array else None
    return labels is not None and any(key in labels.positions for key in values)


def _pairs(arrays: Mapping[str, Grid], key: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    name = standard_name(key) if isinstance(key, str) else ""
    array = arrays.get(name)
    is_labelled = is_table(value) or (isinstance(value, Mapping) and name != "selected")
    if not name or not (is_labelled or (is_collection(value) and not isinstance(value, Mapping))):
        yield key, value
        return
    with at(f"the start of {name}"):
        given = as_grid(value)
        if array and (is_labelled or any(axis.shown for axis in array.axes)):
            names = [node.name for node in array.values.flat]
            values = fitted("it", given, array).values
        else:  # a file keeps no arrays, but the names of elements tell their labels or positions
            axes = (a.hidden() if a.shown and a.shown.kind is Kind.ROWS else a for a in given.axes)
            names, values = Grid(given.values, tuple(axes)).element_names(name), given.values
    for each, number in zip(names, values.ravel().tolist(), strict=True):
        yield each, None if is_missing(number) else number
