"""What builds a tree from trees, by the operation's name, and what takes trees out of operands."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from disyunta.errors import InputError
from disyunta.model.trees.printer import logic_text, row_text
from disyunta.model.trees.tree import (
    ONE,
    UNARY_FUNCTIONS,
    Call,
    Chain,
    Comparison,
    Gap,
    Indicator,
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
    "multiply": lambda a, b: chain("*", (a, b)) if type(a) is Chain else Chain("*", (a, b)),
    "divide": lambda a, b: chain("/", (a, b)),
    "power": call("power"),
    "float_power": call("power"),
    "square": lambda a: Call("power", (a, Number(2.0))),
    "reciprocal": lambda a: chain("/", (ONE, a)),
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
    """Return the tree of an Expression or a number; that of a Condition is 0 or 1."""
    if type(value) is float and math.isfinite(value):
        return Number(value)
    if isinstance(value, Scalar):
        tree = value.tree
        if isinstance(tree, Row):
            raise InputError(
                f"the comparison {clipped(repr(value), 80)} is no number; if_then returns a"
                " disjunct that is 1 where it holds"
            )
        return Indicator(f"[{logic_text(tree)}]", tree) if isinstance(tree, Proposition) else tree
    return Number(checks.real("a number in an expression", value))


def gap(value: float, place: str = "") -> Gap:
    """Return the tree of a NaN or an infinity."""
    return Gap(value, repr(value), place)


def as_proposition(value: object) -> Proposition:
    """Return the tree of logic: a Condition, a comparison, a binary variable, true or false."""
    if isinstance(value, bool | np.bool_):
        return Logic("atleast", (), int(not value))
    tree = value.tree if isinstance(value, Scalar) else None
    if isinstance(tree, Proposition | Indicator):
        return tree.proposition if isinstance(tree, Indicator) else tree
    if not isinstance(tree, Row | Var):
        raise InputError(
            "logic speaks of disjuncts, comparisons and binary variables, and"
            f" {clipped(repr(value), 80)} is none of these. Put each comparison in brackets, as in"
            " (x <= 2) | (y <= 1); a power is written **, not ^"
        )
    row = tree if isinstance(tree, Row) else Row(tree, "==", ONE)
    leaf = Comparison(row_text(row))
    leaf.row, leaf.is_binary = row, row is not tree
    return leaf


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
