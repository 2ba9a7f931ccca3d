"""The value of an expression at a point, and how much of it a tolerance may be a share of.

Whole numbers and constants are exact, so they earn no tolerance, however large a big M is.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import OPERATORS
from disyunta.model.code.numpy_code import call_external
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.tree import Call, Chain, External, Node, Number, Var, is_square

Measure = tuple[float, float, float, float]
"""An expression's value; its *size*, the most that it changes for a relative change in one
continuous variable; its *constant*, the sum of its terms that have no such variable; and its
*bulk*, the largest number that its rounding errors come from."""

_NOISE = 1e-2  # of a variable's magnitude: a smaller value counts as of this size
_STEP = 1e-7  # of the differences that give a function's slope
_STEEPEST = 1e3  # beside a pole, the most that a size may exceed its value
_SCALAR: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan")},
    "tanh": math.tanh,
    "power": math.pow,
    "abs": abs,
    "/": operator.truediv,
}


class Magnitudes(NamedTuple):
    """The usual size of each variable, and by ``id`` that of each Python function's values.

    A variable's size counts from its entry of ``origins``, as a timestamp's does from the morning.
    """

    variables: Sequence[float]
    functions: Mapping[int, float]
    origins: Sequence[float] = ()


class Measurer:
    """Measures expressions at one point. Values have the same bits as ``numpy_code`` gives."""

    def __init__(self, model: Model, x: Sequence[float], usual: Magnitudes) -> None:
        floors = [_NOISE * min(each, 1.0) for each in usual.variables] or [0.0] * len(x)
        origins = usual.origins or [0.0] * len(x)
        self._functions = usual.functions
        self._variables: dict[str, Measure] = {
            variable.name: (value, max(abs(value - origin), floor), 0.0, abs(value))
            if variable.kind == "continuous"
            else (value, 0.0, value, abs(value))
            for variable, value, floor, origin in zip(
                model.variables, x, floors, origins, strict=True
            )
        }

    def __call__(self, node: Node) -> Measure:
        if isinstance(node, Var):
            return self._variables[node.name]
        if isinstance(node, Number):
            return node.value, 0.0, node.value, abs(node.value)
        args = [self(arg) for arg in node.args]
        if isinstance(node, Chain):
            return _sum(node.ops, args) if node.is_sum else _product(node.ops, args)
        if isinstance(node, External):
            value = float(call_external(node, [arg[0] for arg in args]))
            usual = min(self._functions.get(id(node), 0.0), 1.0)
            return value, max(abs(value), usual / _NOISE), 0.0, abs(value)
        return _call(node, args)


def _apply(name: str, *at: float) -> float:
    try:
        return _SCALAR[name](*at)
    except (LookupError, ArithmeticError, ValueError):  # NumPy knows the infinity or NaN
        return float(OPERATORS[name](*map(np.array, at)))


def _sum(ops: str, args: list[Measure]) -> Measure:
    value, size, constant, bulk = args[0]
    for op, (other, its_size, its_constant, its_bulk) in zip(ops, args[1:], strict=True):
        if op == "+":
            value, constant = value + other, constant + its_constant
        else:
            value, constant = value - other, constant - its_constant
        size, bulk = max(size, its_size), max(bulk, its_bulk, abs(value))
    return value, size, constant, bulk


def _product(ops: str, args: list[Measure]) -> Measure:
    value, size, constant, bulk = args[0]
    for op, (other, its_size, its_constant, its_bulk) in zip(ops, args[1:], strict=True):
        if op == "*":
            constant = 0.0 if size and its_size else constant * its_constant
            size = max(size * abs(other), its_size * abs(value))
            bulk = max(bulk * abs(other), its_bulk * abs(value))
            value *= other
            continue
        value = _apply("/", value, other)
        if other:
            steepest = _STEEPEST * abs(other)
            constant = 0.0 if its_size else constant / other
            size = max(size, min(its_size, steepest) * abs(value)) / abs(other)
            bulk = max(bulk, min(its_bulk, steepest) * abs(value)) / abs(other)
    return value, size, constant, bulk


def _call(node: Call, args: list[Measure]) -> Measure:
    name, at = node.function, [arg[0] for arg in args]
    if name == "neg":
        return -at[0], args[0][1], -args[0][2], args[0][3]
    value = at[0] * at[0] if is_square(node) else _apply(name, *at)
    size, bulk = 0.0, abs(value)
    if name in ("abs", "min", "max"):  # these take on the measures of the argument that they equal
        _, size, _, bulk = args[at.index(value) if value in at else 0]
    elif name not in ("floor", "ceil"):
        singular = name in ("log", "log10", "sqrt") or (name == "power" and at[1] < 1)
        for i, (level, its_size, _, its_bulk) in enumerate(args):
            reach = 0.0 if isinstance(node.args[i], Number) else its_size or its_bulk
            if reach := min(reach, _STEEPEST * abs(level)) if singular else reach:
                moved = _apply(name, *at[:i], level + _STEP * reach, *at[i + 1 :])
                slope = abs(moved - value) / _STEP if math.isfinite(moved) else 0.0
                slope = min(slope, _STEEPEST * max(abs(value), 1.0)) if name == "tan" else slope
                size, bulk = max(size, slope if its_size else 0.0), max(bulk, slope)
    return value, size, 0.0 if size else value, bulk
