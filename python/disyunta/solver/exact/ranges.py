"""The range of every column over all solutions worth having, from which each M is taken."""

import math
from collections.abc import Iterable
from math import inf

from disyunta.solver.program.program import FALSE, OPEN, Program
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator

_ROUNDS = 3


def tightened(propagator: Propagator, cutoff: float, wide: float) -> Domain:
    """Return what holds at every solution within ``cutoff``.

    Where a range is still wider than ``wide``, each disjunct that has it is tried alone. If the
    bounds rule everything out, they are left as declared, for a solver to give its own word.
    """
    program = propagator.program
    root = propagator.root()
    root = root and propagator.narrow(root, cutoff=cutoff)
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


def _loose_columns(program: Program, root: Domain, wide: float) -> set[int]:
    low, costs = root.low, set(program.cost_columns.values())
    return {
        j
        for j in range(program.width)
        if j not in program.atoms
        and (low[2 * j] == -inf if j in costs else -low[2 * j + 1] - low[2 * j] > wide / 100)
    }


def _probed(
    propagator: Propagator, root: Domain, span: range, columns: Iterable[int], cutoff: float
) -> Domain | None:
    """Narrow ``columns`` to the hull of what the disjuncts of one disjunction leave them."""
    alive = [k for k in span if root.status[k] != FALSE]
    boxes = {k: propagator.narrow(root, [2 * k], cutoff=cutoff) for k in alive}
    limits = [
        (side, min((box.low[side] for box in boxes.values() if box), default=math.inf))
        for j in sorted(columns)
        for side in (2 * j, 2 * j + 1)
    ]
    return propagator.narrow(root, [2 * k + 1 for k in alive if not boxes[k]], limits, cutoff)
