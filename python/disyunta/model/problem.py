"""``Problem``: the one way in which a model is put together, from a file or from Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from disyunta.errors import InputError, nearest, warn
from disyunta.model import variables
from disyunta.model.frozen import DEFAULT_DECIMALS, Disjunct, Disjunction, Model, Variable
from disyunta.model.logic_parser import parse_logic
from disyunta.model.operators import Condition, Constraint, Expression, as_node, as_proposition
from disyunta.model.parser import parse_expression, parse_rows
from disyunta.model.printer import function_name
from disyunta.model.tokens import is_name, standard_name
from disyunta.model.tree import (
    MAX_DEPTH,
    PI,
    ZERO,
    External,
    Node,
    Number,
    Proposition,
    Row,
    Var,
    walk,
)
from disyunta.support import checks
from disyunta.support.text import counted

Function = Callable[[dict[str, float]], float]
ExpressionLike = Expression | float | str | Function
Constraints = Constraint | str | Function | Iterable["Constraints"]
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
        self._variables: list[Variable] = []
        self._objective: tuple[bool, Node] | None = None
        self._constraints: list[Row] = []
        self._disjunctions: dict[str, list[Disjunct]] = {}
        self._owners: dict[str, str] = {}
        self._logic: list[Proposition] = []
        self._reviewed = 0  # how many of the disjunctions ``review`` has seen

    def continuous(
        self, name: str, lower: float, upper: float, *, decimals: int = DEFAULT_DECIMALS
    ) -> Expression:
        """Add a real variable, which ``run`` encodes to ``decimals`` places."""
        return self._declare(variables.bounded(name, "continuous", lower, upper, decimals))

    def integer(
        self, name: str, lower: float, upper: float, *, decimals: int = DEFAULT_DECIMALS
    ) -> Expression:
        """Add a whole-number variable."""
        return self._declare(variables.bounded(name, "integer", lower, upper, decimals))

    def binary(self, name: str, *, decimals: int = DEFAULT_DECIMALS) -> Expression:
        """Add a variable that is 0 or 1."""
        return self._declare(variables.bounded(name, "binary", 0, 1, decimals))

    def discrete(self, name: str, values: Iterable[float]) -> Expression:
        """Add a variable that takes one of ``values``."""
        return self._declare(variables.discrete(name, values))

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
        """Add general constraints, singly or in iterables."""
        self._constraints += list(self._rows(constraints))

    def disjunction(self, name: str) -> Alternatives:
        """Add a disjunction; fill it with the ``disjunct`` method of the result."""
        name = _label("a disjunction", name)
        if name in self._disjunctions:
            raise InputError(f"there are two disjunctions named {name!r}; rename one")
        self._disjunctions[name] = []
        return Alternatives(self, name)

    def require(self, *conditions: Condition | str) -> None:
        """Add logic that every selection of disjuncts must satisfy."""
        self._logic += [
            self._own(parse_logic(c, self._owners) if isinstance(c, str) else as_proposition(c))
            for c in conditions
        ]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a problem file that loads as this same problem."""
        from disyunta.model.writing import problem_text
        from disyunta.support.storage import write_file

        write_file(path, problem_text(freeze(self), self.reference))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and freeze(self) == freeze(other)

    def __repr__(self) -> str:
        counts = f"{len(self._variables)} variables, {len(self._disjunctions)} disjunctions"
        return f"<Problem {self.name!r}: {counts}>"

    def _free(self, name: object) -> str:
        name = _label("a variable or parameter", name)
        if not is_name(name):
            raise InputError(
                f"{name!r} cannot stand in an expression; use letters, digits and _,"
                " and do not begin with a digit"
            )
        if name == "pi":
            raise InputError("the name pi belongs to the constant; choose another")
        if name in self._symbols:
            raise InputError(f"the name {name!r} is declared twice; rename one")
        return name

    def _declare(self, variable: Variable) -> Expression:
        name = self._free(variable.name)
        self._variables.append(variable._replace(name=name))
        self._symbols[name] = Var(name)
        return Expression(self._symbols[name])

    def _expression(self, value: object) -> Node:
        if isinstance(value, str):
            return self._own(parse_expression(value, self._symbols))
        if callable(value):
            names = [variable.name for variable in self._variables]
            if not names:
                raise InputError("declare the variables before the functions that read them")
            return External(_ByName(value, names), tuple(map(Var, names)), vectorized=False)
        return self._own(as_node(value))

    def _rows(self, constraints: object) -> Iterator[Row]:
        if isinstance(constraints, str):
            yield from map(self._own_row, parse_rows(constraints, self._symbols))
        elif isinstance(constraints, Constraint):
            yield self._own_row(constraints.row)
        elif callable(constraints):
            yield Row(self._expression(constraints), "<=", ZERO)
        elif isinstance(constraints, Iterable):
            for each in constraints:
                yield from self._rows(each)
        else:
            raise InputError(f"{constraints!r} is not a constraint; compare with <=, >= or ==")

    def _own_row(self, row: Row) -> Row:
        return Row(self._own(row.left), row.sense, self._own(row.right))

    def _own(self, root: _Tree) -> _Tree:
        """Return the tree ``root``, once sure that it is shallow and all its names are ours."""
        for node, depth in walk(root):
            if depth > MAX_DEPTH:
                raise InputError(f"nested more than {MAX_DEPTH} levels deep, which is the limit")
            if isinstance(node, str):
                if node not in self._owners:
                    raise InputError(f"the disjunct {node!r} belongs to another problem")
            elif (name := getattr(node, "name", None)) and node not in (
                self._symbols.get(name),
                PI,
            ):
                raise InputError(f"{name!r} belongs to another problem")
        return root


class Alternatives:
    """A disjunction that is being filled. Exactly one of its disjuncts is selected."""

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
        tuple(problem._variables),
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
