"""What the stages need to know of a problem, worked out once for a run."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from disyunta.errors import InputError
from disyunta.model.arithmetic import Indices
from disyunta.model.frozen import Model
from disyunta.model.logic import linked_groups, valid_selections
from disyunta.model.numpy_code import compile_expression
from disyunta.model.tree import Number
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.options import Options

MAX_CELLS = 100_000_000


class Linked(NamedTuple):
    """Disjunctions that logic links, and their valid selections, one to a column."""

    disjunctions: Indices
    selections: Indices


class Stretch(NamedTuple):
    """Consecutive disjunctions of one size, which a stage can treat as one array."""

    disjunctions: slice
    disjuncts: slice
    size: int
    first: Indices


class Prepared:
    """A model with its gene layout, compiled expressions and valid selections."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.encoding = Encoding(model.variables)
        self.objective = compile_expression(model.objective, model.columns)
        self.rows = [compile_expression(row.difference, model.columns) for row in model.rows]
        self.equalities = np.flatnonzero([row.sense == "==" for row in model.rows])
        costs = [disjunct.cost for disjunct in model.disjuncts]
        self.fixed_costs = np.array([c.value if isinstance(c, Number) else 0.0 for c in costs])[
            :, None
        ]
        self.varying_costs = [
            (k, compile_expression(cost, model.columns))
            for k, cost in enumerate(costs)
            if not isinstance(cost, Number)
        ]
        # Entry i holds row i of every block, for the blocks that have so many rows.
        self.layers = _layers(model.blocks)
        self.stretches = _stretches(model.spans)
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


def _layers(blocks: tuple[range, ...]) -> list[tuple[Indices, Indices]]:
    layers: list[list[tuple[int, int]]] = [[] for _ in range(max(map(len, blocks)))]
    for index, block in enumerate(blocks):
        for depth, row in enumerate(block):
            layers[depth].append((index, row))
    return [(np.array([b for b, _ in each]), np.array([r for _, r in each])) for each in layers]


def _stretches(spans: tuple[range, ...]) -> list[Stretch]:
    stretches = []
    start = 0
    for size, alike in groupby(spans, len):
        first = [span.start for span in alike]
        disjunctions = slice(start, start + len(first))
        disjuncts = slice(first[0], first[-1] + size)
        stretches.append(Stretch(disjunctions, disjuncts, size, np.array(first)[:, None]))
        start += len(first)
    return stretches
