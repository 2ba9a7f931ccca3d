"""The trees of expressions, rows and logic.

Sums and products are flat chains, read from left to right, so a sum of any length is one level deep
and every walk can recurse.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, dataclass_transform

MAX_DEPTH = 128
UNARY_FUNCTIONS = (
    "exp", "log", "log10", "sqrt", "abs", "sin", "cos", "tan", "tanh", "floor", "ceil",
)  # fmt: skip
FUNCTIONS = (*UNARY_FUNCTIONS, "min", "max")
COUNTING = ("exactly", "atmost", "atleast")
_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def _immutable(cls: type[_Class]) -> type[_Class]:
    """Make a dataclass that mypy keeps frozen. Python's own guard doubles the time to build one."""
    return dataclass(slots=True, unsafe_hash=True)(cls)


@_immutable
class Number:
    """A finite constant. A parameter, or ``pi``, keeps its name for printing."""

    value: float
    name: str | None = None


@_immutable
class Var:
    """A variable, by name. Its draft knows it by ``mark``, which is quicker to look up."""

    name: str
    mark: object = field(default=None, compare=False, repr=False, kw_only=True)


@_immutable
class Chain:
    """``args[0] ops[0] args[1] ops[1] …``, where ``ops`` is all of ``+-`` or all of ``*/``."""

    ops: str
    args: tuple[Node, ...]

    @property
    def is_sum(self) -> bool:
        return self.ops[0] in "+-"


@_immutable
class Call:
    """One of FUNCTIONS, ``neg`` (one argument) or ``power`` (two)."""

    function: str
    args: tuple[Node, ...]


@_immutable
class External:
    """A user's Python function of ``args``: floats, or arrays over a batch if ``vectorized``."""

    function: Callable[..., Any]
    args: tuple[Node, ...]
    vectorized: bool


Node = Number | Var | Chain | Call | External
ZERO, ONE = Number(0.0), Number(1.0)
PI = Number(math.pi, "pi")


@_immutable
class Row:
    """``left sense right``, where ``sense`` is ``<=``, ``>=`` or ``==``."""

    left: Node
    sense: str
    right: Node
    name: str | None = None

    @property
    def difference(self) -> Node:
        """The expression that is at most 0 (exactly 0, for an equality) where the row holds."""
        if self.sense == ">=":
            return chain("-", (self.right, self.left))
        return chain("-", (self.left, self.right))


@_immutable
class Logic:
    """A connective over propositions; a plain string is a disjunct's name.

    ``op`` is ``not``; ``and``, ``or`` or ``xor`` (parity) over two or more; ``implies`` or ``iff``
    over two; or one of COUNTING, with ``count``.
    """

    op: str
    args: tuple[Proposition, ...]
    count: int = 0


Proposition = Logic | str


# These three stand in trees only until the trees are stated in a problem.


@_immutable
class Gap(Number):
    """A NaN or an infinity from data, which a mask may yet take out, and its ``place`` there."""

    place: str = ""


@_immutable
class Indicator(Var):
    """1 where a proposition holds, and 0 where it does not."""

    proposition: Proposition


class Comparison(str):
    """A row in logic, under its text. That of a bare variable, ``is_binary``, is ``== 1``."""

    row: Row
    is_binary: bool


def chain(ops: str, args: tuple[Node, ...]) -> Node:
    """Join ``args``, continuing a first argument that is a chain of the same kind."""
    first = args[0]
    if not ops:
        return first
    if isinstance(first, Chain) and first.is_sum == (ops[0] in "+-"):
        return Chain(first.ops + ops, first.args + args[1:])
    return Chain(ops, args)


def negate(node: Node) -> Node:
    """Return ``-node``; a literal takes the sign itself."""
    if isinstance(node, Number) and node.name is None:
        return Number(-node.value)
    return Call("neg", (node,))


def connect(op: str, args: tuple[Proposition, ...]) -> Proposition:
    """Join ``args`` by ``and``, ``or`` or ``xor``, continuing a first argument of the same kind."""
    first = args[0]
    if len(args) == 1:
        return first
    if isinstance(first, Logic) and first.op == op:
        return Logic(op, first.args + args[1:])
    return Logic(op, args)


def walk(root: Node | Proposition) -> Iterator[tuple[Node | Proposition, int]]:
    """Yield every node of a tree with its depth, from 0, without recursing."""
    stack = [(root, 0)]
    while stack:
        node, depth = stack.pop()
        yield node, depth
        if not isinstance(node, Number | Var | str):
            stack.extend([(arg, depth + 1) for arg in node.args])


def substituted(node: Node, value: Callable[[Indicator], Node]) -> Node:
    """Return an expression with a ``value`` in place of each Indicator."""
    if isinstance(node, Number | Var):
        return value(node) if isinstance(node, Indicator) else node
    args = tuple(substituted(arg, value) for arg in node.args)
    return chain(node.ops, args) if isinstance(node, Chain) else replace(node, args=args)


def variables_in(root: Node) -> set[str]:
    """Return the names of the variables in an expression."""
    return {node.name for node, _ in walk(root) if isinstance(node, Var)}


def disjuncts_in(root: Proposition) -> set[str]:
    """Return the names of the disjuncts in a proposition."""
    return {node for node, _ in walk(root) if isinstance(node, str)}


def is_square(node: Call) -> bool:
    """Whether both engines compute this call as ``a·a``, which can differ from ``pow(a, 2)``."""
    if node.function != "power":
        return False
    base, exponent = node.args
    return isinstance(exponent, Number) and exponent.value == 2 and bool(variables_in(base))
