"""What the stages need to know of a problem, worked out once for a run."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import Floats, Indices, as_index
from disyunta.model.code.families import alike, gather, has_long_sum
from disyunta.model.code.numpy_code import Evaluator, compile_expression, compile_family
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.logic import linked_groups, valid_selections
from disyunta.model.trees.tree import External, Node, Number, walk
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.options import Options

MAX_CELLS = 100_000_000
_SMALLEST_FAMILY = 6  # fewer expressions are quicker one by one
_SMALL_TABLE = 32  # up to so many rows, calls cost more than padding does
_LARGEST_PART = 512  # the arrays of more outgrow the processor's cache


class Linked(NamedTuple):
    """Disjunctions that logic links, and their valid selections, one to a column."""

    disjunctions: Indices
    selections: Indices


class Alike:
    """Lists of indices that have one length, so that a stage can treat them as one array.

    ``items`` has a column for each list, and ``places`` says which lists they are.
    """

    def __init__(self, lists: Mapping[int, Sequence[int]]) -> None:
        self.places = as_index(list(lists))
        self.items = np.array(list(lists.values())).T.copy()
        self._flat = as_index(self.items.T.ravel().tolist())
        self._shape = (*self.items.T.shape, -1)

    def gather(self, table: Floats) -> Floats:
        """Return ``table[items]``, with no copy if the lists follow one another."""
        if isinstance(self._flat, slice):
            return table[self._flat].reshape(self._shape).swapaxes(0, 1)
        return table.take(self.items, axis=0)


class Prepared:
    """A model with its gene layout, compiled expressions and valid selections."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.encoding = Encoding(model.variables)
        self.equalities = np.flatnonzero([row.sense == "==" for row in model.rows])
        costs = [disjunct.cost for disjunct in model.disjuncts]
        fixed = [cost.value if isinstance(cost, Number) else 0.0 for cost in costs]
        self.fixed_costs = np.array(fixed)[:, None]
        varying = {k: cost for k, cost in enumerate(costs) if not isinstance(cost, Number)}
        rows = {r: row.difference for r, row in enumerate(model.rows)}
        self.objective = _compile({0: model.objective}, model.columns)[0][1]
        self.rows = _compile(rows, model.columns)
        self.varying_costs = _compile(varying, model.columns)

        self.blocks = _by_length(model.blocks)
        self.padded_blocks = _padded(model.blocks, pad=len(rows))
        # Where all costs are fixed, a disjunction's disjuncts are put in order of cost once.
        sign = 0 if varying else -1 if model.maximize else 1
        self.disjunctions = _by_length(
            [sorted(span, key=lambda k: sign * fixed[k]) for span in model.spans]
        )
        self.linked = [
            Linked(np.array(group.disjunctions), valid_selections(model, group))
            for group in linked_groups(model)
        ]


def check_size(model: Model, options: Options) -> None:
    """Refuse a run that neither engine could encode or hold in memory."""
    widths = {
        "genes": Encoding(model.variables).length,
        "rows and disjuncts": len(model.rows) + len(model.disjuncts),
        "tournament entrants": options.tournament_size * (options.selection == "tournament"),
    }
    for what, width in widths.items():
        if options.population * width > MAX_CELLS:
            raise InputError(
                f"a population of {options.population:,} × {width:,} {what} is past the limit of"
                f" {MAX_CELLS:,}; use a population of at most {MAX_CELLS // width:,}"
            )


def _compile(
    nodes: Mapping[int, Node], columns: Mapping[str, int]
) -> list[tuple[int | slice | Indices, Evaluator]]:
    """Return functions that compute ``nodes`` between them, each with the places that it fills."""
    places = list(nodes)
    compiled: list[tuple[int | slice | Indices, Evaluator]] = []
    for indices in _in_parts(alike(nodes.values())):
        own = [places[index] for index in indices]
        members = [nodes[place] for place in own]
        if len(own) >= _SMALLEST_FAMILY or has_long_sum(members[0]):
            compiled.append((as_index(own), compile_family(gather(members, columns))))
        else:
            # Disjuncts often repeat a constraint, which is then computed once.
            for same in _grouped((_identity(nodes[place], place), place) for place in own):
                where = same[0] if len(same) == 1 else as_index(same)
                compiled.append((where, compile_expression(nodes[same[0]], columns)))
    return compiled


def _identity(node: Node, place: int) -> Hashable:
    """Return a key that only the same arithmetic shares. Unlike ==, a repr tells 0 from -0."""
    return place if any(isinstance(each, External) for each, _ in walk(node)) else repr(node)


def _by_length(lists: Sequence[Sequence[int]]) -> list[Alike]:
    groups = _grouped((len(items), place) for place, items in enumerate(lists) if items)
    return [Alike({place: lists[place] for place in part}) for part in _in_parts(groups)]


def _padded(blocks: Sequence[range], pad: int) -> Indices | None:
    """Return the blocks as columns, filled out with ``pad``, if that makes a small table."""
    height = max(map(len, blocks))
    if not 0 < height * len(blocks) <= _SMALL_TABLE:
        return None
    return np.array([[*block, *[pad] * (height - len(block))] for block in blocks]).T.copy()


def _grouped(keyed: Iterable[tuple[Hashable, int]]) -> Iterable[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for key, place in keyed:
        groups.setdefault(key, []).append(place)
    return groups.values()


def _in_parts(groups: Iterable[list[int]]) -> Iterator[list[int]]:
    for group in groups:
        for start in range(0, len(group), _LARGEST_PART):
            yield group[start : start + _LARGEST_PART]
