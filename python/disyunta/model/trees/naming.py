"""The names of constraints, and the shape and labels of an array of them."""

import datetime
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from disyunta.model.trees.tokens import standard_name


class Dimension(NamedTuple):
    """An axis: its labels if it has any, and its name or, for tuples, those of their parts."""

    size: int
    labels: tuple[Any, ...] | None = None
    names: tuple[str, ...] = ()


class NamedArray(NamedTuple):
    """Constraints that were named as one."""

    name: str
    axes: tuple[Dimension, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def members(self) -> list[str]:
        """The rows' names, the last axis fastest. One that would repeat gets a number.

        >>> NamedArray("cap", (Dimension(2, (1, "1")), Dimension(1))).members
        ['cap[1,0]', 'cap[1,0] 2']
        """
        if 0 in self.shape:
            return []
        texts = [
            [standard_name(label_text(each)).replace("`", "'") for each in labels or range(size)]
            for size, labels, _ in self.axes
        ]
        seen: dict[str, int] = {}
        names = []
        for parts in product(*texts):
            name = f"{self.name}[{','.join(parts)}]"
            seen[name] = seen.get(name, 0) + 1
            names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
        return names


def label_text(label: object) -> str:
    """Return a label as it goes into names."""
    if isinstance(label, tuple):
        return ",".join(map(label_text, label))
    if isinstance(label, datetime.datetime):
        return str(label).removesuffix(" 00:00:00")
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)


def storable(label: Any) -> Any:
    """Return a label as a text, a number, a date, a time or a tuple, which a file can hold."""
    if isinstance(label, tuple):
        return tuple(map(storable, label))
    if type(label) in (str, bool, datetime.date) or (isinstance(label, float) and label == label):
        return float(label) if isinstance(label, float) else label
    if isinstance(label, Integral) and not isinstance(label, np.timedelta64):
        return int(label)
    if isinstance(label, datetime.datetime | datetime.time) and label == label:
        plain = datetime.datetime if isinstance(label, datetime.datetime) else datetime.time
        if str(read := plain.fromisoformat(str(label))) == str(label):  # no nanoseconds are lost
            return read
    return label_text(label)


def split_name(text: str) -> tuple[str | None, str]:
    """Part ``name: rule``. No rule has a colon outside backquotes, and no name has a backquote.

    >>> split_name("shift[08:30]: x <= 3"), split_name("x <= 3")
    (('shift[08:30]', 'x <= 3'), (None, 'x <= 3'))
    """
    colon = text.partition("`")[0].rfind(":")
    return (None, text) if colon < 0 else (text[:colon], text[colon + 1 :].lstrip())


def with_name(name: str | None, text: str) -> str:
    """Return the text of a constraint or of logic, after its name if it has one."""
    return f"{name}: {text}" if name else text
