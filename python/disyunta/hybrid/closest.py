"""Selections that satisfy the logic, and the point that comes closest to satisfying the rows."""

from math import inf

import numpy as np

from disyunta.hybrid import local, slp
from disyunta.hybrid.clauses import refuse_contradiction
from disyunta.hybrid.program import OPEN, TRUE, Solution
from disyunta.hybrid.subproblem import Subproblem
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats


def valid_selection(shop: Workshop, prices: Floats) -> tuple[int, ...]:
    """Return a selection that satisfies the logic and leans to the disjuncts of low price."""
    program, propagator = shop.program, shop.propagator
    listed = prices.tolist()
    selection = [min(span, key=listed.__getitem__) for span in program.spans]
    state = propagator.root(logic_only=True) if shop.clauses.all else None
    for d in np.flatnonzero(shop.in_logic).tolist():
        before, span = state, program.spans[d]
        for k in sorted(span, key=listed.__getitem__) if before else ():
            assert before is not None
            selection[d] = k
            if before.status[k] == TRUE:
                state = before
                break
            state = propagator.narrow(before, [2 * k], logic_only=True)
            if state:
                break
    if not shop.clauses.all or (state and OPEN not in state.status[len(listed) : -1]):
        return tuple(selection)
    ranks = np.argsort(np.argsort(prices, kind="stable")).astype(float).tolist()
    found = shop.clauses.solve(ranks, shop.ledger)
    if found is None:
        refuse_contradiction(shop.model, program, shop.ledger)
    assert found is not None
    return found


def approach(shop: Workshop, start: Floats) -> Solution | None:
    """Alternate between the disjuncts nearest to a point and the point nearest to those disjuncts.

    The ledger is shown each point. Returns a solution if one of them happens to be feasible.
    """
    program, values = shop.program, start
    seen = set()
    for _ in range(5):
        gaps = np.empty(0)
        if program.spans:
            true = shop.table.completed(values, shop.status_of(()))
            gaps = np.maximum(shop.distances.at(true, 0.0), 0.0) + 1e-3
            gaps *= 1 + shop.generator.random(len(gaps))
        selection = valid_selection(shop, gaps)
        if selection in seen:
            break
        seen.add(selection)
        box = shop.box_of(selection)
        # First with the integers relaxed, unless a user's function would see them; then rounded.
        for relaxed in (
            (True, False) if program.integers and not program.has_functions else (False,)
        ):
            for column in () if relaxed else program.integers:
                value = min(
                    max(values[column].item(), program.lower[column]), program.upper[column]
                )
                box.low[2 * column] = value = program.nearest(column, value)
                box.low[2 * column + 1] = -value
            problem = Subproblem(shop.table, box, values, shop.ledger)
            point = local.defined_start(problem, shop.draw)
            if point is not None and len(point):
                point = slp.restore(problem, point, 30)
            values = problem.values(problem.start if point is None else point)
        if solution := shop.accept(values, selection, inf):
            return solution
        shop.ledger.offer_near(values.tolist(), selection)
    return None
