"""The names of Pyomo's constraints, as those of rows, arrays and logic."""

from collections.abc import Iterator
from typing import Any

from disyunta.model.trees.draft import rule_name
from disyunta.model.trees.naming import Dimension, NamedArray, storable
from disyunta.model.trees.tree import Proposition, Row


class Titles:
    """``marks`` is the Suffix in which ``to_pyomo`` kept the original names, or None."""

    def __init__(self, marks: Any) -> None:
        self._marks = marks or {}
        self._taken: dict[str, bool] = {}
        """Whether each name is a row's."""
        self._indexed: dict[int, Any] = {}
        """The indexed Constraints, by id."""
        self.of_logic: list[tuple[Proposition, str]] = []

    def rows(self, constraint: Any, rows: list[Row]) -> list[Row]:
        """Return the rows of a constraint under its name; those of a range get an ending each."""
        if not rows or not (name := self._name(constraint)):
            return rows
        if (parent := constraint.parent_component()) is not constraint:
            self._indexed[id(parent)] = parent
        names = [name] if len(rows) == 1 else [f"{name}.lower", f"{name}.upper"]
        pairs = zip(rows, names, strict=True)
        return [Row(row.left, row.sense, row.right, self._take(own, True)) for row, own in pairs]

    def rule(self, constraint: Any, proposition: Proposition) -> None:
        if name := self._name(constraint):
            self.of_logic.append((proposition, self._take(name, False)))

    def arrays(self) -> tuple[NamedArray, ...]:
        """Return the indexed Constraints that became one row for each active index."""
        found = {each.name: each for each in self._candidates() if each.name not in self._taken}
        return tuple(each for each in found.values() if all(map(self._taken.get, each.members)))

    def _candidates(self) -> Iterator[NamedArray]:
        for parent in self._indexed.values():
            if isinstance(array := self._marks.get(parent), NamedArray):
                yield array
            else:
                keys = tuple(storable(key) for key, each in parent.items() if each.active)
                yield NamedArray(rule_name(parent.name), (Dimension(len(keys), keys),))

    def _name(self, constraint: Any) -> str:
        for part in (constraint, constraint.parent_component()) if self._marks else ():
            if isinstance(name := self._marks.get(part), str):
                return name
        return rule_name(constraint.name)

    def _take(self, wanted: str, is_row: bool) -> str:
        name, count = wanted, 1
        while name in self._taken:
            name = f"{wanted} {(count := count + 1)}"
        self._taken[name] = is_row
        return name
