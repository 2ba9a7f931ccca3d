"""Pyomo expressions into trees."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pyomo.core.expr as pe
from pyomo.common.numeric_types import native_logical_types, native_types
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from disyunta.errors import InputError
from disyunta.model.arithmetic import OPERATORS
from disyunta.model.printer import expression_text
from disyunta.model.tree import (
    MAX_DEPTH,
    UNARY_FUNCTIONS,
    ZERO,
    Call,
    Chain,
    Node,
    Number,
    Proposition,
    Row,
    chain,
    negate,
    walk,
)
from disyunta.pyomo.reading.logic import Truth, counted, joined, negation

ONE, TWO = Number(1.0), Number(2.0)
_Tree = TypeVar("_Tree", bound=Node | Proposition)
_OPERATIONS = (
    (pe.ProductExpression, "*"),
    (pe.DivisionExpression, "/"),
    (pe.NegationExpression, "neg"),
    (pe.PowExpression, "power"),
    (MaxExpression, "max"),
    (MinExpression, "min"),
)
_CONNECTIVES = {
    pe.AndExpression: "and",
    pe.OrExpression: "or",
    pe.XorExpression: "xor",
    pe.ImplicationExpression: "implies",
    pe.EquivalenceExpression: "iff",
}
_COUNTS = {
    pe.ExactlyExpression: "exactly",
    pe.AtMostExpression: "atmost",
    pe.AtLeastExpression: "atleast",
}


class Arithmetic(pe.StreamBasedExpressionVisitor):
    """Translates numeric expressions. ``variable`` gives the tree of a Var that is not fixed."""

    def __init__(self, variable: Callable[[Any], Node]) -> None:
        super().__init__()
        self._variable = variable
        self._named: dict[int, Node] = {}

    def tree(self, expression: Any) -> Node:
        """Return the tree of ``expression``."""
        descend, leaf = self.beforeChild(None, expression, 0)
        return _shallow(self.walk_expression(expression) if descend else leaf)

    def rows(self, relation: Any) -> Iterator[Row]:
        """Yield the rows of a Constraint's expression: two for a range, none for no limit."""
        args = relation.args
        if isinstance(relation, pe.EqualityExpression):
            yield Row(self.tree(args[0]), "==", self.tree(args[1]))
            return
        sides = [
            None if _is_no_limit(arg, -math.inf if place == 0 else math.inf) else self.tree(arg)
            for place, arg in enumerate(args)
        ]
        if len(sides) == 3 and sides[0] is not None and sides[0] == sides[2] and sides[1]:
            yield Row(sides[1], "==", sides[0])
            return
        for low, high in pairwise(sides):
            if low is not None and high is not None:
                yield Row(high, ">=", low) if isinstance(low, Number) else Row(low, "<=", high)

    def beforeChild(self, parent: Any, child: Any, index: int) -> tuple[bool, Any]:
        if type(child) in native_types:
            return False, _number(child, "an expression")
        if child.is_expression_type():
            known = self._named.get(id(child))
            return known is None, known
        if child.is_logical_type():
            raise InputError(f"the Boolean {child} stands where a number is needed")
        if child.is_variable_type() and not child.fixed:
            return False, self._variable(child)
        return False, _number(child(exception=False), child)

    def exitNode(self, node: Any, args: list[Node]) -> Node:
        if node.is_named_expression_type():
            self._named[id(node)] = args[0]
            return args[0]
        if isinstance(node, pe.SumExpression):
            return total(args)
        if isinstance(node, pe.UnaryFunctionExpression):
            return _function(node.getname(), args[0])
        for kind, name in _OPERATIONS:
            if isinstance(node, kind):
                return apply(name, *args)
        if isinstance(node, pe.ExternalFunctionExpression):
            raise InputError(f"the external function {node.getname()} has no translation")
        if node.is_expression_type(pe.ExpressionType.RELATIONAL):
            raise InputError(
                f"the comparison {node} is used as a value, as in Expr_if; write a Disjunction"
            )
        raise InputError(f"{node.getname()} has no translation; write a Disjunction")


