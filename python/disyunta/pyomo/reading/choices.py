"""Pyomo's disjuncts and Boolean variables, as flat disjunctions tied together by logic.

A nested disjunction gets one more disjunct, selected while its parent is not. A disjunct under
``xor=False``, like a Boolean variable, becomes a disjunction of two.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from disyunta.errors import InputError
from disyunta.model.frozen import Disjunct, Disjunction
from disyunta.model.logic_parser import KEYWORDS
from disyunta.model.names import Names
from disyunta.model.tree import COUNTING, ZERO, Node, Proposition, Row
from disyunta.pyomo.reading.bounds import Case, Group
from disyunta.pyomo.reading.expressions import ONE, total
from disyunta.pyomo.reading.logic import Truth, joined, negation

NEVER = Row(ONE, "<=", ZERO)


@dataclass(eq=False)
class Branch:
    """A disjunct that is being filled. It can be selected only while its ``parent`` is."""

    name: str
    parent: Branch | None
    family: list[Branch]
    rows: list[Row] = field(default_factory=list)
    costs: list[Node] = field(default_factory=list)


class Choices:
    """The disjunctions and logic so far. A *scope* is a Branch, or None for the whole model."""

    def __init__(self) -> None:
        self.logic: list[Proposition] = []
        self.names: dict[int, str] = {}
        """The name of each Pyomo Disjunction that became one disjunction, by id."""
        self.booleans: dict[int, tuple[Any, Branch]] = {}
        """Each BooleanVar that was met, by id, with the branch that is selected if it is true."""
        self._families: dict[str, list[Branch]] = {}
        self._groups: dict[Branch | None, list[list[Branch]]] = {}
        self._indicators: dict[int, Branch] = {}
        self._disjunction_names = Names(lambda name: False)
        self._disjunct_names = Names(lambda name: name.lower() in (*KEYWORDS, *COUNTING))

    def add(self, disjunction: Any, scope: Branch | None) -> list[tuple[Any, Branch]]:
        """Add a Pyomo Disjunction; return the Disjuncts that can be selected, with branches."""
        live = [each for each in disjunction.disjuncts if fixed_value(each.indicator_var) != 0]
        if disjunction.xor and live:
            name, family = self._family(disjunction.name)
            self.names[id(disjunction)] = name
            branches = [self._branch(each.name, scope, family) for each in live]
            if scope is not None:
                idle = self._branch(f"{disjunction.name}_off", None, family)
                self.require(joined("iff", [idle.name, negation(scope.name)]))
        else:
            branches = [self._switch(each.name, scope) for each in live]
            some = joined("or", [branch.name for branch in branches])
            self.require(joined("iff", [_holds(scope), some]), None, disjunction.name)
        for disjunct, branch in zip(live, branches, strict=True):
            indicator = disjunct.indicator_var
            if id(indicator) in self._indicators:
                raise InputError(f"its disjunct {disjunct.name} is in more than one place")
            self._indicators[id(indicator)] = branch
            if fixed_value(indicator):
                self.require(branch.name, scope)
            else:
                self.booleans[id(indicator)] = indicator, branch
        self._groups.setdefault(scope, []).append(branches)
        return list(zip(live, branches, strict=True))

    def require(self, truth: Truth, scope: Branch | None = None, name: str = "logic") -> None:
        """Demand ``truth`` while ``scope`` is selected. ``name`` is shown if it can never hold."""
        truth = joined("implies", [_holds(scope), truth])
        if truth is False:
            self._branch(name, None, self._family(name)[1]).rows.append(NEVER)
        elif truth is not True:
            self.logic.append(truth)

    def branch_of(self, boolean: Any, scope: Branch | None = None) -> Branch:
        """Return the branch that, within ``scope``, is selected just if ``boolean`` is true.

        Pyomo's transformations leave a nested indicator free while its parent is not selected.
        So one that is seen from outside its parent needs a branch of its own.
        """
        own = self._indicators.get(id(boolean))
        if own is not None and _is_within(scope, own.parent):
            return own
        if id(boolean) not in self.booleans or self.booleans[id(boolean)][1] is own:
            free = self._switch(boolean.name, None)
            self.booleans[id(boolean)] = boolean, free
            if own is not None:
                self.require(joined("iff", [free.name, own.name]), own.parent)
        return self.booleans[id(boolean)][1]

    def disjunctions(self) -> tuple[Disjunction, ...]:
        """Return the disjunctions as they stand."""
        return tuple(
            Disjunction(
                name, tuple(Disjunct(b.name, tuple(b.rows), total(b.costs)) for b in family)
            )
            for name, family in self._families.items()
        )

    def groups(self, scope: Branch | None = None) -> list[Group]:
        """Return the Pyomo Disjunctions of ``scope`` with their nesting, for deriving bounds."""
        return [
            [Case(branch.rows, self.groups(branch)) for branch in branches]
            for branches in self._groups.get(scope, ())
        ]

    def _family(self, name: str) -> tuple[str, list[Branch]]:
        name = self._disjunction_names.take(name)
        return name, self._families.setdefault(name, [])

    def _branch(self, name: str, parent: Branch | None, family: list[Branch]) -> Branch:
        family.append(Branch(self._disjunct_names.take(name), parent, family))
        return family[-1]

    def _switch(self, name: str, parent: Branch | None) -> Branch:
        """Add the disjunction of ``name`` and ``not_name``, and return the first."""
        _, family = self._family(name)
        self._branch(name, parent, family)
        self._branch(f"not_{name}", None, family)
        return family[0]


def fixed_value(boolean: Any) -> bool | None:
    """Return the value that a BooleanVar is held at, by itself or by its binary; else None."""
    binary = boolean.get_associated_binary()
    for var in (boolean, binary):
        if var is not None and var.fixed:
            if var.value not in (0, 1):
                raise InputError(f"{var.name} is fixed at {var.value}, not at true or false")
            return bool(var.value)
    low, high = (None, None) if binary is None else binary.bounds
    if low is not None and low > 0:
        return True
    return False if high is not None and high < 1 else None


def _holds(scope: Branch | None) -> Truth:
    return True if scope is None else scope.name


def _is_within(scope: Branch | None, outer: Branch | None) -> bool:
    while scope is not outer and scope is not None:
        scope = scope.parent
    return scope is outer
