"""What users hold, and Python's operators on it: ``x + y <= 3`` and ``big.implies(~far)``."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from disyunta.errors import InputError
from disyunta.model.building.arrays import Shaped, apply, connected
from disyunta.model.building.labels.axes import Grid
from disyunta.model.building.numpy_functions import call_function, call_ufunc
from disyunta.model.building.operations import (
    CONNECTIVES,
    OPERATIONS,
    Named,
    Scalar,
    as_node,
    as_proposition,
    gap,
    is_array,
    refusal,
)
from disyunta.model.trees.printer import expression_text, logic_text, row_text
from disyunta.model.trees.tree import Logic, Node, Proposition, Row, Var, chain
from disyunta.support import checks
from disyunta.support.text import clipped


def held(tree: Any) -> Any:
    """Return a tree as the object that users hold."""
    kind = type(tree)
    if kind is Row:
        return Constraint(tree)
    return Condition(tree) if kind is Logic or isinstance(tree, str) else Expression(tree)


def _ours(value: Any) -> Any:
    """Return what one of NumPy's functions gave, with its grids as arrays."""
    if type(value) in (list, tuple):
        return type(value)(map(_ours, value))
    return Array.of(value) if isinstance(value, Grid) else value


def _operator(name: str, *, reflected: bool = False) -> Callable[[Any, object], Any]:
    build, compares = OPERATIONS[name], name.endswith("equal")

    def method(self: Any, other: object) -> Any:
        if isinstance(other, _SCALARS) and isinstance(self, Scalar):
            is_open = compares and isinstance(other, float | np.floating) and math.isinf(other)
            node = gap(float(other)) if is_open else as_node(other)  # type: ignore[arg-type]
            return held(build(node, as_node(self)) if reflected else build(as_node(self), node))
        if is_array(other) or isinstance(self, Array):
            return Array.of(apply(name, *((other, self) if reflected else (self, other))))
        checks.refuse_time("a number in an expression", other)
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


def _function(name: str) -> Callable[[Any], Any]:
    build = OPERATIONS[name]
    return lambda self: (
        Expression(build(as_node(self)))
        if isinstance(self, Scalar)
        else Array.of(apply(name, self))
    )


def _connective(name: str, *, reflected: bool = False) -> Callable[..., Any]:
    def method(*operands: object) -> Any:
        operands = operands[::-1] if reflected else operands
        if any(map(is_array, operands)):
            return Array.of(connected(name, *operands))
        return Condition(CONNECTIVES[name](*map(as_proposition, operands)))

    return method


class _Arithmetic:
    """The operators of numbers, for one tree and for arrays alike."""

    __slots__ = ()
    __pandas_priority__ = 5000  # a table leaves arithmetic with an expression to us

    __add__, __sub__, __mul__, __truediv__, __pow__ = map(
        _operator, ("add", "subtract", "multiply", "divide", "power")
    )
    __radd__, __rsub__, __rmul__, __rtruediv__, __rpow__ = (
        _operator(name, reflected=True)
        for name in ("add", "subtract", "multiply", "divide", "power")
    )
    __le__, __ge__, _equal = map(_operator, ("less_equal", "greater_equal", "equal"))
    __lt__, __gt__, __ne__ = (OPERATIONS[name] for name in ("less", "greater", "not_equal"))
    __neg__, __pos__, __abs__ = map(_function, ("negative", "positive", "absolute"))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        if "out" not in keywords:
            return _ours(call_ufunc(ufunc, method, inputs, keywords))
        (out,) = keywords.pop("out")
        if not isinstance(out, np.ndarray) or out.dtype != object:
            raise InputError("an array of numbers cannot hold expressions; write a = a + x")
        out[...] = np.asarray(_ours(call_ufunc(ufunc, method, inputs, keywords)))
        return out

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        return _ours(call_function(function, args, keywords))


class _Logic:
    """The operators of logic, for one tree and for arrays alike."""

    __slots__ = ()
    __pandas_priority__ = _Arithmetic.__pandas_priority__

    __and__, __or__, __xor__, __invert__, implies, iff = map(
        _connective, ("and", "or", "xor", "not", "implies", "iff")
    )
    __rand__, __ror__, __rxor__ = (_connective(op, reflected=True) for op in ("and", "or", "xor"))

    def named(self, name: str) -> Named:
        """Return this under a name, where there is no ``name=``: in a disjunct, or ``if_then``."""
        return Named(name, self)