def proposition(expression: Any, boolean: Callable[[Any], Truth]) -> Truth:
    """Return the tree of a logical expression. ``boolean`` gives that of a BooleanVar."""

    def before(parent: Any, child: Any, index: int) -> tuple[bool, Any]:
        if index == 0 and type(parent) in _COUNTS:
            return False, _count(child)
        if type(child) in native_logical_types:
            return False, bool(child)
        if type(child) not in native_types:
            if child.is_expression_type(pe.ExpressionType.LOGICAL):
                return True, None
            if child.is_variable_type() and child.is_logical_type():
                return False, boolean(child)
        if pe.is_fixed(child) and (value := pe.value(child, exception=False)) in (0, 1):
            return False, bool(value)
        raise InputError(f"{child} is not a Boolean variable; put a comparison in a Disjunct")

    def after(node: Any, args: list[Any]) -> Truth:
        if type(node) in _COUNTS:
            return counted(_COUNTS[type(node)], args[0], args[1:])
        if type(node) in _CONNECTIVES:
            return joined(_CONNECTIVES[type(node)], args)
        if isinstance(node, pe.NotExpression):
            return negation(args[0])
        raise InputError(f"{node.getname()} has no translation")

    descend, truth = before(None, expression, 0)
    if descend:
        visitor = pe.StreamBasedExpressionVisitor(beforeChild=before, exitNode=after)
        truth = visitor.walk_expression(expression)
    return truth if isinstance(truth, bool) else _shallow(truth)


def total(nodes: list[Node]) -> Node:
    """Return the sum of ``nodes`` as one flat chain, without zeros and without ``+ -``."""
    terms = [term for node in nodes for term in signed_terms(node) if term[1] != ZERO]
    numbers = [
        node.value * (-1) ** (sign == "-") for sign, node in terms if isinstance(node, Number)
    ]
    if len(numbers) == len(terms):
        return _number(sum(numbers), "a sum")
    (sign, first), *rest = terms
    rest = [("-", _opposite(n)) if op == "+" and _is_negative(n) else (op, n) for op, n in rest]
    first = first if sign == "+" else _opposite(first)
    return chain("".join(op for op, _ in rest), (first, *(node for _, node in rest)))


def signed_terms(node: Node) -> list[tuple[str, Node]]:
    """Return the terms of a sum, each with its sign; anything else is its own one term."""
    if isinstance(node, Chain) and node.is_sum:
        return list(zip("+" + node.ops, node.args, strict=True))
    return [("+", node)]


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
    if name == "neg" or (name == "*" and args[0] == Number(-1.0)):
        return _opposite(args[-1])
    if name in ("min", "max") and len(args) == 1:
        return args[0]
    if name == "*" and ONE in args:
        return args[args[0] == ONE]
    return node


def _function(name: str, a: Node) -> Node:
    """Return a function of the grammar, or a hyperbolic one in terms of those."""
    if name in UNARY_FUNCTIONS:
        return apply(name, a)
    if name in ("sinh", "cosh"):
        falling = apply("exp", _opposite(a))
        second = falling if name == "cosh" else _opposite(falling)
        return apply("/", total([apply("exp", a), second]), TWO)
    if name in ("asinh", "acosh"):
        square = total([apply("power", a, TWO), ONE if name == "asinh" else negate(ONE)])
        return apply("log", total([a, apply("sqrt", square)]))
    if name == "atanh":
        return apply(
            "/", apply("log", apply("/", total([ONE, a]), total([ONE, _opposite(a)]))), TWO
        )
    raise InputError(f"the function {name} has no translation")


def _is_negative(node: Node) -> bool:
    """Whether the text of ``node`` begins with a minus sign that ``_opposite`` would remove."""
    if isinstance(node, Chain) and not node.is_sum:
        node = node.args[0]
    if isinstance(node, Number):
        return node.value < 0
    return isinstance(node, Call) and node.function == "neg"


def _opposite(node: Node) -> Node:
    if isinstance(node, Chain) and not node.is_sum:
        return chain(node.ops, (_opposite(node.args[0]), *node.args[1:]))
    if isinstance(node, Call) and node.function == "neg":
        return node.args[0]
    return negate(node)


def _number(value: Any, owner: object) -> Number:
    if value is None:
        raise InputError(f"{owner} has no value")
    if isinstance(value, str | complex) or not math.isfinite(value):
        raise InputError(f"{owner} holds {value!r}, which is not a finite number")
    return Number(float(value) + 0.0)


def _is_no_limit(side: Any, infinity: float) -> bool:
    if side is None:
        return True
    return not pe.is_potentially_variable(side) and pe.value(side, exception=False) == infinity


def _count(count: Any) -> int:
    value = pe.value(count, exception=False) if pe.is_fixed(count) else None
    if value is None or not float(value).is_integer():
        raise InputError(f"the count {count} must be a fixed whole number")
    return int(value)


def _shallow(tree: _Tree) -> _Tree:
    # Costs and the logic of a disjunct are wrapped in up to two more levels.
    if any(depth > MAX_DEPTH - 2 for _, depth in walk(tree)):
        raise InputError(f"nested too deeply: the limit is {MAX_DEPTH - 2} levels")
    return tree
