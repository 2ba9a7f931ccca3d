"""Building expression trees as one would write them: flat, and with the constants worked out."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import OPERATORS
from disyunta.model.trees.printer import expression_text
from disyunta.model.trees.tree import (
    UNARY_FUNCTIONS,
    Call,
    Chain,
    Node,
    Number,
    Row,
    Var,
    chain,
    negate,
)

ONE, TWO = Number(1.0), Number(2.0)
HYPERBOLIC = ("sinh", "cosh", "asinh", "acosh", "atanh")
_OTHER_SIGN = str.maketrans("+-", "-+")


def total(nodes: Iterable[Node]) -> Node:
    """Return the sum of ``nodes`` as one flat chain, without zeros and without ``+ -``."""
    terms = [term for node in nodes for term in signed_terms(node)]
    terms = [term for term in terms if not isinstance(term[1], Number) or term[1].value]
    numbers = [n.value if sign == "+" else -n.value for sign, n in terms if isinstance(n, Number)]
    if len(numbers) == len(terms):
        if not math.isfinite(value := sum(numbers, 0.0)):
            raise InputError("a sum of constants overflows")
        return Number(value)
    (sign, first), *rest = terms
    rest = [("-", opposite(n)) if op == "+" and _is_negative(n) else (op, n) for op, n in rest]
    first = first if sign == "+" else opposite(first)
    return chain("".join([op for op, _ in rest]), (first, *[node for _, node in rest]))


def signed_terms(node: Node, sign: str = "+") -> list[tuple[str, Node]]:
    """Return the terms of ``sign node`` with their signs; what is no sum is its own one term."""
    if isinstance(node, Chain) and node.is_sum:
        signs = node.ops if sign == "+" else node.ops.translate(_OTHER_SIGN)
        return list(zip(sign + signs, node.args, strict=True))
    return [(sign, node)]


def apply(name: str, *args: Node) -> Node:
    """Return an operation other than a sum on ``args``, worked out if they are all numbers."""
    node = chain(name, args) if name in "*/" else Call(name, args)
    numbers = [arg.value for arg in args if isinstance(arg, Number)]
    if len(numbers) == len(args):
        with np.errstate(all="ignore"):
            value = float(OPERATORS[name](*numbers))
        if not math.isfinite(value):
            raise InputError(f"{expression_text(node)} is undefined")
        return Number(value + 0.0)
    if name == "neg":
        return opposite(args[0])
    if name in ("min", "max") and len(args) == 1:
        return args[0]
    if name == "*" and isinstance(args[0], Number):
        return scaled(args[0].value, args[1])
    return args[0] if name == "*" and numbers == [1] else node


def scaled(factor: float, node: Node) -> Node:
    """Return ``factor * node``, for a ``node`` that is not a number."""
    if factor in (1, -1):
        return node if factor == 1 else opposite(node)
    return Chain("*", (Number(factor), node))


def function(name: str, a: Node) -> Node:
    """Return a function of the grammar, or a hyperbolic one in terms of those."""
    if name in UNARY_FUNCTIONS:
        return apply(name, a)
    if name in ("sinh", "cosh"):
        falling = apply("exp", opposite(a))
        second = falling if name == "cosh" else opposite(falling)
        return apply("/", total([apply("exp", a), second]), TWO)
    if name in ("asinh", "acosh"):
        square = total([apply("power", a, TWO), ONE if name == "asinh" else negate(ONE)])
        return apply("log", total([a, apply("sqrt", square)]))
    if name == "atanh":
        ratio = apply("/", total([ONE, a]), total([ONE, opposite(a)]))
        return apply("/", apply("log", ratio), TWO)
    raise InputError(f"the function {name} of a variable has no translation")


def opposite(node: Node) -> Node:
    """Return ``-node``, with the sign on its first factor."""
    if isinstance(node, Chain) and not node.is_sum:
        return chain(node.ops, (opposite(node.args[0]), *node.args[1:]))
    if isinstance(node, Call) and node.function == "neg":
        return node.args[0]
    return negate(node)


def coefficients(left: Node, right: Node) -> dict[Node, float]:
    """Return ``left - right`` as multiples of variables, of nonlinear terms and of ONE.

    >>> coefficients(scaled(3, total([Var("x"), TWO])), Var("x")) == {Var("x"): 2, ONE: 6}
    True
    """
    found: dict[Node, float] = defaultdict(float)
    stack = [(left, 1.0), (right, -1.0)]
    while stack:
        node, factor = stack.pop()
        match node:
            case Number(value):
                found[ONE] += factor * value
            case Call("neg", (arg,)):
                stack.append((arg, -factor))
            case Chain() if node.is_sum:
                stack += [(t, factor if s == "+" else -factor) for s, t in signed_terms(node)]
            case Chain(ops, (*firsts, Number(value))) if value:
                rest = chain(ops[:-1], tuple(firsts))
                stack.append((rest, factor * value if ops[-1] == "*" else factor / value))
            case Chain(ops, (Number(value), *others)) if ops[0] == "*":
                stack.append((chain(ops[1:], tuple(others)), factor * value))
            case _:
                found[node] += factor
    return {node: factor for node, factor in found.items() if factor}


def variables_of(rows: Iterable[Row]) -> set[str]:
    """Return the names of the variables in ``rows``."""
    nodes = [side for row in rows for side in (row.left, row.right)]
    for node in nodes:
        if isinstance(node, (Chain, Call)):
            nodes += node.args
    return {node.name for node in nodes if isinstance(node, Var)}


def _is_negative(node: Node) -> bool:
    """Whether the text of ``node`` begins with a minus sign that ``opposite`` would remove."""
    if isinstance(node, Chain) and not node.is_sum:
        node = node.args[0]
    if isinstance(node, Number):
        return node.value < 0
    return isinstance(node, Call) and node.function == "neg"
