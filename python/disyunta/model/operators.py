"""Python operators that build trees: ``x + y <= 3`` and ``big.implies(~far)``."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn

from disyunta.errors import InputError
from disyunta.model.printer import expression_text, logic_text, row_text
from disyunta.model.tree import Call, Logic, Node, Number, Proposition, Row, chain, connect, negate
from disyunta.support import checks


def as_node(value: object) -> Node:
    """Return the tree of an Expression or a number."""
    if isinstance(value, Expression):
        return value.node
    return Number(checks.real("a number in an expression", value))


def _operator(build: Callable[[Node, Node], Any]) -> Callable[[Expression, object], Any]:
    """Make a binary method. Other operands, such as arrays, get their own turn."""

    def method(self: Expression, other: object) -> Any:
        if not isinstance(other, Expression | Real):
            return NotImplemented
        return build(self.node, as_node(other))

    return method


class Expression:
    """A variable, a parameter, or arithmetic on them."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        self.node = node

    __add__ = _operator(lambda a, b: Expression(chain("+", (a, b))))
    __sub__ = _operator(lambda a, b: Expression(chain("-", (a, b))))
    __mul__ = _operator(lambda a, b: Expression(chain("*", (a, b))))
    __truediv__ = _operator(lambda a, b: Expression(chain("/", (a, b))))
    __pow__ = _operator(lambda a, b: Expression(Call("power", (a, b))))
    __rsub__ = _operator(lambda a, b: Expression(chain("-", (b, a))))
    __rmul__ = _operator(lambda a, b: Expression(chain("*", (b, a))))
    __rtruediv__ = _operator(lambda a, b: Expression(chain("/", (b, a))))
    __rpow__ = _operator(lambda a, b: Expression(Call("power", (b, a))))
    __le__ = _operator(lambda a, b: Constraint(Row(a, "<=", b)))
    __ge__ = _operator(lambda a, b: Constraint(Row(a, ">=", b)))
    __eq__ = _operator(lambda a, b: Constraint(Row(a, "==", b)))
    __hash__ = object.__hash__

    def __radd__(self, other: object) -> Expression:
        if type(other) is int and other == 0:  # where sum() starts
            return self
        return Expression(chain("+", (as_node(other), self.node)))

    def __neg__(self) -> Expression:
        return Expression(negate(self.node))

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return Expression(Call("abs", (self.node,)))

    def __lt__(self, other: object) -> NoReturn:
        raise InputError(
            "a strict < or > is not allowed: use <= or >=, or disyunta.math.min or max"
        )

    __gt__ = __lt__

    def __ne__(self, other: object) -> NoReturn:
        raise InputError("!= is not a row; write it as a disjunction")

    def __xor__(self, other: object) -> NoReturn:
        raise InputError("in Python a power is written **, not ^")

    def __float__(self) -> NoReturn:
        raise InputError("an expression has no value yet; use the functions of disyunta.math")

    def __repr__(self) -> str:
        return expression_text(self.node)


class Constraint:
    """A comparison of two expressions."""

    __slots__ = ("row",)

    def __init__(self, row: Row) -> None:
        self.row = row

    def __bool__(self) -> NoReturn:
        raise InputError(f"{self} has no truth value; write a <= x <= b as two constraints")

    def __repr__(self) -> str:
        return row_text(self.row)


class Condition:
    """A disjunct, meaning that it is selected, or logic on disjuncts: ``& | ^ ~``."""

    __slots__ = ("proposition",)

    def __init__(self, proposition: Proposition) -> None:
        self.proposition = proposition

    def implies(self, other: Condition) -> Condition:
        """Return ``self -> other``."""
        return Condition(Logic("implies", (self.proposition, as_proposition(other))))

    def iff(self, other: Condition) -> Condition:
        """Return ``self <-> other``."""
        return Condition(Logic("iff", (self.proposition, as_proposition(other))))

    def __and__(self, other: Condition) -> Condition:
        return Condition(connect("and", (self.proposition, as_proposition(other))))

    def __or__(self, other: Condition) -> Condition:
        return Condition(connect("or", (self.proposition, as_proposition(other))))

    def __xor__(self, other: Condition) -> Condition:
        return Condition(connect("xor", (self.proposition, as_proposition(other))))

    def __invert__(self) -> Condition:
        return Condition(Logic("not", (self.proposition,)))

    def __bool__(self) -> NoReturn:
        raise InputError(f"{self} has no truth value; write & | ~ for and, or, not")

    def __repr__(self) -> str:
        return logic_text(self.proposition)


def as_proposition(value: object) -> Proposition:
    """Return the tree of a Condition."""
    if not isinstance(value, Condition):
        raise InputError(f"logic speaks of disjuncts, and {value!r} is not one")
    return value.proposition
