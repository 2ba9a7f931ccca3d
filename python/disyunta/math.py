"""The grammar's functions, for problems that are built in Python.

>>> from disyunta import Problem, math
>>> x = Problem().continuous("x", 0, 1)
>>> math.max(math.exp(x), 2)
max(exp(x), 2)
"""

from collections.abc import Callable
from typing import Any

from disyunta.errors import InputError
from disyunta.model.building import grids
from disyunta.model.building.arrays import any_trees, apply, leader_of, trees
from disyunta.model.building.operations import as_node, as_proposition, call, flattened, is_array
from disyunta.model.building.operators import Array, Condition, Expression
from disyunta.model.trees.tree import PI, Call, External, Logic
from disyunta.support import checks

__all__ = [
    "array", "atleast", "atmost", "ceil", "cos", "exactly", "exp", "floor", "function", "log",
    "log10", "max", "min", "pi", "sin", "sqrt", "tan", "tanh",
]  # fmt: skip


def function(
    f: Callable[..., Any], *args: Expression | float, vectorized: bool = False
) -> Expression:
    """Return the expression ``f(*args)``, for a Python function such as a simulation.

    ``f`` gets one float for each argument or, if ``vectorized``, one array over a batch of points.
    """
    if not callable(f) or not args:
        raise InputError("function needs a Python function, then the expressions that it takes")
    if any(is_array(arg) and getattr(arg, "ndim", 1) for arg in args):
        raise InputError("function takes expressions one by one; unpack an array, as in f, *x")
    return Expression(External(f, tuple(map(as_node, args)), vectorized))


def array(values: Any) -> Any:
    """Return a list, a dict, a NumPy array or a pandas table as an array like ``shape=`` gives.

    It may hold expressions and numbers, or disjuncts. A dict or a table keeps its labels.

    >>> from disyunta import Problem
    >>> problem = Problem()
    >>> array([problem.binary("a"), problem.binary("b")]) <= [1, 0]
    [a <= 1, b <= 0]
    """
    return values if isinstance(values, Array) else Array.of(any_trees(values))


def _unary(name: str) -> Callable[[Any], Any]:
    def build(argument: Any) -> Any:
        if is_array(argument):
            return Array.of(apply(name, argument))
        return Expression(Call(name, (as_node(argument),)))

    return build


def _extreme(name: str) -> Callable[..., Any]:
    """Make ``min`` or ``max``: of all of one array, or element by element of several."""

    def build(*args: Any) -> Any:
        if len(args) > 1 and any(map(is_array, args)):
            grid = grids.elementwise(call(name), list(map(trees, args)), leader_of(args))
            return Array.of(grid)
        return Expression(grids.extreme(name)([as_node(each) for each in flattened(args)]))

    return build


def _counting(name: str) -> Callable[..., Condition]:
    def build(count: int, *conditions: Any) -> Condition:
        args = tuple(map(as_proposition, flattened(conditions)))
        return Condition(
            Logic(name, args, checks.whole(f"the count of {name}", count, 0, 10**9 - 1))
        )

    return build


pi = Expression(PI)
exp, log, log10, sqrt = map(_unary, ("exp", "log", "log10", "sqrt"))
sin, cos, tan, tanh = map(_unary, ("sin", "cos", "tan", "tanh"))
floor, ceil = map(_unary, ("floor", "ceil"))
min, max = map(_extreme, ("min", "max"))
exactly, atmost, atleast = map(_counting, ("exactly", "atmost", "atleast"))
