"""Python's values in the few forms that Octave's take."""

from collections import deque
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from numbers import Number
from types import ModuleType
from typing import Any

import numpy as np

from disyunta_crossval.compare.runs.events import Opaque

_DEEPEST = 12


def plain(value: Any, within: tuple[int, ...] = ()) -> Any:
    """Return an array, a sparse array, a text, a list, a dict or an ``Opaque``."""
    if type(value) is np.ndarray and value.dtype.kind in "biufc":
        return value
    if value is None:
        return np.empty(0)
    if isinstance(value, str | bytes):
        return value.decode("latin-1") if isinstance(value, bytes) else str(value)
    if isinstance(value, Enum):
        return plain(value.value)
    if id(value) in within or len(within) > _DEEPEST or isinstance(value, ModuleType | type):
        return Opaque(type(value).__name__)
    within = (*within, id(value))
    if hasattr(type(value), "tocoo"):
        return value.tocoo()
    if (named := _fields(value)) is not None:
        return {_key(key): plain(each, within) for key, each in named.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, list | tuple | deque):
        if all(isinstance(each, int | float | np.number | np.bool_) for each in value):
            return _numbers(value)
        return [plain(each, within) for each in value]
    if isinstance(value, Number | range):
        return _numbers(value)
    if hasattr(type(value), "__array__"):
        array = np.asarray(value)
        if array.dtype.names:
            rows = [dict(zip(array.dtype.names, row, strict=True)) for row in array.flat]
            return plain(rows, within)
        return array if array.dtype.kind in "biufc" else plain(array.tolist(), within)
    if hasattr(value, "__dict__") and not callable(value):
        return plain({k: v for k, v in vars(value).items() if not k.startswith("_")}, within)
    return Opaque(type(value).__name__)


def _fields(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if is_dataclass(value):
        return {each.name: getattr(value, each.name, None) for each in fields(value)}
    return value._asdict() if isinstance(value, tuple) and hasattr(value, "_asdict") else None


def _key(key: Any) -> str | float:
    return float(key) if isinstance(key, int | float | np.number) else str(key)


def _numbers(value: Any) -> Any:
    array = np.array(value)
    return array.astype(float) if array.dtype == object else array  # an int past 64 bits
