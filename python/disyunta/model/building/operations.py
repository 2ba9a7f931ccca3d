"""What builds a tree from trees, by the operation's name, and what takes trees out of operands."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from disyunta.errors import InputError
from disyunta.model.trees.tree import (
    UNARY_FUNCTIONS,
    Call,
    Chain,
    Logic,
    Node,
    Number,
    Proposition,
    Row,
    chain,
    connect,
    negate,
)
from disyunta.support import checks
from disyunta.support.text import clipped


@dataclass(frozen=True)
class Named:
    """Constraints or logic, singly or in a collection, under a name."""

    name: object
    items: object


class Scalar:
    """One tree in a user's hands: an expression, a comparison or logic."""

    __slots__ = ()

    @property
    def tree(self) -> Any:
        raise NotImplementedError


def call(function: str) -> Callable[..., Node]:
    """Return what builds a call of one of the grammar's functions."""
    return lambda *args: Call(function, args)


def refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*operands: object) -> NoReturn:
        raise InputError(message)

    return refuse


_strict = refusal("a strict < or > is not allowed: use <= or >=, or disyunta.math.min or max")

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
    "not_equal": refusal("!= is not a constraint; write it as a disjunction"),
}
"""What builds a tree from trees, by the name of NumPy's ufunc. Scalars and arrays share these."""


CONNECTIVES: dict[str, Callable[..., Proposition]] = {
    "and": lambda a, b: connect("and", (a, b)),
    "or": lambda a, b: connect("or", (a, b)),
    "xor": lambda a, b: connect("xor", (a, b)),
    "implies": lambda a, b: Logic("implies", (a, b)),
    "iff": lambda a, b: Logic("iff", (a, b)),
    "not": lambda a: Logic("not", (a,)),
}


def as_node(value: object) -> Node:
    """Return the tree of an Expression or a number."""
    if isinstance(value, Scalar) and isinstance(tree := value.tree, Node):
        return tree
    if type(value) is float and math.isfinite(value):
        return Number(value)
    return Number(checks.real("a number in an expression", value))


def as_proposition(value: object) -> Proposition:
    """Return the tree of a Condition."""
    if isinstance(value, Scalar) and isinstance(tree := value.tree, Proposition):
        return tree
    raise InputError(f"logic speaks of disjuncts, and {clipped(repr(value), 80)} is not one")


def is_array(value: object) -> bool:
    """Whether ``value`` is a list, a dict, or an array or table of any library."""
    return isinstance(value, list | tuple | range | dict) or hasattr(value, "ndim")


def flattened(items: Any) -> Iterator[Any]:
    """Yield the elements of arrays, tables, dicts and other collections, however nested."""
    if isinstance(items, Scalar | str) or not isinstance(items, Iterable):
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
