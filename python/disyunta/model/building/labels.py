"""The labels along an array's axes: reading them, matching them, and naming elements by them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from disyunta.errors import InputError, NotFound, suggestion
from disyunta.model.trees.names import Names
from disyunta.model.trees.naming import Dimension, label_text
from disyunta.support import checks


class Axis:
    """The labels along one axis.

    A ``loose`` axis goes by position where its labels are not another's: a table's default row
    numbers, or a part picked by a slice or a list. ``whole`` is what it was picked from.
    """

    def __init__(self, labels: list[Any], *, loose: bool = False, whole: Axis | None = None):
        self.labels = labels
        self.loose = loose
        self.whole: Axis = whole or self

    @cached_property
    def positions(self) -> dict[Any, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @cached_property
    def levels(self) -> list[dict[Any, list[int]]]:
        """If the labels are tuples of one length: for each of their parts, where its values are."""
        if not all(isinstance(label, tuple) for label in self.labels):
            return []
        lengths = set(map(len, self.labels))
        levels: list[Any] = [{} for _ in range(min(lengths) if len(lengths) == 1 else 0)]
        for position, label in enumerate(self.labels):
            for level, part in zip(levels, label, strict=False):
                level.setdefault(part, []).append(position)
        return levels

    @cached_property
    def _has_integers(self) -> bool:
        return any(isinstance(label, Integral) for label in self.labels)

    def position(self, key: Any) -> int:
        """Return where a label is. A whole number is a position, unless such numbers are labels."""
        if isinstance(key, Integral) and not self._has_integers:
            return int(key)
        if key not in self.positions:
            texts = (label for label in self.labels if isinstance(label, str))
            hint = suggestion(key, texts) if isinstance(key, str) else ""
            raise NotFound(f"there is no label {key!r}{hint or f' among {self}'}")
        return self.positions[key]

    def words(self) -> list[str]:
        """Return the labels as they go into names. One of signs alone gives way to its position."""
        texts = enumerate(map(label_text, self.labels))
        return [text if any(map(str.isalnum, text)) else str(place) for place, text in texts]

    def part(self, positions: Iterable[int], *, loose: bool) -> Axis:
        labels = [self.labels[position] for position in positions]
        return Axis(labels, loose=loose or self.loose, whole=self.whole)

    def order_of(self, other: Axis) -> list[int] | None:
        """Return the positions that put ``other`` in this order, or None to leave it as it is."""
        if self.labels == other.labels:
            return None
        distinct = len(self.positions) == len(self.labels) == len(other.labels)
        same = distinct and self.positions.keys() == other.positions.keys()
        if self.loose or other.loose:
            if not same or self.whole.labels == other.whole.labels:
                return None
            cause = "come in different orders, and could be matched by label or by position"
        elif same:
            return [other.positions[label] for label in self.labels]
        else:
            odd = [label for label in self.labels if label not in other.positions]
            odd += [label for label in other.labels if label not in self.positions]
            cause = f"differ: only one has {odd[0]!r}" if odd else "differ, and some repeat"
        raise InputError(
            f"the labels {self} and {other} {cause}. Give both the same labels, turn an axis with"
            " [:, None] or .T, or match by position with .to_numpy()"
        )

    def __str__(self) -> str:
        return f"[{', '.join(map(repr, self.labels[:4]))}{', …' * (len(self.labels) > 4)}]"


Axes = tuple[Axis | None, ...]


class Grid(NamedTuple):
    """Values, with the labels of each axis that has them."""

    values: NDArray[Any]
    axes: Axes

    @classmethod
    def plain(cls, values: NDArray[Any]) -> Grid:
        return cls(values, (None,) * values.ndim)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        pairs = zip(self.values.shape, self.axes, strict=True)
        return tuple(Dimension(size, tuple(axis.labels) if axis else None) for size, axis in pairs)

    def in_order(self, axes: Axes) -> NDArray[Any]:
        """Return the values in the order of ``axes``, the last axes paired as in broadcasting."""
        values = self.values
        for back, (wanted, own) in enumerate(zip(axes[::-1], self.axes[::-1], strict=False), 1):
            if wanted and own and (order := wanted.order_of(own)):
                values = values.take(order, axis=-back)
        return values

    def fitted(self, what: str, shape: tuple[int, ...], axes: Axes) -> NDArray[Any]:
        """Return the values, matched to ``axes`` and broadcast to ``shape``."""
        values = self.in_order(axes)
        try:
            return np.broadcast_to(values, shape)
        except ValueError:
            raise InputError(
                f"{what} has the shape {values.shape}, which does not fit {shape}"
            ) from None

    def place(self, position: Sequence[int]) -> str:
        """Return where an element is, for a message."""
        pairs = zip(self.axes, position, strict=True)
        return f"[{', '.join(repr(axis.labels[i] if axis else int(i)) for axis, i in pairs)}]"


def table_axes(table: Any) -> Axes:
    """Return the axes of a pandas Series or DataFrame."""
    lists = [(index.name, index.tolist()) for index in table.axes]
    return tuple(
        Axis(labels, loose=name is None and labels == list(range(len(labels))))
        for name, labels in lists
    )


def is_table(value: object) -> bool:
    """Whether ``value`` is a pandas Series or DataFrame."""
    return hasattr(value, "axes") and hasattr(value, "iloc")


def declared(name: str, shape: Any, index: Any) -> tuple[tuple[int, ...], Axes]:
    """Return the shape and the axes that ``shape=`` and ``index=`` ask for."""
    if shape is not None:
        sizes = shape if isinstance(shape, Iterable) and not isinstance(shape, str) else (shape,)
        shape = tuple(checks.whole(f"each size in the shape of {name}", size, 0) for size in sizes)
    if index is None:
        return shape, (None,) * len(shape)
    axes = tuple(_declared_axis(name, labels) for labels in _per_axis(name, index))
    found = tuple(len(axis.labels) for axis in axes)
    if shape not in (None, found):
        raise InputError(f"{name} has the shape {shape}, but labels for {found}; give just index=")
    return found, axes


def _per_axis(name: str, index: Any) -> Sequence[Any]:
    """Tell one axis's labels, which may be tuples, from a collection for each axis."""
    if is_table(index) and index.ndim == 2:
        return index.axes
    if not isinstance(index, list | tuple) or not index or not all(map(is_collection, index)):
        return [index]
    if all(isinstance(each, tuple) for each in index):
        if isinstance(index, list) or len(index) == 1:
            return [index]
        if len(set(map(len, index))) == 1:
            raise InputError(
                f"the index of {name} can be read in two ways; write a list of tuples for labels"
                " that are tuples, or a tuple of lists for several axes"
            )
    return index


