"""The bound and the point of a partial selection, by the cheapest means that gives them."""

from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.relaxation.lp import Relaxation


class Node(NamedTuple):
    """A domain, a bound on it, and a point, which is the relaxation's own if ``solved``.

    ``guide`` is where a local solve is to start, if that is settled.
    """

    domain: Domain
    bound: float
    values: Floats
    solved: bool
    guide: Floats | None = None


class Bounder:
    """Gives None for a node whose LP is infeasible, or no better than the cut-off."""

    def __init__(self, relaxation: Relaxation, propagator: Propagator, near: Floats) -> None:
        self.relaxation, self.propagator, self.near = relaxation, propagator, near
        self.matrix, self.program = relaxation.matrix, relaxation.program
        self.budget = relaxation.budget

    def update(self, node: Node, cutoff: float) -> Node | None:
        """Bring up to date a node with its own, just propagated, domain and its parent's point."""
        if self.program.monotone and self.propagator.settled:
            least = node.domain.low[::2]
            if min(least) > -1e14:
                self.budget.count()
                return Node(node.domain, self.program.objective.at(least), np.array(least), True)
        return self.solve(node, cutoff, 2, 1e-3)

    def solve(self, node: Node, cutoff: float, rounds: int, tolerance: float) -> Node | None:
        """Solve the relaxation, with up to ``rounds`` LPs as tangents are added."""
        relaxation, matrix, domain = self.relaxation, self.matrix, node.domain
        atoms = len(matrix.program.atoms)
        while True:
            bound, values = relaxation.solve(domain)
            if bound > cutoff or bound == inf:
                return None
            if values is None:
                return node._replace(values=np.clip(self.near, *domain.bounds()), solved=False)
            rounds -= 1
            true = matrix.completed(values, domain.status)
            self.budget.spend(2 * atoms)
            if not (atoms and rounds and relaxation.cut_off(values, true, domain, tolerance)):
                return Node(domain, max(bound, node.bound), true, True, node.guide)
