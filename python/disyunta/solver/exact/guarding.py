"""Disjuncts restated, with the same meaning, so that big-M and hull are sound on them.

Both transformations evaluate a disjunct's rows also where it is not selected, and both multiply
by bounds. That cuts off points where a row is undefined, and fails where a range is huge.
"""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from disyunta.errors import InputError
from disyunta.model.frozen import Disjunct, Model
from disyunta.model.numpy_code import compile_expression
from disyunta.model.tree import ZERO, Chain, Node, Number, Row, Var, variables_in
from disyunta.pyomo.ranges import WHOLE_LINE, Box, Range, is_within, range_of
from disyunta.pyomo.reading.bounds import Bounds
from disyunta.pyomo.reading.choices import NEVER
from disyunta.pyomo.writing.writer import LARGE_COST, WIDE
from disyunta.solver.exact.draft import Draft, rebuilt
from disyunta.solver.exact.shapes import domain, is_linear, poles

_SAMPLES = 2000


def guarded(model: Model, pause: Callable[[], None]) -> Model:
    """Return ``model`` with only defined rows of moderate range left in its disjuncts."""
    draft, bounds = Draft(model), Bounds(model, pause)
    disjunctions = []
    for each in model.disjunctions:
        pause()
        disjuncts = tuple(_guard(disjunct, draft, bounds) for disjunct in each.disjuncts)
        disjunctions.append(each._replace(disjuncts=disjuncts))
    return draft.extend(replace(model, disjunctions=tuple(disjunctions)))


def _guard(disjunct: Disjunct, draft: Draft, bounds: Bounds) -> Disjunct:
    """Move what is hazardous to copies of its variables, which are free unless it is selected."""
    rows, hazards = list[Row](), list[Row]()
    for row in disjunct.rows:
        (hazards if _is_hazard(row.difference, draft.box, WIDE) else rows).append(row)
    cost = disjunct.cost
    costly = _is_hazard(cost, draft.box, LARGE_COST)
    if not hazards and not costly:
        return disjunct._replace(rows=tuple(_moderate(row, draft) for row in rows))

    nodes = [row.difference for row in hazards] + [cost] * costly
    names = sorted(set().union(*map(variables_in, nodes)))
    defined = [row for node in nodes for row in domain(node)]
    inside = bounds.under([*defined, *disjunct.rows], draft.box)
    box = {name: ChainMap(inside or {}, draft.box)[name] for name in names}
    resting = _resting_values(nodes, box)
    if resting is None:
        stuck = any(range_of(part, box) == (0, 0) for node in nodes for part in poles(node))
        if inside is None or stuck or all(low == high for low, high in box.values()):
            return Disjunct(disjunct.name, (NEVER,), ZERO)
        raise InputError(
            f"no point was found at which the rows and the cost of the disjunct {disjunct.name}"
            " are all defined; remove it, or add rows that keep its variables in their domain"
        )
    copies = {name: draft.variable(f"{name}_in_{disjunct.name}", box[name]) for name in names}
    rows += [Row(Var(name), "==", copy) for name, copy in copies.items()]
    rows = [_moderate(row, draft) for row in rows]
    for row, value in zip(hazards, resting, strict=False):
        reach = 2 * abs(value) + 1
        rows.append(_by_slack(_on(copies, row.difference), row.sense, (-reach, reach), draft))
    return Disjunct(disjunct.name, tuple(rows), _on(copies, cost) if costly else cost)


def _is_hazard(node: Node, box: Box, size: float) -> bool:
    """Whether ``node`` may be undefined, or grow past what a solver takes as finite."""
    limits = range_of(node, box)
    return limits is None or not (is_within(limits, size) or is_linear(node))


def _moderate(row: Row, draft: Draft) -> Row:
    """Return ``row``, or a stand-in if it or one of its variables has a wide range."""
    limits = range_of(row.difference, draft.box) or WHOLE_LINE
    names = variables_in(row.difference)
    if not names or all(is_within(r, WIDE) for r in (limits, *(draft.box[n] for n in names))):
        return row
    return _by_slack(row.difference, row.sense, limits, draft)


def _by_slack(excess: Node, sense: str, limits: Range, draft: Draft) -> Row:
    """State a row in general, with a slack; return the row that makes the slack 0.

    Where the slack's range is too wide for an M, it is multiplied by a binary instead.
    """
    equality = sense == "=="
    sense = "==" if equality else "<="
    limits = (min(limits[0], 0.0) if equality else 0.0, max(limits[1], 0.0))
    slack = draft.variable("slack", limits)
    draft.rows.append(Row(excess, sense, slack))
    if is_within(limits, WIDE):
        return Row(slack, sense, ZERO)
    switch = draft.variable("switch", (0.0, 1.0), "binary")
    draft.rows.append(Row(Chain("*", (switch, slack)), sense, ZERO))
    return Row(switch, ">=", Number(1.0))


def _resting_values(nodes: list[Node], box: Box) -> list[float] | None:
    """Return the values of ``nodes`` at a point of ``box`` where all are defined and small."""
    random = np.random.default_rng(0)
    columns = []
    for low, high in box.values():
        nearest = min(max(0.0, low), high)
        reach = 10.0 ** random.uniform(-1, 9, _SAMPLES)
        ends = np.maximum(low, nearest - reach), np.minimum(high, nearest + reach)
        columns.append(ends[0] + (ends[1] - ends[0]) * random.uniform(0.01, 0.99, _SAMPLES))
    places = {name: place for place, name in enumerate(box)}
    with np.errstate(all="ignore"):
        values = [compile_expression(node, places)(columns) + np.zeros(_SAMPLES) for node in nodes]
    sizes = np.abs(values).max(axis=0)
    best = np.argmin(np.where(np.isfinite(sizes), sizes, np.inf))
    return [float(each[best]) for each in values] if np.isfinite(sizes[best]) else None


def _on(copies: Mapping[str, Var], node: Node) -> Node:
    return rebuilt(node, lambda part: copies[part.name] if isinstance(part, Var) else part)