def is_collection(value: object) -> bool:
    """Whether ``value`` holds items; a text is one item."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def listed(labels: Any) -> list[Any]:
    """Return a collection of labels as a list of Python's own values."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "M":
        labels = labels.astype("datetime64[us]")  # finer times would become whole numbers
    return labels.tolist() if hasattr(labels, "tolist") else list(labels)


def _declared_axis(name: str, given: Any) -> Axis:
    if not is_collection(given):
        raise InputError(
            f"the index of {name} must be a collection of labels, not {given!r};"
            " a number of elements is given as shape="
        )
    labels = [tuple(label) if isinstance(label, list) else label for label in listed(given)]
    if isinstance(given, set | frozenset):  # whose order changes from one process to the next
        labels.sort(key=lambda label: (0, label) if isinstance(label, int) else (1, repr(label)))
    try:
        repeated = [label for label, count in Counter(labels).items() if count > 1]
    except TypeError as error:
        raise InputError(f"a label of {name} cannot be a key: {error}") from None
    if repeated:
        raise InputError(f"the index of {name} has the label {repeated[0]!r} twice; keep one")
    return Axis(labels)


def element_names(name: str, shape: tuple[int, ...], axes: Axes) -> list[str]:
    """Return a name for each element, by its positions or its labels, the last axis fastest.

    >>> element_names("x", (2, 1), (Axis(["New York", ("a", -1)]), None))
    ['x_New_York_0', 'x_a_m1_0']
    """
    parts = [
        axis.words() if axis else list(map(str, range(size)))
        for size, axis in zip(shape, axes, strict=True)
    ]
    if not any(axes):
        return ["_".join(each) for each in product([name], *parts)]
    names = Names(lambda _: False)
    return [names.take(f"{name}[{','.join(each)}]") for each in product(*parts)]
