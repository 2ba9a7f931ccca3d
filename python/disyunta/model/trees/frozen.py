"""A problem as the solvers see it: checked, complete and immutable."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from disyunta.model.trees.tree import External, Node, Proposition, Row

DEFAULT_DECIMALS = 4
KINDS = ("continuous", "integer", "binary", "discrete")


class Variable(NamedTuple):
    """``kind`` is one of KINDS. Bounds may be infinite; ``values`` is rising, and discrete only."""

    name: str
    kind: str
    lower: float
    upper: float
    decimals: int = DEFAULT_DECIMALS
    values: tuple[float, ...] = ()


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
