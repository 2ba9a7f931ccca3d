"""A problem as the solvers see it: checked, complete and immutable."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from disyunta.errors import NotFound, suggestion
from disyunta.model.trees.naming import Dimension, NamedArray
from disyunta.model.trees.tokens import standard_name
from disyunta.model.trees.tree import External, Node, Proposition, Row

DEFAULT_DECIMALS = 4
TOLERANCE = 1e-6
"""The share of its size by which a constraint may be off."""
KINDS = ("continuous", "integer", "binary", "discrete")


class Variable(NamedTuple):
    """``kind`` is one of KINDS. Bounds may be infinite; ``values`` is rising, and discrete only."""

    name: str
    kind: str
    lower: float
    upper: float
    decimals: int = DEFAULT_DECIMALS
    values: tuple[float, ...] = ()

    @property
    def is_binary(self) -> bool:
        return self.kind in ("binary", "integer") and (self.lower, self.upper) == (0, 1)


class Disjunct(NamedTuple):
    """Rows that must hold, and a cost that is added, when the disjunct is selected."""

    name: str
    rows: tuple[Row, ...]
    cost: Node


class Disjunction(NamedTuple):
    """Disjuncts of which exactly one is selected."""

    name: str
    disjuncts: tuple[Disjunct, ...]


@dataclass(frozen=True)
class Model:
    """A disjunctive program (eq. 4.1). It has no reference optimum, so no search can read one.

    A *selection* is, for each disjunction, the index in ``disjuncts`` of the selected disjunct.
    """

    name: str
    maximize: bool
    objective: Node
    variables: tuple[Variable, ...]
    constraints: tuple[Row, ...] = ()
    disjunctions: tuple[Disjunction, ...] = ()
    logic: tuple[Proposition, ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()
    logic_names: tuple[tuple[Proposition, str], ...] = ()
    """The propositions of ``logic`` that have names, in its order."""
    arrays: tuple[NamedArray, ...] = ()
    """The arrays of constraints that have names. Each member is a row's name."""

    @cached_property
    def columns(self) -> dict[str, int]:
        """Each variable's position, by name."""
        return {variable.name: index for index, variable in enumerate(self.variables)}

    @cached_property
    def disjuncts(self) -> tuple[Disjunct, ...]:
        """The disjuncts of all disjunctions, in file order."""
        return tuple(disjunct for each in self.disjunctions for disjunct in each.disjuncts)

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """For each disjunction, the indices of its disjuncts."""
        ends = accumulate((len(each.disjuncts) for each in self.disjunctions), initial=0)
        return tuple(range(*pair) for pair in pairwise(ends))

    @cached_property
    def places(self) -> dict[str, tuple[int, int]]:
        """Each disjunct's disjunction and own index, by name."""
        return {self.disjuncts[k].name: (d, k) for d, span in enumerate(self.spans) for k in span}

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """The general rows, then each disjunct's."""
        return self.constraints + tuple(row for each in self.disjuncts for row in each.rows)

    @cached_property
    def blocks(self) -> tuple[range, ...]:
        """The indices in ``rows`` of the general rows (block 0) and of disjunct k (block k + 1)."""
        sizes = (len(self.constraints), *(len(disjunct.rows) for disjunct in self.disjuncts))
        return tuple(range(*pair) for pair in pairwise(accumulate(sizes, initial=0)))

    @cached_property
    def row_numbers(self) -> dict[str, int]:
        """The index in ``rows`` of each row that has a name."""
        return {row.name: index for index, row in enumerate(self.rows) if row.name}

    @cached_property
    def rules(self) -> tuple[tuple[str | None, Proposition], ...]:
        """Each proposition of ``logic`` after its name, or after None."""
        names: dict[Proposition, list[str]] = {}
        for proposition, name in reversed(self.logic_names):
            names.setdefault(proposition, []).append(name)
        return tuple((names[each].pop() if names.get(each) else None, each) for each in self.logic)

    def rows_named(self, name: str) -> tuple[list[int], tuple[Dimension, ...]]:
        """Return the indices in ``rows`` of an array's members and its axes, or of one row."""
        name, arrays = standard_name(name), {array.name: array for array in self.arrays}
        if name in arrays:
            return [self.row_numbers[each] for each in arrays[name].members], arrays[name].axes
        if name not in self.row_numbers:
            hint = suggestion(name, [*arrays, *self.row_numbers])
            raise NotFound(f"no constraint is named {name!r}{hint}")
        return [self.row_numbers[name]], ()

    @cached_property
    def has_functions(self) -> bool:
        """Whether any expression calls a user's Python function."""
        level = list(self.expressions())
        while level and External not in map(type, level):
            level = [arg for node in level for arg in getattr(node, "args", ())]
        return bool(level)

    def expressions(self) -> Iterator[Node]:
        """Yield the objective, both sides of every row, and every cost."""
        yield self.objective
        for row in self.rows:
            yield row.left
            yield row.right
        for disjunct in self.disjuncts:
            yield disjunct.cost

    def selected_names(self, selection: "list[int] | tuple[int, ...]") -> dict[str, str]:
        """Return the selected disjunct's name for each disjunction's name."""
        pairs = zip(self.disjunctions, selection, strict=True)
        return {disjunction.name: self.disjuncts[k].name for disjunction, k in pairs}
