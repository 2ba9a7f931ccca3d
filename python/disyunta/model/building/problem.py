"""``Problem``: the one way in which a model is put together, from a file or from Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from disyunta.errors import InputError, nearest, warn
from disyunta.model.building.operators import (
    Condition,
    Constraint,
    Expression,
    as_node,
    as_proposition,
    flattened,
    is_array,
)
from disyunta.model.files.decoding import MAX_FILE_BYTES
from disyunta.model.trees import variables
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Disjunct, Disjunction, Model, Variable
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.printer import function_name
from disyunta.model.trees.tokens import is_name, standard_name
from disyunta.model.trees.tree import (
    MAX_DEPTH,
    PI,
    ZERO,
    External,
    Node,
    Number,
    Proposition,
    Row,
    Var,
)
from disyunta.support import checks
from disyunta.support.text import clipped, counted

if TYPE_CHECKING:
    from disyunta.model.building.arrays import ExpressionArray

Function = Callable[[dict[str, float]], float]
ExpressionLike = Expression | float | str | Function
Constraints = Constraint | str | Function | Iterable["Constraints"]
Conditions = Condition | str | Iterable["Conditions"]
Order = dict[tuple[Any, Any], Condition]
Shape = int | Sequence[int] | None
Variables = Any
"""An Expression or, given a shape or labels, an ExpressionArray."""
_MAX_WARNINGS = 5
_Tree = TypeVar("_Tree", bound=Node | Proposition)


class Problem:
    """A disjunctive program.

    Wherever an expression, a constraint or a condition is wanted, its text in the grammar of
    problem files will do as well. So will, for the first two, a Python function of a dict of the
    variables declared so far; as a constraint it holds where it is at most 0.

    >>> problem = Problem("gap")
    >>> x = problem.continuous("x", 0, 8)
    >>> problem.minimize((x - 3.5) ** 2)
    >>> side = problem.disjunction("side")
    >>> low, high = side.disjunct("low", x <= 3), side.disjunct("high", "x >= 4", cost=1)
    """

    def __init__(self, name: str = "problem") -> None:
        self.name = _label("the problem", name)
        self.reference: float | None = None
        """A known optimum, for reports. No search reads it."""
        self._symbols: dict[str, Node] = {}
        self._variables: dict[str, Variable] = {}
        self._arrays: dict[str, ExpressionArray] = {}
        self._objective: tuple[bool, Node] | None = None
        self._constraints: list[Row] = []
        self._disjunctions: dict[str, list[Disjunct]] = {}
        self._owners: dict[str, str] = {}
        self._logic: list[Proposition] = []
        self._reviewed = 0  # how many of the disjunctions ``review`` has seen

    def continuous(
        self,
        name: str,
        lower: Any,
        upper: Any,
        *,
        decimals: int = DEFAULT_DECIMALS,
        shape: Shape = None,
        index: Any = None,
    ) -> Variables:
        """Add a real variable, which ``run`` encodes to ``decimals`` places.

        With ``shape``, or the labels ``index``, add an array of them; the bounds broadcast.

        >>> Problem().continuous("flow", 0, [5, 8], index=["east", "west"])
        [flow_east, flow_west]
        """
        make = partial(variables.bounded, kind="continuous", decimals=decimals)
        return self._declare(name, shape, index, make, lower=lower, upper=upper)

    def integer(
        self,
        name: str,
        lower: Any,
        upper: Any,
        *,
        decimals: int = DEFAULT_DECIMALS,
        shape: Shape = None,
        index: Any = None,
    ) -> Variables:
        """Add a whole-number variable, or an array of them."""
        make = partial(variables.bounded, kind="integer", decimals=decimals)
        return self._declare(name, shape, index, make, lower=lower, upper=upper)

    def binary(
        self, name: str, *, decimals: int = DEFAULT_DECIMALS, shape: Shape = None, index: Any = None
    ) -> Variables:
        """Add a variable that is 0 or 1, or an array of them."""
        make = partial(variables.bounded, kind="binary", decimals=decimals)
        return self._declare(name, shape, index, make, lower=0, upper=1)

    def discrete(
        self, name: str, values: Iterable[float], *, shape: Shape = None, index: Any = None
    ) -> Variables:
        """Add a variable that takes one of ``values``, or an array of them."""
        variable = variables.discrete(name, values)
        return self._declare(name, shape, index, lambda own: variable._replace(name=own))

    def parameter(self, name: str, value: float) -> Expression:
        """Add a named number."""
        name = self._free(name)
        self._symbols[name] = Number(checks.real(f"parameter {name}", value), name)
        return Expression(self._symbols[name])

    def minimize(self, objective: ExpressionLike) -> None:
        """Set the objective, in place of any earlier one."""
        self._objective = (False, self._expression(objective))

    def maximize(self, objective: ExpressionLike) -> None:
        """Set the objective, in place of any earlier one."""
        self._objective = (True, self._expression(objective))

    def constrain(self, *constraints: Constraints) -> None:
        """Add general constraints, singly or in arrays and other collections."""
        self._constraints += list(self._rows(constraints))

    def disjunction(self, name: str) -> Alternatives:
        """Add a disjunction; fill it with the ``disjunct`` method of the result."""
        name = _label("a disjunction", name)
        if name in self._disjunctions:
            raise InputError(f"there are two disjunctions named {name!r}; rename one")
        self._disjunctions[name] = []
        return Alternatives(self, name)

    def require(self, *conditions: Conditions) -> None:
        """Add logic that every selection of disjuncts must satisfy."""
        self._logic += [
            self._own(parse_logic(c, self._owners) if isinstance(c, str) else as_proposition(c))
            for c in flattened(conditions)
        ]

    def no_overlap(self, name: str, start: Any, length: Any) -> Order:
        """Keep intervals apart, with a disjunction for each pair.

        Return ``before``, where ``before[a, b]`` is the disjunct in which ``a`` ends before ``b``
        starts. The items go by the labels of ``start``, or else by position.
        """
        with self._pattern(name) as patterns:
            return patterns.no_overlap(self, name, {"before": (start, length)})[0]

    def no_overlap_2d(
        self, name: str, x: Any, y: Any, width: Any, height: Any
    ) -> tuple[Order, Order]:
        """Keep rectangles apart, whose lower left corners are at ``x`` and ``y``.

        Return ``left`` and ``below``, which hold disjuncts by pairs as for ``no_overlap``.
        """
        with self._pattern(name) as patterns:
            sides = {"left_of": (x, width), "below": (y, height)}
            return tuple(patterns.no_overlap(self, name, sides))

    def if_then(
        self, name: str, premise: Any, *constraints: Constraints, margin: float | None = None
    ) -> Any:
        """Make ``constraints`` hold if ``premise`` does; return the disjunct in which it does.

        The premise is a comparison, a binary variable, or logic on disjuncts; or an array of them,
        for an implication each. A comparison of other than whole or discrete values needs
        ``margin``: it then either holds, or fails by at least that much.
        """
        with self._pattern(name) as patterns:
            return patterns.if_then(self, name, premise, constraints, margin)

    def zero_or_range(self, name: str, x: Any, lower: Any, upper: Any, *, cost: Any = 0) -> Any:
        """Make ``x``, or each of an array, either 0 or, at ``cost``, from ``lower`` to ``upper``.

        Return the disjunct of the range, or the array of them.
        """
        with self._pattern(name) as patterns:
            return patterns.zero_or_range(self, name, x, lower, upper, cost)

    def piecewise(self, name: str, x: Any, breakpoints: Any, values: Any) -> Variables:
        """Return a new variable: the piecewise-linear function of ``x``, or of each of an array.

        It keeps ``x`` within the breakpoints. One that is repeated is a jump, at which either
        value may be taken.
        """
        with self._pattern(name) as patterns:
            return patterns.piecewise(self, name, x, breakpoints, values)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a problem file that loads as this same problem."""
        from disyunta.model.files.writing import problem_text
        from disyunta.support.storage import write_file

        data = problem_text(freeze(self), self.reference).encode(errors="replace")
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file would be larger than the limit of {MAX_FILE_BYTES:,} bytes")
        write_file(path, data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and freeze(self) == freeze(other)

    def __repr__(self) -> str:
        variables = counted(len(self._variables), "variable")
        disjunctions = counted(len(self._disjunctions), "disjunction")
        return f"<Problem {self.name!r}: {variables}, {disjunctions}>"

    def _repr_html_(self) -> str:
        from disyunta.model.building.overview import problem_html

        return problem_html(self)

    @contextmanager
    def _pattern(self, name: str) -> Iterator[Any]:
        """Give the module of the patterns, and take back what one has added if it then fails."""
        from disyunta.model.building import patterns

        _label("a disjunction", name)
        parts: list[Any] = [self._symbols, self._variables, self._constraints]
        parts += [self._disjunctions, self._owners, self._logic]
        sizes = list(map(len, parts))
        try:
            yield patterns
        except BaseException:
            for part, size in zip(parts, sizes, strict=True):
                while len(part) > size:
                    part.popitem() if isinstance(part, dict) else part.pop()
            raise

    def _free(self, name: object) -> str:
        name = _label("a variable or parameter", name)
        if not is_name(name):
            raise InputError(
                f"{name!r} cannot stand in an expression; use letters, digits and _,"
                " and do not begin with a digit"
            )
        if name == "pi":
            raise InputError("the name pi belongs to the constant; choose another")
        if name in self._symbols or name in self._arrays:
            raise InputError(f"the name {name!r} is declared twice; rename one")
        return name

    def _declare(
        self, name: str, shape: Shape, index: Any, make: Callable[..., Variable], **bounds: Any
    ) -> Variables:
        """Add the variable that ``make`` makes of a name and ``bounds``, or an array of them."""
        name = self._free(name)
        if shape is None and index is None:
            if any(is_array(bound) and getattr(bound, "ndim", 1) for bound in bounds.values()):
                raise InputError(
                    f"a bound of {name} must be a number; for an array of variables, Python takes"
                    " shape= or index="
                )
            return Expression(self._add([make(name, *bounds.values())])[0])

        from disyunta.model.building.arrays import variable_array

        array = variable_array(name, shape, index, make, bounds, self._add)
        if hasattr(array, "shape"):
            self._arrays[name] = array
        return array

    def _add(self, new: list[Variable]) -> list[Var]:
        nodes = [Var(variable.name) for variable in new]
        for node in nodes:
            if node.name in self._symbols or node.name in self._arrays:
                raise InputError(f"the name {node.name!r} is declared twice; rename one")
        self._variables.update((variable.name, variable) for variable in new)
        self._symbols.update((node.name, node) for node in nodes)
        return nodes

    def _variable(self, name: str) -> Variable:
        if name not in self._variables:
            raise InputError(f"{name!r} belongs to another problem")
        return self._variables[name]

    def _expression(self, value: object) -> Node:
        if isinstance(value, str):
            return self._own(parse_expression(value, self._symbols))
        if callable(value):
            names = list(self._variables)
            if not names:
                raise InputError("declare the variables before the functions that read them")
            return External(_ByName(value, names), tuple(map(Var, names)), vectorized=False)
        if is_array(value) and not isinstance(value, list | dict):
            elements = list(flattened(value))
            if len(elements) != 1:
                raise InputError(
                    f"an objective or a cost is one expression, not {len(elements):,}; add them up"
                    " with .sum()"
                )
            value = elements[0]
        return self._own(as_node(value))

    def _rows(self, constraints: object) -> Iterator[Row]:
        for each in flattened(constraints):
            if isinstance(each, Constraint):
                yield self._own_row(each.row)
            elif isinstance(each, str):
                yield from map(self._own_row, parse_rows(each, self._symbols))
            elif callable(each):
                yield Row(self._expression(each), "<=", ZERO)
            else:
                shown = clipped(repr(each), 80)
                if shown.removeprefix("np.").rstrip("_") in ("True", "False"):
                    raise InputError(
                        f"{shown} is not a constraint: numbers were compared, with no variable, as"
                        " in a sum of no terms"
                    )
                raise InputError(f"{shown} is not a constraint; compare with <=, >= or ==")

    def _own_row(self, row: Row) -> Row:
        self._own(row.left)
        self._own(row.right)
        return row

    def _own(self, root: _Tree) -> _Tree:
        """Return the tree ``root``, once sure that it is shallow and all its names are ours."""
        symbols = self._symbols
        level: Sequence[Any] = (root,)
        for _ in range(MAX_DEPTH + 1):
            below: list[Any] = []
            for node in level:
                kind = type(node)
                if kind is Var or kind is Number:
                    name = node.name
                    if (
                        name
                        and symbols.get(name) is not node
                        and node not in (symbols.get(name), PI)
                    ):
                        raise InputError(f"{name!r} belongs to another problem")
                elif not isinstance(node, str):
                    below += node.args
                elif node not in self._owners:
                    raise InputError(f"the disjunct {node!r} belongs to another problem")
            if not below:
                return root
            level = below
        raise InputError(f"nested more than {MAX_DEPTH} levels deep, which is the limit")


class Alternatives:
    """A disjunction that is being filled. Exactly one of its disjuncts is selected.

    As a key of a dict, it stands for its name.
    """

    def __init__(self, problem: Problem, name: str) -> None:
        self._problem = problem
        self._name = name

    def disjunct(self, name: str, *constraints: Constraints, cost: ExpressionLike = 0) -> Condition:
        """Add a disjunct, and return it for use in logic."""
        problem = self._problem
        name = _label("a disjunct", name)
        if name in problem._owners:
            raise InputError(
                f"the disjunct {name!r} is already in {problem._owners[name]!r};"
                " disjunct names are unique in a problem, so rename one"
            )
        disjunct = Disjunct(name, tuple(problem._rows(constraints)), problem._expression(cost))
        problem._disjunctions[self._name].append(disjunct)
        problem._owners[name] = self._name
        return Condition(name)

    def __eq__(self, other: object) -> bool:
        return self._name == other if isinstance(other, str) else self is other

    def __hash__(self) -> int:
        return hash(self._name)

    def __repr__(self) -> str:
        disjuncts = ", ".join(each.name for each in self._problem._disjunctions[self._name])
        return f"<Disjunction {self._name!r}: {clipped(disjuncts, 200)}>"


class _ByName:
    """A function of a dict, as a function of positional values."""

    def __init__(self, function: Function, names: Sequence[str]) -> None:
        self.function = function
        self.names = names
        self.__name__ = function_name(function)

    def __call__(self, *values: float) -> float:
        return self.function(dict(zip(self.names, values, strict=True)))


def freeze(problem: Problem) -> Model:
    """Return the problem as it stands, for a solver; refuse it if it is incomplete."""
    if problem._objective is None:
        raise InputError("the problem has no objective; give minimize or maximize")
    if not problem._variables:
        raise InputError("the problem has no variables; declare at least one")
    for name, disjuncts in problem._disjunctions.items():
        if not disjuncts:
            raise InputError(f"the disjunction {name!r} has no disjuncts; add some or remove it")
    return Model(
        problem.name,
        *problem._objective,
        tuple(problem._variables.values()),
        tuple(problem._constraints),
        tuple(Disjunction(name, tuple(each)) for name, each in problem._disjunctions.items()),
        tuple(problem._logic),
        tuple((name, n.value) for name, n in problem._symbols.items() if isinstance(n, Number)),
    )


def review(problem: Problem, source: str) -> None:
    """Warn, once, of disjunctions with one disjunct, which is what a mistyped name makes."""
    new = list(problem._disjunctions.items())[problem._reviewed :]
    problem._reviewed += len(new)
    lone = {name: disjuncts[0].name for name, disjuncts in new if len(disjuncts) == 1}
    for _ in range(_MAX_WARNINGS):
        if not lone:
            return
        name = next(iter(lone))
        text = f"the disjunction {name!r} has one disjunct, {lone.pop(name)!r}"
        near = nearest(name, (other for other in problem._disjunctions if other != name))
        if near in lone:
            text += f", and {near!r} has one, {lone.pop(near)!r}, so both are always selected"
            text += "; is one of the two names mistyped?"
        else:
            text += ", which is always selected" + (f"; did you mean {near!r}?" if near else "")
        warn(f"{source}: {text}")
    if lone:
        warn(f"{source}: {counted(len(lone), 'more disjunction')} with one disjunct")


def _label(what: str, name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"the name of {what} must be some text, not {name!r}")
    return standard_name(name)
