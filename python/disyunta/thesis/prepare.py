"""What the stages need to know of a problem, worked out once for a run."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from disyunta.errors import InputError
from disyunta.model.arithmetic import Floats, Indices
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
    """Consecutive disjunctions of one size, which a stage can treat as one array.

    ``disjuncts`` has a row for each, which begins at ``starts`` when the array is laid flat.
    """

    disjunctions: slice
    disjuncts: Indices
    starts: Indices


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
        self.blocks = [(index, block) for index, block in enumerate(model.blocks) if block]
        # Where all costs are fixed, a disjunction's disjuncts are put in order of cost once.
        sign = 0 if self.varying_costs else -1 if model.maximize else 1
        self.stretches = _stretches(model.spans, sign * self.fixed_costs[:, 0])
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


def _stretches(spans: tuple[range, ...], precedence: Floats) -> list[Stretch]:
    stretches = []
    start = 0
    for size, alike in groupby(spans, len):
        disjuncts = np.array([sorted(span, key=precedence.item) for span in alike])
        starts = np.arange(0, disjuncts.size, size)[:, None]
        stretches.append(Stretch(slice(start, start + len(disjuncts)), disjuncts, starts))
        start += len(disjuncts)
    return stretches
