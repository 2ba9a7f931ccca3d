"""Trees into Pyomo expressions."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import EqualityExpression

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import OPERATORS
from disyunta.model.trees.printer import expression_text, function_name
from disyunta.model.trees.tree import COUNTING, Chain, External, Node, Number, Proposition, Row, Var

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "power": operator.pow,
    "abs": abs,
    "min": lambda *args: _in_pairs(lambda a, b: (a + b - abs(a - b)) / 2, args),
    "max": lambda *args: _in_pairs(lambda a, b: (a + b + abs(a - b)) / 2, args),
}
_SENSES = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
_CONNECTIVES = {
    "not": pyo.lnot,
    "and": pyo.land,
    "or": pyo.lor,
    "xor": lambda *args: _in_pairs(pyo.xor, args),
    "implies": pyo.implies,
    "iff": pyo.equivalent,
}


def expression(node: Node, variables: Mapping[str, Any]) -> Any:
    """Return ``node`` over Pyomo's ``variables``; a float if it holds none."""
    if isinstance(node, Number):
        return float(node.value)
    if isinstance(node, Var):
        return variables[node.name]
    if isinstance(node, External):
        raise InputError(f"Pyomo cannot hold the Python function {function_name(node.function)}")
    args = [expression(arg, variables) for arg in node.args]
    if not isinstance(node, Chain):
        return _apply(node.function, args, node)
    result = args[0]
    if node.is_sum:
        terms = [arg if op == "+" else -arg for op, arg in zip(node.ops, args[1:], strict=True)]
        return sum(terms, result)
    for op, arg in zip(node.ops, args[1:], strict=True):
        result = _apply(op, [result, arg], node)
    return result


def relation(row: Row, variables: Mapping[str, Any]) -> Any:
    """Return ``row`` as the expression of a Constraint."""
    left, right = expression(row.left, variables), expression(row.right, variables)
    result = _SENSES[row.sense](left, right)
    if isinstance(result, bool):
        return pyo.Constraint.Feasible if result else pyo.Constraint.Infeasible
    # Python may hand == to its right side first, which would swap the two.
    return EqualityExpression((left, right)) if row.sense == "==" else result


def condition(proposition: Proposition, disjuncts: Mapping[str, Any]) -> Any:
    """Return ``proposition`` over the indicators of Pyomo's ``disjuncts``."""
    if isinstance(proposition, str):
        return disjuncts[proposition].indicator_var
    args = [condition(arg, disjuncts) for arg in proposition.args]
    if proposition.op in COUNTING:
        return getattr(pyo, proposition.op)(proposition.count, *args)
    return _CONNECTIVES[proposition.op](*args)


def _apply(name: str, args: list[Any], node: Node) -> Any:
    if all(isinstance(arg, int | float) for arg in args):
        with np.errstate(all="ignore"):
            if math.isfinite(value := float(OPERATORS[name](*args))):
                return value
    elif not (name == "/" and isinstance(args[1], int | float) and args[1] == 0):
        return (_OPERATIONS.get(name) or getattr(pyo, name))(*args)
    raise InputError(f"{expression_text(node)[:80]} is undefined at every point")


def _in_pairs(join: Callable[[Any, Any], Any], args: Sequence[Any]) -> Any:
    """Join ``args`` as a balanced tree."""
    if len(args) == 1:
        return args[0]
    half = len(args) // 2
    return join(_in_pairs(join, args[:half]), _in_pairs(join, args[half:]))
