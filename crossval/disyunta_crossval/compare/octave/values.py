"""Octave's values, as glue/compare/private/encoded.m writes them."""

import math
from typing import Any

import numpy as np

from disyunta_crossval.compare.runs.events import Opaque

_NUMBERS = (
    "float64", "float32", "bool", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64",
    "uint64",
)  # fmt: skip
_TEXT, _CELL, _STRUCT, _MAP, _SPARSE, _COMPLEX = range(12, 18)


def decoded(data: bytes) -> Any:
    """Return an array, a sparse array, a text, a list, a dict or an ``Opaque``."""
    return _Reader(data).value()


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._numbers, self._at = np.frombuffer(data, "<f8"), 0

    def take(self, count: int) -> Any:
        self._at += count
        return self._numbers[self._at - count : self._at]

    def value(self) -> Any:
        kind, dimensions = map(int, self.take(2).tolist())
        shape = tuple(map(int, self.take(dimensions).tolist()))
        if not kind:
            return Opaque(self.value().replace("_", " "))
        if kind <= _TEXT:
            numbers = self.take(math.prod(shape)).reshape(shape, order="F")
            if kind == _TEXT:
                return _text(numbers)
            name = _NUMBERS[kind - 1]
            return numbers.view(name) if name.endswith("64") else numbers.astype(name)
        if kind == _CELL:
            return _nested([self.value() for _ in range(math.prod(shape))], shape)
        first, second = self.value(), self.value()
        if kind == _COMPLEX:
            both = first.astype(np.result_type(first, np.complex64))
            both.imag = second
            return both
        if kind == _SPARSE:
            from scipy.sparse import coo_array

            places = first.ravel().astype(int) - 1, second.ravel().astype(int) - 1
            return coo_array((self.value().ravel(), places), shape)
        if kind == _MAP:
            keys = [key if isinstance(key, str) else key.item() for key in first]
            return dict(zip(keys, second, strict=True))
        values = iter(second)
        structs = [{name: next(values) for name in first} for _ in range(math.prod(shape))]
        return structs[0] if len(structs) == 1 else _nested(structs, shape)


def _text(codes: Any) -> str | list[str]:
    rows = codes.reshape(len(codes), -1).astype(np.uint8) if codes.size else [np.empty(0)]
    texts = []
    for row in rows:
        try:
            texts.append(row.tobytes().decode())
        except UnicodeDecodeError:
            texts.append(row.tobytes().decode("latin-1"))
    return texts[0] if len(texts) == 1 else [text.rstrip(" ") for text in texts]


def _nested(items: list[Any], shape: tuple[int, ...]) -> list[Any]:
    """Return a row or a column as a list, and a table as a list of its rows."""
    if not items or len(items) in shape:
        return items
    return [_nested(items[row :: shape[0]], shape[1:]) for row in range(shape[0])]
