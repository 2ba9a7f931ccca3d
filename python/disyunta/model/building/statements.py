"""What users state, as objects, text or functions, into the trees of a draft."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from disyunta.errors import InputError, at
from disyunta.model.building.arrays import as_grid
from disyunta.model.building.labels import Grid
from disyunta.model.building.operations import (
    Named,
    Scalar,
    as_node,
    as_proposition,
    flattened,
    is_array,
)
from disyunta.model.building.operators import Array, Condition, Constraint, Expression
from disyunta.model.building.tables import is_table
from disyunta.model.trees.draft import Draft, rule_name
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.naming import Dimension, NamedArray, split_name, storable
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.printer import function_name
from disyunta.model.trees.tree import ZERO, External, Node, Row, Var
from disyunta.support.text import clipped

Function = Callable[[dict[str, float]], float]
ExpressionLike = Expression | float | str | Function
Constraints = Constraint | Named | str | Function | Iterable["Constraints"]
Conditions = Condition | Named | str | Iterable["Conditions"]
Place = tuple[Any, ...]
_Reader = Callable[[Draft, str], object]


class Alternatives:
    """A disjunction that is being filled. Exactly one of its disjuncts is selected.

    As a key of a dict, it stands for its name.
    """

    def __init__(self, draft: Draft, name: str) -> None:
        self._draft = draft
        self._name = draft.add_disjunction(name)

    def disjunct(self, name: str, *constraints: Constraints, cost: ExpressionLike = 0) -> Condition:
        """Add a disjunct, and return it for use in logic."""
        draft = self._draft
        with draft.all_or_nothing():
            own = rows(draft, constraints)
            return Condition(draft.add_disjunct(self._name, name, own, expression(draft, cost)))

    def __eq__(self, other: object) -> bool:
        return self._name == other if isinstance(other, str) else self is other

    def __hash__(self) -> int:
        return hash(self._name)

    def __repr__(self) -> str:
        disjuncts = ", ".join(each.name for each in self._draft.disjunctions[self._name])
        return f"<Disjunction {self._name!r}: {clipped(disjuncts, 200)}>"


def expression(draft: Draft, value: object) -> Node:
    """Return the tree of an objective or a cost."""
    if isinstance(value, str):
        return draft.own(parse_expression(value, draft.symbols))
    if callable(value):
        names = list(draft.variables)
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
    return draft.own(as_node(value))


def constrain(draft: Draft, constraints: object) -> None:
    """Add general constraints."""
    with draft.all_or_nothing():
        draft.constraints += rows(draft, constraints)


def require(draft: Draft, conditions: object) -> None:
    """Add logic."""
    with draft.all_or_nothing():
        for name, each in _entries(draft, conditions, _logic_of):
            with at(name):
                draft.add_logic(as_proposition(each), name)


def rows(draft: Draft, constraints: object) -> list[Row]:
    """Return the rows of constraints."""
    found = []
    for name, each in _entries(draft, constraints, _constraints_of):
        with at(name):
            row = _row(draft, each)
            found.append(draft.own_row(Row(row.left, row.sense, row.right, name) if name else row))
    return found


def spelt_out(draft: Draft, constraints: object) -> object:
    """Return an array that has a name as the array of its members, each under its own."""
    if not (isinstance(constraints, Named) and isinstance(array := constraints.items, Array)):
        return constraints
    members = [Named(*pair) for pair in _entries(draft, constraints, _constraints_of)]
    return Grid(np.fromiter(members, object).reshape(array.shape), array.grid.axes)


def _row(draft: Draft, given: object) -> Row:
    if isinstance(given, Constraint):
        return given.row
    if callable(given):
        return Row(expression(draft, given), "<=", ZERO)
    shown = clipped(repr(given), 80)
    if shown.removeprefix("np.").rstrip("_") in ("True", "False"):
        raise InputError(
            f"{shown} is not a constraint: numbers were compared, with no variable, as"
            " in a sum of no terms"
        )
    raise InputError(f"{shown} is not a constraint; compare with <=, >= or ==")


def _constraints_of(draft: Draft, text: str) -> object:
    found = list(map(Constraint, parse_rows(text, draft.symbols)))
    return found if len(found) > 1 else found[0]


def _logic_of(draft: Draft, text: str) -> object:
    return Condition(parse_logic(text, draft.owners))


def _entries(draft: Draft, items: object, read: _Reader) -> Iterator[tuple[str | None, object]]:
    """Yield each element of a collection, with its name if it has one."""
    for _, each in _placed(draft, items, read, ()):
        if not isinstance(each, Named):
            yield None, each
            continue
        name = rule_name(each.name)
        with at(name):
            found = list(_placed(draft, each.items, read, ()))
        places, members = [place for place, _ in found], [member for _, member in found]
        if any(isinstance(member, Named) for member in members):
            raise InputError(f"a part of {name!r} has a name of its own; keep one of the two")
        if places == [()]:
            yield name, members[0]
            continue
        array = NamedArray(name, _dimensions(each.items, places))
        draft.add_named_array(array, of_rows=not any(isinstance(m, Condition) for m in members))
        yield from zip(array.members, members, strict=True)


def _placed(draft: Draft, items: Any, read: _Reader, place: Place) -> Iterator[tuple[Place, Any]]:
    """Yield the elements of a collection, however nested, with the keys that lead to each."""
    if isinstance(items, str):
        name, text = split_name(items)
        items = read(draft, text) if name is None else Named(name, text)
    if isinstance(items, Scalar) or not isinstance(items, Iterable):
        yield place, items
        return
    pairs: Iterable[tuple[Place, Any]]
    if _has_axes(items):
        grid = as_grid(items)
        keys = [range(size) if labels is None else labels for size, labels, _ in grid.dimensions]
        pairs = zip(product(*keys), grid.values.flat, strict=True)
    else:
        keyed = items.items() if isinstance(items, Mapping) else enumerate(items)
        pairs = (((key,), each) for key, each in keyed)
    for keys_here, each in pairs:
        yield from _placed(draft, each, read, place + keys_here)


def _has_axes(items: object) -> bool:
    return isinstance(items, Array | np.ndarray) or is_table(items)


def _dimensions(items: Any, places: list[Place]) -> tuple[Dimension, ...]:
    """Return the axes of an array; any other collection is one axis, labelled by its keys."""
    if _has_axes(items) and all(len(place) == items.ndim for place in places):
        found = (items.grid if isinstance(items, Array) else as_grid(items)).dimensions
    else:
        keys = tuple(place[0] if len(place) == 1 else place for place in places)
        is_counted = keys == tuple(range(len(keys))) and not isinstance(items, Mapping)
        found = (Dimension(len(keys), None if is_counted else keys),)
    return tuple(each._replace(labels=each.labels and storable(each.labels)) for each in found)


class _ByName:
    """A function of a dict, as a function of positional values."""

    def __init__(self, function: Function, names: Sequence[str]) -> None:
        self.function = function
        self.names = names
        self.__name__ = function_name(function)

    def __call__(self, *values: float) -> float:
        return self.function(dict(zip(self.names, values, strict=True)))
