"""Python operators that build trees: ``x + y <= 3`` and ``big.implies(~far)``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Real
from types import ModuleType
from typing import Any, NoReturn

from disyunta.errors import InputError
from disyunta.model.trees.printer import expression_text, logic_text, row_text
from disyunta.model.trees.tree import (
    UNARY_FUNCTIONS,
    Call,
    Chain,
    Logic,
    Node,
    Number,
    Proposition,
    Row,
    Var,
    chain,
    connect,
    negate,
)
from disyunta.support import checks
from disyunta.support.text import clipped


def call(function: str) -> Callable[..., Node]:
    """Return what builds a call of one of the grammar's functions."""
    return lambda *args: Call(function, args)


def _refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*operands: object) -> NoReturn:
        raise InputError(message)

    return refuse


_strict = _refusal("a strict < or > is not allowed: use <= or >=, or disyunta.math.min or max")

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda a, b: chain("+", (a, b)),
    "subtract": lambda a, b: chain("-", (a, b)),
    "multiply": lambda a, b: (chain if type(a) is Chain else Chain)("*", (a, b)),
    "divide": lambda a, b: chain("/", (a, b)),
    "power": call("power"),
    "float_power": call("power"),
    "square": lambda a: Call("power", (a, Number(2.0))),
    "reciprocal": lambda a: chain("/", (Number(1.0), a)),
    "negative": negate,
    "positive": lambda a: a,
    "conjugate": lambda a: a,
    "absolute": call("abs"),
    "fabs": call("abs"),
    "minimum": call("min"),
    "maximum": call("max"),
    **{name: call(name) for name in UNARY_FUNCTIONS},
    "less_equal": lambda a, b: Row(a, "<=", b),
    "greater_equal": lambda a, b: Row(a, ">=", b),
    "equal": lambda a, b: Row(a, "==", b),
    "less": _strict,
    "greater": _strict,
    "not_equal": _refusal("!= is not a constraint; write it as a disjunction"),
}
"""What builds a tree from trees, by the name of NumPy's ufunc. Scalars and arrays share these."""


def as_node(value: object) -> Node:
    """Return the tree of an Expression or a number."""
    if isinstance(value, Expression):
        return value.node
    if type(value) is float and math.isfinite(value):
        return Number(value)
    return Number(checks.real("a number in an expression", value))


def is_array(value: object) -> bool:
    """Whether ``value`` is a list, a dict, or an array or table of any library."""
    return isinstance(value, list | tuple | range | dict) or hasattr(value, "ndim")


def flattened(items: Any) -> Iterator[Any]:
    """Yield the elements of arrays, tables, dicts and other collections, however nested."""
    if isinstance(items, Constraint | str) or not isinstance(items, Iterable):
        yield items
        return
    if isinstance(items, Mapping):
        items = items.values()
    elif hasattr(items, "flat"):
        items = items.flat
    elif hasattr(items, "to_numpy"):
        items = items.to_numpy().flat
    for each in items:
        yield from flattened(each)


def _arrays() -> ModuleType:
    """Arrays build on this module, and most programs never need them."""
    from disyunta.model.building import arrays

    return arrays


def _operator(name: str, *, reflected: bool = False) -> Callable[[Expression, object], Any]:
    build = OPERATIONS[name]

    def method(self: Expression, other: object) -> Any:
        if isinstance(other, _SCALARS):
            node = as_node(other)
            tree = build(node, self.node) if reflected else build(self.node, node)
            return Constraint(tree) if type(tree) is Row else Expression(tree)
        if is_array(other):
            return _arrays().apply(name, *((other, self) if reflected else (self, other)))
        return NotImplemented

    return method


def _term(sign: str, name: str) -> Callable[[Expression, object], Any]:
    """Make ``+`` or ``-``. They put off joining the terms, so that a long sum takes linear time."""
    otherwise = _operator(name)

    def method(self: Expression, other: object) -> Any:
        if isinstance(other, _SCALARS):
            return Expression((self._tree, sign, as_node(other)))
        return otherwise(self, other)

    return method


def _function(name: str) -> Callable[[Expression], Expression]:
    build = OPERATIONS[name]
    return lambda self: Expression(build(self.node))


