"""Trees into NumPy functions. They are closures: no source text is made or evaluated."""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import OPERATORS, Floats, as_index, sum_in_order
from disyunta.model.code.families import Columns, Constants, Family, Sum
from disyunta.model.trees.printer import function_name
from disyunta.model.trees.tree import Chain, External, Node, Number, Var, is_square

Evaluator = Callable[[Sequence[Any] | Floats], Any]


def compile_expression(node: Node, columns: Mapping[str, int]) -> Evaluator:
    """Return a function of ``x``, where ``x[j]`` is variable j: a float, or an array over a batch.

    A constant expression gives a scalar either way. Undefined values come out as NaN or infinity;
    call it under ``np.errstate(all="ignore")``.
    """
    return _compile(node, lambda name: itemgetter(columns[name]))


def compile_family(family: Family) -> Evaluator:
    """Return a function of ``x``, a row for each variable, with a row for each member.

    Its result has one column if the members are constants.
    """

    def variable(name: str) -> Evaluator:
        slot = family.slots[name]
        if isinstance(slot, Columns):
            return itemgetter(as_index(slot.indices))
        if isinstance(slot, Constants):
            values = np.array(slot.values)[:, None]
            return lambda x: values
        return _long_sum(slot, family.size)

    return _compile(family.template, variable)


def _long_sum(slot: Sum, count: int) -> Evaluator:
    parts = [(as_index(terms.places), compile_family(terms.family)) for terms in slot.terms]

    def total(x: Any) -> Floats:
        blocks = [(places, part(x)) for places, part in parts]
        if len(blocks) == 1:
            return sum_in_order(blocks[0][1].reshape(slot.length, count, -1))
        terms = np.empty((slot.length, count, x.shape[1]))
        for places, block in blocks:
            terms[places] = block.reshape(-1, count, block.shape[1])
        return sum_in_order(terms)

    return total


def _compile(node: Node, variable: Callable[[str], Evaluator]) -> Evaluator:
    if isinstance(node, Var):
        return variable(node.name)
    if isinstance(node, Number):
        constant = np.array(node.value)  # a ufunc takes an array faster than a float
        return lambda x: constant
    if isinstance(node, Chain) and node.ops[-1] == "-" and _is_plus_zero(node.args[-1]):
        # Many a constraint ends so, and a - 0 is a, to the bit.
        return _chain(node.ops[:-1], [_compile(arg, variable) for arg in node.args[:-1]])
    args = [_compile(arg, variable) for arg in node.args]
    if isinstance(node, External):
        return lambda x: call_external(node, [arg(x) for arg in args])
    if isinstance(node, Chain):
        return _chain(node.ops, args)
    first = args[0]
    if is_square(node):
        return lambda x: np.square(first(x))
    function = OPERATORS[node.function]
    return lambda x: function(*[arg(x) for arg in args])


def _is_plus_zero(node: Node) -> bool:
    return isinstance(node, Number) and node.value == 0 and math.copysign(1, node.value) > 0


def _chain(ops: str, args: list[Evaluator]) -> Evaluator:
    first = args[0]
    steps = [(OPERATORS[op], arg) for op, arg in zip(ops, args[1:], strict=True)]
    if not steps:
        return first
    if len(steps) == 1:
        operator, second = steps[0]
        return lambda x: operator(first(x), second(x))

    def fold(x: Sequence[Any] | Floats) -> Any:
        value = first(x)
        for operator, arg in steps:
            value = operator(value, arg(x))
        return value

    return fold


def call_external(node: External, values: Sequence[Any]) -> Floats:
    """Call a user's function on ``values``, which are floats or arrays over one batch.

    A complex result is undefined, and so is an ArithmeticError or a domain error from ``math``. Any
    other exception is the caller's to see.
    """
    arrays = np.broadcast_arrays(*values)
    batch = [np.array(array, dtype=float).ravel() for array in arrays]
    if node.vectorized:
        returned = node.function(*batch)
    else:
        points = zip(*[column.tolist() for column in batch], strict=True)
        returned = [_call_once(node.function, point) for point in points]
    result = np.asarray(returned)
    if result.dtype.kind == "b":
        raise InputError(
            f"the function {function_name(node.function)} returns true or false, and must return a"
            " number; for the constraint a <= b, return a - b"
        )
    if result.dtype.kind not in "iufc" or result.shape not in ((), batch[0].shape):
        raise InputError(
            f"the function {function_name(node.function)} must return one number for each point,"
            f" not {repr(returned if node.vectorized else returned[0])[:60]}"
        )
    real = np.where(result.imag == 0, result.real, math.nan)
    return np.broadcast_to(real, batch[0].shape).astype(float).reshape(arrays[0].shape)


def _call_once(function: Callable[..., Any], point: tuple[float, ...]) -> Any:
    try:
        return function(*point)
    except ArithmeticError:
        return math.nan
    except ValueError as error:
        if str(error).startswith(("math domain error", "expected a positive", "expected a nonneg")):
            return math.nan
        raise