class Expression(_Arithmetic, _Logic, Scalar):
    """A variable, a parameter, or arithmetic on them.

    As a key of a dict, a variable stands for its name.
    """

    __slots__ = ("_tree",)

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

    tree = node

    __add__, __sub__ = _term("+", "add"), _term("-", "subtract")
    __float__ = refusal(
        "an expression has no value yet; use the functions of disyunta.math or NumPy, and read"
        " its value as result[expression]"
    )
    # NumPy looks for these on the elements of an array of objects.
    exp, log, log10, sqrt = map(_function, ("exp", "log", "log10", "sqrt"))
    sin, cos, tan, tanh = map(_function, ("sin", "cos", "tan", "tanh"))
    __floor__, __ceil__ = map(_function, ("floor", "ceil"))

    def __radd__(self, other: object) -> Any:
        if type(other) is int and other == 0:  # where sum() starts
            return self
        return _Arithmetic.__radd__(self, other)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, str):
            return isinstance(self._tree, Var) and self._tree.name == other
        return self._equal(other)

    def __hash__(self) -> int:
        return hash(self._tree.name) if isinstance(self._tree, Var) else object.__hash__(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        if method == "__call__" and len(inputs) == 2 and not keywords:
            first, reflection = inputs[0], _REFLECTIONS.get(ufunc.__name__)
            if (
                reflection and isinstance(first, Real) and not isinstance(first, np.timedelta64)
            ):  # a loop over NumPy's numbers, kept quick
                return reflection(self, first.item() if hasattr(first, "item") else first)
        return super().__array_ufunc__(ufunc, method, *inputs, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.node,)

    def __repr__(self) -> str:
        return expression_text(self.node)


_SCALARS = (Scalar, float, int, Real)
_REFLECTIONS = {"add": Expression.__radd__, "multiply": Expression.__rmul__}


class Constraint(_Logic, Scalar):
    """A comparison of two expressions. ``truth`` answers Python, if it is comparing disjuncts."""

    __slots__ = ("row", "truth")

    def __init__(self, row: Row, truth: bool | None = None) -> None:
        self.row, self.truth = row, truth

    @property
    def tree(self) -> Row:
        return self.row

    __add__ = __radd__ = __mul__ = __rmul__ = lambda self, other: as_node(self)  # which refuses

    def __bool__(self) -> bool:
        if self.truth is not None:
            return self.truth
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


class Condition(_Arithmetic, _Logic, Scalar):
    """A disjunct, meaning that it is selected, or logic on disjuncts.

    It takes ``& | ^ ~``, ``.implies(other)`` and ``.iff(other)``, and is 0 or 1 in arithmetic.
    """

    __slots__ = ("proposition",)

    def __init__(self, proposition: Proposition) -> None:
        self.proposition = proposition

    @property
    def tree(self) -> Proposition:
        return self.proposition

    def __radd__(self, other: object) -> Any:
        return Expression(as_node(self)).__radd__(other)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Condition):
            return Constraint(self._equal(other).row, self.proposition == other.proposition)
        return self._equal(int(other) if isinstance(other, bool) else other)

    def __ne__(self, other: object) -> Any:
        if isinstance(other, Condition):
            return Constraint((self + other == 1).row, self.proposition != other.proposition)
        return super().__ne__(other) if isinstance(other, _SCALARS) or is_array(other) else True

    def __hash__(self) -> int:
        return hash((Condition, self.proposition))

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{self} has no truth value; write & | ~ for and, or, not, and ask whether it was"
            " selected with result[disjunct]"
        )

    def __repr__(self) -> str:
        return logic_text(self.proposition)


class Array(_Arithmetic, _Logic, Shaped):
    """Expressions, comparisons or logic in an array, which behaves as NumPy's do."""

    element = staticmethod(held)

    def __matmul__(self, other: object) -> Any:
        return Array.of(apply("matmul", self, other))

    dot = __matmul__

    def __rmatmul__(self, other: object) -> Any:
        return Array.of(apply("matmul", other, self))

    def __eq__(self, other: object) -> Any:
        return self._equal(other)

    def __hash__(self) -> NoReturn:
        raise TypeError("an array is not a key of a dict; read its values as result[array]")
