"""The programs' arguments, from Python values, words of a command line or a MAT file."""

import ast
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError
from scipy.sparse import issparse

from disyunta.errors import InputError

Arguments = Sequence[Any] | Mapping[str, Any] | str | os.PathLike[str]
_WORDS = {"true": True, "false": False}


class Argument(NamedTuple):
    """One value, as ``savemat`` takes it for Octave and as Python gets it."""

    name: str
    for_octave: Any
    for_python: Any


def read_arguments(given: Arguments, parameters: list[str], is_script: bool) -> list[Argument]:
    """Return the arguments in the order of Octave's ``parameters``. A script's must have names."""
    if isinstance(given, str | os.PathLike):
        found = _from_file(given)
        if not is_script and not any(each.name in parameters for each in found):
            found = [each._replace(name="") for each in found]
        elif not is_script:
            found = [each for each in found if each.name in parameters]
    elif isinstance(given, Mapping):
        found = [_argument(name, value) for name, value in given.items()]
    elif isinstance(given, tuple | list):
        found = [each if isinstance(each, Argument) else _argument("", each) for each in given]
    else:
        raise InputError(f"args must be a tuple, a dict or a MAT file's name, not {given!r:.60}")
    ordered = [each for each in found if not each.name]
    ordered[: len(parameters)] = [
        e._replace(name=n) for e, n in zip(ordered, parameters, strict=False)
    ]
    named = {each.name: each for each in found if each.name}
    if is_script:
        if ordered:
            raise InputError("the Octave file is a script, so its arguments need names, as in n=3")
        return found
    for name in parameters[len(ordered) :]:
        if name not in named:
            break
        ordered.append(named.pop(name))
    if named:
        raise InputError(
            f"there is no place for the argument {next(iter(named))}: the Octave function takes"
            f" ({', '.join(parameters)}), and none may be left out before another"
        )
    return ordered


def parse_argument(word: str) -> Argument:
    """Read VALUE or NAME=VALUE: a Python literal, a matrix in Octave's brackets, or else text."""
    name, text = (
        found.groups() if (found := re.fullmatch(r"([A-Za-z]\w*)=(.*)", word)) else ("", word)
    )
    try:
        if re.fullmatch(r"\[[^\[\]]*\]", text):
            rows = [row.replace(",", " ").split() for row in text[1:-1].split(";")]
            matrix = np.array(rows, float)
            return Argument(name, matrix, matrix.ravel() if min(matrix.shape) < 2 else matrix)
    except ValueError:
        pass
    try:
        value = _WORDS[text] if text in _WORDS else ast.literal_eval(text)
    except (ValueError, SyntaxError):
        value = float(text) if re.fullmatch(r"(?i)-?inf|nan", text) else text
    if isinstance(value, list) and (matrix := _numbers(value)) is not None:
        value = matrix
    return _argument(name, value)


def _argument(name: str, value: Any) -> Argument:
    return Argument(name, to_octave(value), value)


def _numbers(values: Sequence[Any]) -> Any:
    try:
        array = np.array(values)
    except ValueError:
        return None
    return None if array.dtype.kind not in "biufc" else array * 1.0 if array.dtype == int else array


def to_octave(value: Any) -> Any:
    """Return a value as ``savemat`` takes it, and glue/compare/private/restored.m after that.

    Python's ints become doubles, a 1-D array a column, and a list a row or a cell.
    """
    if value is None or (isinstance(value, list) and not value):
        return np.empty((0, 0))
    if isinstance(value, str | os.PathLike):
        return {"disyunta_text": np.frombuffer(os.fsencode(value), np.uint8)}
    if issparse(value):
        return value
    if isinstance(value, Mapping) and all(str(key).isidentifier() for key in value):
        return {key: to_octave(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        has_arrays = any(isinstance(each, np.ndarray) for each in value)
        if not has_arrays and (array := _numbers(value)) is not None:
            return np.atleast_2d(array)
        cells = np.empty((1, len(value)), object)
        for k, each in enumerate(value):
            cells[0, k] = to_octave(each)
        return cells
    is_numeric = isinstance(value, Number | np.generic | np.ndarray)
    if is_numeric and (array := _numbers(value)) is not None:
        return array if array.ndim > 1 else array.reshape(-1, 1)
    if hasattr(value, "__dict__") and not callable(value):
        return to_octave(vars(value))
    raise InputError(
        f"Octave cannot be given {value!r:.60}; write a short script on each side that makes the"
        " arguments and calls the function"
    )


def _from_file(path: str | os.PathLike[str]) -> list[Argument]:
    try:
        with open(path, "rb") as stream, warnings.catch_warnings(action="ignore"):
            held = loadmat(stream)
            stream.seek(0)
            typed = loadmat(stream, mat_dtype=True)
    except FileNotFoundError:
        raise InputError(f"there is no file of arguments {os.fspath(path)}") from None
    except (OSError, ValueError, NotImplementedError, MatReadError, IndexError) as error:
        raise InputError(
            f"cannot read the arguments in {os.fspath(path)} ({error}); save them with save -v7"
        ) from None
    file = os.path.abspath(path)
    return [
        Argument(
            name, to_octave({"disyunta_file": file, "name": name}), _for_python(value, held[name])
        )
        for name, value in typed.items()
        if not name.startswith("__")
    ]


def _for_python(typed: Any, held: Any) -> Any:
    """A whole number becomes an int, a vector a 1-D array, a struct a dict, and a cell a list.

    SciPy gives a value either ``typed`` with its class, or as ``held``, with its imaginary part.
    """
    if issparse(held):
        return held
    pairs = zip(typed.ravel("F"), held.ravel("F"), strict=True)
    if names := typed.dtype.names:
        structs = [{name: _for_python(a[name], b[name]) for name in names} for a, b in pairs]
        return structs[0] if len(structs) == 1 else structs
    if typed.dtype == object:
        return [None if a is None else _for_python(a, b) for a, b in pairs]
    value = held if held.dtype.kind == "c" else typed
    if value.dtype.kind == "U":
        return "".join(value) if value.size < 2 else value.tolist()
    if value.size == 1:
        number = value.item()
        return int(number) if isinstance(number, float) and number.is_integer() else number
    return value.ravel() if value.ndim == 2 and min(value.shape) < 2 else value
