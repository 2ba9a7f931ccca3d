"""A model that is being put together, from a file or from Python, and the checks on each part."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from numbers import Real
from typing import Any, Self, TypeVar, cast

from disyunta.errors import InputError, nearest, warn
from disyunta.model.trees.frozen import Disjunct, Disjunction, Model, Variable
from disyunta.model.trees.naming import NamedArray, label_text
from disyunta.model.trees.tokens import is_name, standard_name
from disyunta.model.trees.tree import (
    MAX_DEPTH,
    ONE,
    PI,
    ZERO,
    Chain,
    Gap,
    Indicator,
    Node,
    Number,
    Proposition,
    Row,
    Var,
    chain,
    substituted,
)
from disyunta.model.trees.variables import bounded, discrete
from disyunta.support import checks
from disyunta.support.text import counted

_MAX_WARNINGS = 5
_StandIn = Callable[[Indicator], Node] | None
_Tree = TypeVar("_Tree", bound=Node | Proposition)


class Draft:
    """The parts of a Model so far. A tree is checked by ``own`` before it is added."""

    def __init__(self) -> None:
        self._mark = object()
        self.symbols: dict[str, Node] = {}
        self.variables: dict[str, Variable] = {}
        self.arrays: dict[str, Any] = {}
        """The arrays of variables, by their names, which nothing else may take."""
        self.objective: tuple[bool, Node] | None = None
        self.constraints: list[Row] = []
        self.disjunctions: dict[str, list[Disjunct]] = {}
        self.owners: dict[str, str] = {}
        """Each disjunct's disjunction."""
        self.logic: list[Proposition] = []
        self.logic_names: list[tuple[Proposition, str]] = []
        self.named_arrays: list[NamedArray] = []
        self.rule_names: dict[str, None] = {}
        """The names that constraints, logic and arrays of them have taken."""
        self.indicators: dict[str, Var] = {}
        """By disjunct, the binary variable that is 1 where it is selected."""
        self.mirrors: dict[str, str] = {}
        """By binary variable, the disjunct that is selected where it is 1."""
        self.reviewed = 0
        """How many of the disjunctions ``review`` has seen."""

    @classmethod
    def of(cls, model: Model) -> Self:
        """Return the draft of a model that a program made, in which a lone disjunct is no slip."""
        draft = cls()
        for name, value in model.parameters:
            draft.add_parameter(name, value)
        for name, kind, lower, upper, decimals, values in model.variables:
            own = draft.free(name)
            checked = (
                discrete(own, values) if values else bounded(own, lower, upper, kind, decimals)
            )
            draft.add_variables([checked])
        draft.objective = (model.maximize, draft.own(model.objective))
        draft.constraints += map(draft.own_row, model.constraints)
        for disjunction, disjuncts in model.disjunctions:
            own = draft.add_disjunction(disjunction)
            for name, rows, cost in disjuncts:
                draft.add_disjunct(own, name, list(map(draft.own_row, rows)), draft.own(cost))
        for title, proposition in model.rules:
            draft.add_logic(proposition, title)
        for array in model.arrays:
            draft.add_named_array(array)
        draft.reviewed = len(model.disjunctions)
        return draft

    def free(self, name: object) -> str:
        """Return a name that a new variable or parameter may take."""
        name = checked_name("a variable or parameter", name)
        if not is_name(name):
            raise InputError(
                f"{name!r} cannot stand in an expression; use letters, digits and _,"
                " and do not begin with a digit"
            )
        if name == "pi":
            raise InputError("the name pi belongs to the constant; choose another")
        if name in self.symbols or name in self.arrays:
            raise InputError(f"the name {name!r} is declared twice; rename one")
        return name

    def add_variables(self, new: Sequence[Variable]) -> list[Var]:
        nodes = [Var(variable.name, mark=self._mark) for variable in new]
        for node in nodes:
            if node.name in self.symbols or node.name in self.arrays:
                raise InputError(f"the name {node.name!r} is declared twice; rename one")
        for variable, node in zip(new, nodes, strict=True):
            self.variables[node.name], self.symbols[node.name] = variable, node
        return nodes

    def add_parameter(self, name: str, value: object) -> Node:
        name = self.free(name)
        self.symbols[name] = Number(checks.real(f"parameter {name}", value), name)
        return self.symbols[name]

    def add_disjunction(self, name: object) -> str:
        name = checked_name("a disjunction", name)
        if name in self.disjunctions:
            raise InputError(f"there are two disjunctions named {name!r}; rename one")
        self.disjunctions[name] = []
        return name

    def add_disjunct(self, disjunction: str, name: object, rows: Sequence[Row], cost: Node) -> str:
        name = checked_name("a disjunct", name)
        if name in self.owners:
            raise InputError(
                f"the disjunct {name!r} is already in {self.owners[name]!r};"
                " disjunct names are unique in a problem, so rename one"
            )
        self.disjunctions[disjunction].append(Disjunct(name, tuple(rows), cost))
        self.owners[name] = disjunction
        return name

    def add_logic(self, proposition: Proposition, name: str | None = None) -> None:
        self.logic.append(self.own(proposition))
        if name:
            self._take(name)
            self.logic_names.append((proposition, name))

    def add_named_array(self, array: NamedArray, *, of_rows: bool = True) -> None:
        """Take the name of an array, whose members are added one by one."""
        self._take(array.name)
        if of_rows:
            self.named_arrays.append(array)

    def _take(self, name: str) -> None:
        if name in self.rule_names:
            raise InputError(
                f"two constraints or rules are named {name!r}; rename one, or name them"
                " together in a list or a dict"
            )
        self.rule_names[name] = None

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            raise InputError(f"{name!r} belongs to another problem")
        return self.variables[name]

    def own_row(self, row: Row, stand_in: _StandIn = None) -> Row:
        """Return ``row``, once its sides are checked and its name is taken."""
        if row.name:
            self._take(row.name)
        left, right = self.own(row.left, stand_in), self.own(row.right, stand_in)
        is_same = left is row.left and right is row.right
        return row if is_same else Row(left, row.sense, right, row.name)

    def own(self, root: _Tree, stand_in: _StandIn = None) -> _Tree:
        """Return the tree ``root``, once sure that it is shallow and all its names are ours.

        ``stand_in`` gives what takes the place of an Indicator.
        """
        symbols, mark, depth, has_indicators = self.symbols, self._mark, 0, False
        level: Sequence[Any] = (root,)
        while level:
            check_depth(depth)
            below: list[Any] = []
            for node in level:
                kind = type(node)
                if kind is Chain:
                    below += node.args
                elif kind is Var and node.mark is mark:
                    continue
                elif kind is Var or kind is Number:
                    name = node.name
                    if (
                        name
                        and symbols.get(name) is not node
                        and node not in (symbols.get(name), PI)
                    ):
                        raise InputError(f"{name!r} belongs to another problem")
                elif kind is Indicator:
                    has_indicators = True
                elif kind is Gap:
                    raise InputError(
                        f"{node.place}a number in an expression must be a finite number, not"
                        f" {node.name}; leave it out with a mask, or with numpy.where"
                    )
                elif not isinstance(node, str):
                    below += node.args
                elif node not in self.owners:
                    raise InputError(f"the disjunct {node!r} belongs to another problem")
            level, depth = below, depth + 1
        if has_indicators and stand_in:
            return self.own(cast(_Tree, substituted(cast(Node, root), stand_in)))
        return root

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Take back what a statement has added, if it then fails."""
        parts = [part for part in vars(self).values() if type(part) in (list, dict)]
        sizes = list(map(len, parts))
        try:
            yield
        except BaseException:
            for part, size in zip(parts, sizes, strict=True):
                while len(part) > size:
                    part.popitem() if isinstance(part, dict) else part.pop()
            raise

    def frozen(self, title: str) -> Model:
        """Return the model as it stands; refuse it if it is incomplete."""
        if self.objective is None:
            raise InputError("the problem has no objective; give minimize or maximize")
        if not self.variables:
            raise InputError("the problem has no variables; declare at least one")
        for name, disjuncts in self.disjunctions.items():
            if not disjuncts:
                raise InputError(
                    f"the disjunction {name!r} has no disjuncts; add some or remove it"
                )
        return Model(
            title,
            *self.objective,
            tuple(self.variables.values()),
            tuple(self.constraints),
            tuple(Disjunction(name, self._tied(each)) for name, each in self.disjunctions.items()),
            tuple(self.logic),
            tuple((name, n.value) for name, n in self.symbols.items() if isinstance(n, Number)),
            tuple(self.logic_names),
            tuple(sorted(self.named_arrays, key=lambda array: array.name)),
        )

    def _tied(self, disjuncts: list[Disjunct]) -> tuple[Disjunct, ...]:
        """Return a disjunction's disjuncts, with the rows that set their indicators."""
        flags = {d.name: self.indicators[d.name] for d in disjuncts if d.name in self.indicators}

        def tied(disjunct: Disjunct) -> Disjunct:
            rows = [Row(flags[disjunct.name], "==", ONE)] if disjunct.name in flags else []
            if others := tuple(flag for name, flag in flags.items() if name != disjunct.name):
                rows.append(Row(chain("+" * (len(others) - 1), others), "==", ZERO))
            return disjunct._replace(rows=(*disjunct.rows, *rows))

        return tuple(map(tied, disjuncts) if flags else disjuncts)

    def review(self, source: str) -> None:
        """Warn, once, of disjunctions with one disjunct, which is what a mistyped name makes."""
        new = list(self.disjunctions.items())[self.reviewed :]
        self.reviewed += len(new)
        lone = {name: disjuncts[0].name for name, disjuncts in new if len(disjuncts) == 1}
        for _ in range(_MAX_WARNINGS):
            if not lone:
                return
            name = next(iter(lone))
            text = f"the disjunction {name!r} has one disjunct, {lone.pop(name)!r}"
            near = nearest(name, (other for other in self.disjunctions if other != name))
            if near in lone:
                text += f", and {near!r} has one, {lone.pop(near)!r}, so both are always selected"
                text += "; is one of the two names mistyped?"
            else:
                text += ", which is always selected" + (f"; did you mean {near!r}?" if near else "")
            warn(f"{source}: {text}")
        if lone:
            warn(f"{source}: {counted(len(lone), 'more disjunction')} with one disjunct")


def check_depth(depth: int) -> None:
    """Refuse a node that is nested too deeply."""
    if depth > MAX_DEPTH:
        raise InputError(f"nested more than {MAX_DEPTH} levels deep, which is the limit")


def checked_name(what: str, name: object) -> str:
    """Return the name of ``what``, in its standard spelling. Data may give a number for one."""
    if isinstance(name, Real | date | tuple) and not isinstance(name, bool):
        name = label_text(name)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"the name of {what} must be some text, not {name!r}")
    return standard_name(name)


def rule_name(name: object) -> str:
    """Return the name of a constraint or of logic, as a file can hold it."""
    return checked_name("a constraint or a rule", name).strip().replace("`", "'")
