"""Selections that satisfy the logic, and the point that comes closest to satisfying the rows."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.model.trees.frozen import Model
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local import slp
from disyunta.solver.local.starts import defined_start
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program.program import OPEN, TRUE, Solution
from disyunta.solver.propagation.clauses import refuse_contradiction
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.rng import Rng


def valid_selection(model: Model, propagator: Propagator, prices: Floats) -> tuple[int, ...]:
    """Return a selection that satisfies the logic and leans to the disjuncts of low price."""
    program, clauses, budget = propagator.program, propagator.clauses, propagator.budget
    listed = prices.tolist()
    selection = [min(span, key=listed.__getitem__) for span in program.spans]
    domain = propagator.root(logic_only=True) if clauses.all else None
    for d in np.flatnonzero(clauses.in_logic).tolist():
        before, span = domain, program.spans[d]
        for k in sorted(span, key=listed.__getitem__) if before else ():
            assert before is not None
            selection[d] = k
            if before.status[k] == TRUE:
                domain = before
                break
            domain = propagator.narrow(before, [2 * k], logic_only=True)
            if domain:
                break
    if not clauses.all or (domain and OPEN not in domain.status[len(listed) : -1]):
        return tuple(selection)
    ranks = np.argsort(np.argsort(prices, kind="stable")).astype(float).tolist()
    found = clauses.solve(ranks, budget)
    if found is None:
        refuse_contradiction(model, program, budget)
    assert found is not None
    return found


def approach(
    incumbent: Incumbent, propagator: Propagator, rng: Rng, start: Floats
) -> Solution | None:
    """Alternate between the disjuncts nearest to a point and the point nearest to those disjuncts.

    The incumbent is offered each point. Returns a solution if one of them happens to be feasible.
    """
    matrix, program, budget = incumbent.matrix, incumbent.program, incumbent.budget
    values = start
    seen = set()
    for _ in range(5):
        gaps = np.empty(0)
        if program.spans:
            true = matrix.completed(values, program.status_of(()))
            gaps = np.maximum(matrix.distances.at(true, 0.0), 0.0) + 1e-3
            gaps *= 1 + rng.arrays.random(len(gaps))
        selection = valid_selection(incumbent.model, propagator, gaps)
        if selection in seen:
            break
        seen.add(selection)
        box = Domain.of_selection(program, selection)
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
            problem = Subproblem(matrix, box, values, budget)
            point = defined_start(problem, rng)
            if point is not None and len(point):
                point = slp.restore(problem, point, 30)
            values = problem.values(problem.start if point is None else point)
        if solution := incumbent.accept(values, selection, inf):
            return solution
        if solution := incumbent.offer(values, selection):
            return solution
    return None