class Expression:
    """A variable, a parameter, or arithmetic on them.

    As a key of a dict, a variable stands for its name.
    """

    __slots__ = ("_tree",)
    __pandas_priority__ = 5000  # a table leaves arithmetic with an expression to us

    def __init__(self, tree: Node | tuple[Any, str, Node]) -> None:
        self._tree = tree  # or a sum still to be joined: (what came before, a sign, a term)

    @property
    def node(self) -> Node:
        """The expression's tree."""
        tree: Any = self._tree
        if type(tree) is tuple:
            signs, terms = [], []
            while type(tree) is tuple:
                tree, sign, term = tree
                signs.append(sign)
                terms.append(term)
            tree = self._tree = chain("".join(reversed(signs)), (tree, *reversed(terms)))
        return tree

    __add__, __sub__ = _term("+", "add"), _term("-", "subtract")
    __mul__, __truediv__, __pow__ = map(_operator, ("multiply", "divide", "power"))
    __rsub__, __rmul__, __rtruediv__, __rpow__, _added_to = (
        _operator(name, reflected=True)
        for name in ("subtract", "multiply", "divide", "power", "add")
    )
    __le__, __ge__, _equal = map(_operator, ("less_equal", "greater_equal", "equal"))
    __lt__ = __gt__ = _strict
    __ne__ = OPERATIONS["not_equal"]
    __xor__ = _refusal("in Python a power is written **, not ^")
    __float__ = _refusal(
        "an expression has no value yet; use the functions of disyunta.math or NumPy, and read"
        " its value as result[expression]"
    )
    __neg__, __pos__, __abs__ = map(_function, ("negative", "positive", "absolute"))
    # NumPy looks for these on the elements of an array of objects.
    exp, log, log10, sqrt = map(_function, ("exp", "log", "log10", "sqrt"))
    sin, cos, tan, tanh = map(_function, ("sin", "cos", "tan", "tanh"))
    __floor__, __ceil__ = map(_function, ("floor", "ceil"))

    def __radd__(self, other: object) -> Any:
        if type(other) is int and other == 0:  # where sum() starts
            return self
        return self._added_to(other)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, str):
            return isinstance(self._tree, Var) and self._tree.name == other
        return self._equal(other)

    def __hash__(self) -> int:
        return hash(self._tree.name) if isinstance(self._tree, Var) else object.__hash__(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        if method == "__call__" and len(inputs) == 2 and not keywords:
            first, reflection = inputs[0], _REFLECTIONS.get(ufunc.__name__)
            if reflection and isinstance(first, Real):  # a loop over NumPy's numbers, kept quick
                return reflection(self, first.item() if hasattr(first, "item") else first)
        return _arrays().Array.__array_ufunc__(self, ufunc, method, *inputs, **keywords)

    def __array_function__(self, *call: Any) -> Any:
        return _arrays().Array.__array_function__(self, *call)

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.node,)

    def __repr__(self) -> str:
        return expression_text(self.node)


_SCALARS = (Expression, float, int, Real)
_REFLECTIONS = {"add": Expression.__radd__, "multiply": Expression.__rmul__}


class Constraint:
    """A comparison of two expressions."""

    __slots__ = ("row",)

    def __init__(self, row: Row) -> None:
        self.row = row

    def __bool__(self) -> bool:
        left, right = self.row.left, self.row.right
        both_variables = isinstance(left, Var) and isinstance(right, Var)
        if both_variables and self.row.sense == "==" and left == right:
            return left is right  # a dict is comparing two keys of one name
        raise InputError(
            f"{clipped(repr(self), 80)} has no truth value. NumPy and pandas ask for one when they"
            " compare their own arrays of expressions: declare the variables with shape=, or write"
            " disyunta.math.array(A @ x) <= b. Write a <= x <= b as two constraints, and take"
            " min and max from disyunta.math"
        )

    def __repr__(self) -> str:
        return row_text(self.row)


CONNECTIVES: dict[str, Callable[..., Proposition]] = {
    "and": lambda a, b: connect("and", (a, b)),
    "or": lambda a, b: connect("or", (a, b)),
    "xor": lambda a, b: connect("xor", (a, b)),
    "implies": lambda a, b: Logic("implies", (a, b)),
    "iff": lambda a, b: Logic("iff", (a, b)),
    "not": lambda a: Logic("not", (a,)),
}


def _connective(name: str) -> Callable[[Condition, object], Any]:
    def method(self: Condition, other: object) -> Any:
        if is_array(other):
            return _arrays().connected(name, self, other)
        return Condition(CONNECTIVES[name](self.proposition, as_proposition(other)))

    return method


class Condition:
    """A disjunct, meaning that it is selected, or logic on disjuncts.

    It takes ``& | ^ ~``, ``.implies(other)`` and ``.iff(other)``.
    """

    __slots__ = ("proposition",)

    def __init__(self, proposition: Proposition) -> None:
        self.proposition = proposition

    __and__, __or__, __xor__, implies, iff = map(
        _connective, ("and", "or", "xor", "implies", "iff")
    )

    def __invert__(self) -> Condition:
        return Condition(CONNECTIVES["not"](self.proposition))

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{self} has no truth value; write & | ~ for and, or, not, and ask whether it was"
            " selected with result[disjunct]"
        )

    def __repr__(self) -> str:
        return logic_text(self.proposition)


def as_proposition(value: object) -> Proposition:
    """Return the tree of a Condition."""
    if not isinstance(value, Condition):
        raise InputError(f"logic speaks of disjuncts, and {clipped(repr(value), 80)} is not one")
    return value.proposition
