"""What users state, as objects, text or functions, into the trees of a draft."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from disyunta.errors import InputError, at, warn
from disyunta.model.building import rules
from disyunta.model.building.arrays import as_grid
from disyunta.model.building.labels.axes import Grid
from disyunta.model.building.labels.tables import is_table
from disyunta.model.building.operations import (
    Named,
    Scalar,
    as_node,
    as_proposition,
    flattened,
    is_array,
)
from disyunta.model.building.operators import Array, Condition, Constraint, Expression
from disyunta.model.trees.draft import Draft, checked_name, rule_name
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.naming import Dimension, NamedArray, split_name, storable
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.printer import function_name
from disyunta.model.trees.tree import ONE, ZERO, External, Node, Number, Row, Var
from disyunta.support.text import clipped

Function = Callable[[dict[str, float]], float]
ExpressionLike = Expression | Condition | float | str | Function
Constraints = (
    Constraint | Condition | Array | bool | Named | str | Function | Iterable["Constraints"]
)
Conditions = (
    Condition | Constraint | Expression | Array | bool | Named | str | Iterable["Conditions"]
)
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
            name = checked_name("a disjunct", name)
            own, conditions = _stated(
                draft, constraints[0] if len(constraints) == 1 else constraints, name
            )
            draft.add_disjunct(self._name, name, own, expression(draft, cost))
            try:
                if conditions:
                    require(draft, conditions)
            except BaseException:
                draft.disjunctions[self._name].pop()
                raise
        return Condition(name)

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
    with draft.all_or_nothing():
        return rules.own(draft, as_node(value))


def constrain(draft: Draft, constraints: object) -> None:
    """Add general constraints, and any logic among them."""
    with draft.all_or_nothing():
        found, conditions = _stated(draft, constraints, None)
        draft.constraints += found
        if conditions:
            require(draft, conditions)


def require(draft: Draft, conditions: object, margin: float | None = None) -> None:
    """Add logic."""
    with draft.all_or_nothing():
        for name, place, each in _entries(draft, conditions, _logic_of):
            with at(name or _where(place)):
                rules.require(draft, as_proposition(each), name, margin)


def _stated(draft: Draft, items: object, owner: str | None) -> tuple[list[Row], list[Any]]:
    """Return the rows among the constraints of the disjunct ``owner``, if any, and the logic."""
    found, conditions = [], []
    for name, place, each in _entries(draft, items, _constraints_of):
        if isinstance(each, Condition):
            rule = each if owner is None else Condition(owner).implies(each)
            conditions.append(Named(name, rule) if name else rule)
            continue
        with at(where := name or _where(place)):
            row = _row(draft, each)
            holds = row if isinstance(row, bool) else rules.verdict(row)
            if holds is False or (holds is None and _compares_falsely(row)):
                _tell_of_failure(each, where, owner, is_kept=holds is None)
            if holds is not None:  # one with a name keeps its place, for the array that it is in
                row = Row(ZERO, "<=", ONE) if holds else Row(ONE, "<=", ZERO)
            if isinstance(row, Row) and (name or not holds):
                found.append(rules.own_row(draft, replace(row, name=name) if name else row))
    return found, conditions


def _compares_falsely(row: Any) -> bool:
    is_constant = type(row.left) is Number and type(row.right) is Number
    return is_constant and not rules.compare(row.left.value, row.sense, row.right.value)


def _tell_of_failure(given: object, where: str | None, owner: str | None, is_kept: bool) -> None:
    """Name a constraint that can never hold. A disjunct that has one is just never selected."""
    text = f"{clipped(repr(given), 80)} can never hold"
    if not isinstance(given, Constraint):
        text = "a comparison of numbers, with no variable, is false; is a sum of no terms in it?"
    if owner is None and not is_kept:
        raise InputError(text)
    places = [owner and f"the disjunct {owner!r} cannot be selected", where]
    warn(": ".join([*filter(None, places), text]))


def _where(place: Place) -> str | None:
    return f"at [{', '.join(map(repr, place))}]" if place else None


def spelt_out(draft: Draft, constraints: object) -> object:
    """Return an array that has a name as the array of its members, each under its own."""
    if not (isinstance(constraints, Named) and isinstance(array := constraints.items, Array)):
        return constraints
    members = [Named(name, each) for name, _, each in _entries(draft, constraints, _constraints_of)]
    return Grid(np.fromiter(members, object).reshape(array.shape), array.grid.axes)


def _row(draft: Draft, given: object) -> Row | bool:
    if isinstance(given, Constraint):
        return given.row
    if isinstance(given, bool | np.bool_):
        return bool(given)
    if callable(given):
        return Row(expression(draft, given), "<=", ZERO)
    raise InputError(f"{clipped(repr(given), 80)} is not a constraint; compare with <=, >= or ==")


def _constraints_of(draft: Draft, text: str) -> object:
    found = list(map(Constraint, parse_rows(text, draft.symbols)))
    return found if len(found) > 1 else found[0]


def _logic_of(draft: Draft, text: str) -> object:
    return Condition(parse_logic(text, draft.owners))


def _entries(
    draft: Draft, items: object, read: _Reader
) -> Iterator[tuple[str | None, Place, object]]:
    """Yield each element of a collection, after its name if it has one, and its place."""
    for place, each in _placed(draft, items, read, ()):
        if not isinstance(each, Named):
            yield None, place, each
            continue
        name = rule_name(each.name)
        with at(name):
            found = list(_placed(draft, each.items, read, ()))
        places, members = [place for place, _ in found], [member for _, member in found]
        if any(isinstance(member, Named) for member in members):
            raise InputError(f"a part of {name!r} has a name of its own; keep one of the two")
        if places == [()]:
            yield name, (), members[0]
            continue
        array = NamedArray(name, _dimensions(each.items, places))
        draft.add_named_array(array, of_rows=not any(isinstance(m, Condition) for m in members))
        yield from zip(array.members, places, members, strict=True)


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
        if draft.owners and not isinstance(items, Array) and _are_all_true(grid.values):
            warn(
                "an array of True holds no variable, and constrains nothing. If NumPy or"
                " pandas made it by comparing disjuncts with !=, write a ^ b"
            )
        keys = [range(size) if labels is None else labels for size, labels, _ in grid.dimensions]
        pairs = zip(product(*keys), grid.values.flat, strict=True)
    else:
        keyed = items.items() if isinstance(items, Mapping) else enumerate(items)
        pairs = (((key,), each) for key, each in keyed)
    for keys_here, each in pairs:
        yield from _placed(draft, each, read, place + keys_here)


def _are_all_true(values: np.ndarray) -> bool:
    return values.size > 0 and all(each is True or each is np.True_ for each in values.flat)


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
