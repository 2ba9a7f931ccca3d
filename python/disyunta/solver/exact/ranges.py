"""The range of every column over all solutions worth having, from which each M is taken."""

from math import inf

from disyunta.solver.program.program import FALSE, OPEN, Affine, Program
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.probing import common_limits
from disyunta.solver.propagation.propagator import Propagator

_ROUNDS = 3


def tightened(propagator: Propagator, cutoff: float, wide: float) -> Domain:
    """Return what holds at every solution within ``cutoff``.

    Where a range is still wider than ``wide``, each disjunct that has it is tried alone. If the
    bounds rule everything out, they are left as declared, for a solver to give its own word.
    """
    program = propagator.program
    root = propagator.root()
    root = root and propagator.narrow(root, (), _least_costs(program, root), cutoff)
    for _ in range(_ROUNDS):
        if root is None or not (loose := _loose_columns(program, root, wide)):
            break
        before = root.low
        for span in program.spans:
            columns = loose.intersection(j for k in span for j in program.columns_of(k))
            if root and columns and OPEN in root.status[span.start : span.stop]:
                root = _probed(propagator, root, span, columns, cutoff)
        if root and root.low == before:
            break
    return root or Domain.declared(program, bytearray(propagator.clauses.count) + b"\1")


def _least_costs(program: Program, root: Domain) -> list[tuple[int, float]]:
    """Return a lower limit for each cost column, without which a cut-off would narrow nothing."""
    limits = []
    for d, column in program.cost_columns.items():
        costs = [
            Affine(-row.upper, tuple(term for term in row.terms if term[0] != column))
            for k in program.spans[d]
            for row in program.rows_of[k]
            if row.is_cost
        ]
        limits.append((2 * column, min([root.span(cost)[0] for cost in costs], default=-inf)))
    return limits


def _loose_columns(program: Program, root: Domain, wide: float) -> set[int]:
    low, costs = root.low, set(program.cost_columns.values())
    return {
        j
        for j in range(program.width)
        if j not in program.atoms
        and (low[2 * j] == -inf if j in costs else -low[2 * j + 1] - low[2 * j] > wide / 10)
    }


def _probed(
    propagator: Propagator, root: Domain, span: range, columns: set[int], cutoff: float
) -> Domain | None:
    """Narrow ``columns`` to the hull of what the disjuncts of one disjunction leave them."""
    alive = [k for k in span if root.status[k] != FALSE]
    boxes = {k: propagator.narrow(root, [2 * k], cutoff=cutoff) for k in alive}
    limits = common_limits([box for box in boxes.values() if box], columns)
    return propagator.narrow(root, [2 * k + 1 for k in alive if not boxes[k]], limits, cutoff)
