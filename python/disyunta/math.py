"""The grammar's functions, for problems that are built in Python.

>>> from disyunta import Problem, math
>>> x = Problem().continuous("x", 0, 1)
>>> math.max(math.exp(x), 2)
max(exp(x), 2)
"""

from collections.abc import Callable, Iterable
from typing import Any

from disyunta.errors import InputError
from disyunta.model.operators import Condition, Expression, as_node, as_proposition
from disyunta.model.tree import PI, Call, External, Logic
from disyunta.support import checks

__all__ = [
    "atleast", "atmost", "ceil", "cos", "exactly", "exp", "floor", "function", "log", "log10",
    "max", "min", "pi", "sin", "sqrt", "tan", "tanh",
]  # fmt: skip


def function(
    f: Callable[..., Any], *args: Expression | float, vectorized: bool = False
) -> Expression:
    """Return the expression ``f(*args)``, for a Python function such as a simulation.

    ``f`` gets one float for each argument or, if ``vectorized``, one array over a batch of points.
    """
    if not callable(f) or not args:
        raise InputError("function needs a Python function, then the expressions that it takes")
    return Expression(External(f, tuple(map(as_node, args)), vectorized))


def _items(name: str, args: tuple[Any, ...]) -> tuple[Any, ...]:
    """Accept ``f(a, b)`` and ``f([a, b])`` alike."""
    if len(args) == 1 and isinstance(args[0], Iterable) and not isinstance(args[0], str):
        args = tuple(args[0])
    if not args:
        raise InputError(f"{name} was given nothing to work on")
    return args


def _unary(name: str) -> Callable[[Expression | float], Expression]:
    return lambda argument: Expression(Call(name, (as_node(argument),)))


def _extreme(name: str) -> Callable[..., Expression]:
    def build(*args: Any) -> Expression:
        nodes = tuple(map(as_node, _items(name, args)))
        return Expression(Call(name, nodes) if len(nodes) > 1 else nodes[0])

    return build


def _counting(name: str) -> Callable[..., Condition]:
    def build(count: int, *conditions: Any) -> Condition:
        args = tuple(map(as_proposition, _items(name, conditions)))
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
