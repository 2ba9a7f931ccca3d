"""The bound and the point of a partial selection, by the cheapest means that gives them."""

from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.hybrid.evaluation import TOLERANCE
from disyunta.hybrid.state import State
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats


class Node(NamedTuple):
    """A state, a bound on it, and a point, which is the relaxation's own if ``solved``.

    ``guide`` is where a local solve is to start, if that is settled.
    """

    state: State
    bound: float
    values: Floats
    solved: bool
    guide: Floats | None = None


class Bounder:
    """Gives None for a node whose LP is infeasible, or not ``margin`` better than the cut-off."""

    def __init__(self, shop: Workshop, near: Floats, margin: float) -> None:
        self.shop, self.near, self.margin = shop, near, margin

    def update(self, node: Node, cutoff: float) -> Node | None:
        """Bring up to date a node with its own, just propagated, state and its parent's point."""
        shop = self.shop
        if shop.program.monotone and shop.propagator.settled:
            least = node.state.low[::2]
            if min(least) > -1e14:
                shop.ledger.count()
                return Node(node.state, shop.program.objective.at(least), np.array(least), True)
        if node.solved and self._still_holds(node):
            return node
        return self.solve(node, cutoff, 2, 1e-3)

    def _still_holds(self, node: Node) -> bool:
        table, values = self.shop.table, node.values
        lower, upper = node.state.bounds()
        outside = (values < lower - TOLERANCE) | (values > upper + TOLERANCE)
        if outside[table.program.plain].any():
            return False
        self.shop.ledger.spend(40 + table.height // 20)
        return bool(table.excess(values)[table.in_force(node.state.status)].max() <= TOLERANCE)

    def solve(self, node: Node, cutoff: float, rounds: int, tolerance: float) -> Node | None:
        """Solve the relaxation, with up to ``rounds`` LPs as tangents are added."""
        relaxation, table, state = self.shop.relaxation, self.shop.table, node.state
        atoms = len(table.program.atoms)
        while True:
            bound, values = relaxation.solve(state)
            if bound > cutoff - self.margin or bound == inf:
                return None
            if values is None:
                return node._replace(values=np.clip(self.near, *state.bounds()), solved=False)
            rounds -= 1
            true = table.completed(values, state.status)
            self.shop.ledger.spend(2 * atoms)
            if not (atoms and rounds and relaxation.cut_off(values, true, state, tolerance)):
                # The atoms in force keep the LP's values, so that children can inherit the point.
                values = table.merged(values, true, state.status)
                bound = max(bound + min(self.margin, 0.0), node.bound)
                return Node(state, bound, values, True, node.guide)
