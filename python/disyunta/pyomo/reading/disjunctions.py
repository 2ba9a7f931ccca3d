"""Pyomo's disjuncts and Boolean variables, as flat disjunctions tied together by logic.

A nested disjunction gets one more disjunct, selected while its parent is not. A disjunct under
``xor=False``, like a Boolean variable, becomes a disjunction of two.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from disyunta.errors import InputError
from disyunta.model.trees.folding import Truth, joined, negation
from disyunta.model.trees.frozen import Disjunct, Disjunction
from disyunta.model.trees.names import Names
from disyunta.model.trees.tokens import KEYWORDS
from disyunta.model.trees.tree import COUNTING, ZERO, Node, Proposition, Row
from disyunta.pyomo.reading.algebra import ONE, total
from disyunta.pyomo.reading.tightening import Conjunction

NEVER = Row(ONE, "<=", ZERO)
_RESERVED = frozenset((*KEYWORDS, *COUNTING))


@dataclass(eq=False, slots=True)
class FlatDisjunct:
    """A disjunct that is being filled. It can be selected only while its ``parent`` is."""

    name: str
    parent: Scope
    disjunction: list[FlatDisjunct] = field(repr=False)
    rows: list[Row] = field(default_factory=list)
    costs: list[Node] = field(default_factory=list)


Scope = FlatDisjunct | None
"""Where something holds: while a disjunct is selected, or (None) always."""


class Disjunctions:
    """The general constraints, the disjunctions and the logic so far."""

    def __init__(self) -> None:
        self.general: list[Row] = []
        self.flat: dict[str, list[FlatDisjunct]] = {}
        self.logic: list[Proposition] = []
        self.names: dict[int, str] = {}
        """The name of each Pyomo Disjunction that became one disjunction, by id."""
        self.booleans: dict[int, tuple[Any, FlatDisjunct]] = {}
        """Each BooleanVar that was met, by id, with the disjunct that is selected if it is true."""
        self.indicators: dict[int, tuple[Any, FlatDisjunct]] = {}
        """The indicator of each Pyomo Disjunct, by id, with the disjunct of its constraints."""
        self.off: dict[str, tuple[FlatDisjunct, FlatDisjunct]] = {}
        """For each nested disjunction, its parent and the disjunct that stands for its absence."""
        self._nested: dict[Scope, list[list[FlatDisjunct]]] = {}
        self._disjunction_names = Names(lambda name: False)
        self._disjunct_names = Names(lambda name: name.lower() in _RESERVED)

    def constrain(self, scope: Scope, rows: Iterable[Row]) -> None:
        """Demand ``rows`` in ``scope``."""
        (scope.rows if scope else self.general).extend(rows)

    def require(self, truth: Truth, scope: Scope = None, name: str = "logic") -> None:
        """Demand ``truth`` in ``scope``. ``name`` is shown if it can never hold."""
        truth = joined("implies", [scope.name, truth]) if scope else truth
        if truth is False:
            self._disjunction(name, [name], None)[1][0].rows.append(NEVER)
        elif truth is not True:
            self.logic.append(truth)

    def one_of(
        self, name: str, alternatives: Sequence[str], scope: Scope, source: object = None
    ) -> list[FlatDisjunct]:
        """Add a disjunction in ``scope``, and return its empty disjuncts."""
        name, disjuncts = self._disjunction(name, alternatives, scope)
        if source is not None:
            self.names[id(source)] = name
        if scope is not None:
            off = self._disjunct(f"{name}_off", None, self.flat[name])
            self.off[name] = scope, off
            self.require(joined("iff", [off.name, negation(scope.name)]))
        self._nested.setdefault(scope, []).append(disjuncts)
        return disjuncts

    def switch(self, name: str, parent: Scope = None) -> FlatDisjunct:
        """Add the disjunction of ``name`` and ``not_name``, and return the first."""
        (true,) = self._disjunction(name, [name], parent)[1]
        self._disjunct(f"not_{name}", None, true.disjunction)
        return true

    def add(self, disjunction: Any, scope: Scope) -> list[tuple[Any, FlatDisjunct]]:
        """Add a Pyomo Disjunction; return each Disjunct that can be selected, with ours."""
        live = [each for each in disjunction.disjuncts if fixed_value(each.indicator_var) != 0]
        if disjunction.xor and live:
            ours = self.one_of(disjunction.name, [each.name for each in live], scope, disjunction)
        else:
            ours = [self.switch(each.name, scope) for each in live]
            some = joined("or", [each.name for each in ours])
            holds = scope.name if scope else True
            self.require(joined("iff", [holds, some]), None, disjunction.name)
            self._nested.setdefault(scope, []).append(ours)
        for disjunct, flat in zip(live, ours, strict=True):
            self._indicate(disjunct, flat)
        return list(zip(live, ours, strict=True))

    def add_optional(self, disjunct: Any, scope: Scope) -> FlatDisjunct:
        """Add a Pyomo Disjunct that no disjunction asks for, and return ours."""
        flat = self.switch(disjunct.name, scope)
        if scope is not None:
            self.require(scope.name, flat)
        self._indicate(disjunct, flat)
        return flat

    def disjunct_of(self, boolean: Any, scope: Scope = None) -> FlatDisjunct:
        """Return the disjunct that, within ``scope``, is selected just if ``boolean`` is true.

        Pyomo's transformations leave a nested indicator free while its parent is not selected.
        So one that is seen from outside its parent needs a disjunct of its own.
        """
        _, own = self.indicators.get(id(boolean), (None, None))
        if own is not None and _is_within(scope, own.parent):
            return own
        if id(boolean) not in self.booleans or self.booleans[id(boolean)][1] is own:
            free = self.switch(boolean.name)
            self.booleans[id(boolean)] = boolean, free
            if own is not None:
                self.require(joined("iff", [free.name, own.name]), own.parent)
        return self.booleans[id(boolean)][1]

    def frozen(self) -> tuple[Disjunction, ...]:
        """Return the disjunctions as they stand."""
        return tuple(
            Disjunction(name, tuple(Disjunct(d.name, tuple(d.rows), total(d.costs)) for d in each))
            for name, each in self.flat.items()
        )

    def nesting(self, scope: Scope = None) -> Conjunction:
        """Return what holds in ``scope``, with the disjunctions nested as they were written."""
        nested = [[self.nesting(d) for d in each] for each in self._nested.get(scope, ())]
        return Conjunction(scope.rows if scope else self.general, nested)

    def _indicate(self, disjunct: Any, flat: FlatDisjunct) -> None:
        indicator = disjunct.indicator_var
        if id(indicator) in self.indicators:
            raise InputError(f"its disjunct {disjunct.name} is in more than one place")
        self.indicators[id(indicator)] = indicator, flat
        if fixed_value(indicator):
            self.require(flat.name, flat.parent)
        else:
            self.booleans[id(indicator)] = indicator, flat

    def _disjunction(
        self, name: str, alternatives: Sequence[str], parent: Scope
    ) -> tuple[str, list[FlatDisjunct]]:
        name = self._disjunction_names.take(name)
        disjunction = self.flat[name] = []
        return name, [self._disjunct(each, parent, disjunction) for each in alternatives]

    def _disjunct(self, name: str, parent: Scope, disjunction: list[FlatDisjunct]) -> FlatDisjunct:
        disjunction.append(FlatDisjunct(self._disjunct_names.take(name), parent, disjunction))
        return disjunction[-1]


def associates(boolean: Any) -> list[Any]:
    """Return a BooleanVar, what it is associated with, and so on, as far as a binary Var if any."""
    found = [boolean]
    while (other := found[-1].get_associated_binary()) is not None:
        if id(other) in map(id, found):
            raise InputError(f"{boolean.name} is associated with itself")
        found.append(other)
        if not other.is_logical_type():
            break
    return found


def fixed_value(boolean: Any) -> bool | None:
    """Return the value that a BooleanVar is held at, by itself or by its binary; else None."""
    for var in associates(boolean):
        if var.fixed:
            if var.value not in (0, 1):
                raise InputError(f"{var.name} is fixed at {var.value}, not at true or false")
            return bool(var.value)
    low, high = (None, None) if var.is_logical_type() else var.bounds
    if low is not None and low > 0:
        return True
    return False if high is not None and high < 1 else None


def _is_within(scope: Scope, outer: Scope) -> bool:
    while scope is not outer and scope is not None:
        scope = scope.parent
    return scope is outer
