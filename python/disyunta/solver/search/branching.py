"""What a point leaves undecided, and the ways to decide it."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.solver.budget import Budget
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import FALSE, OPEN, TRUE
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.rng import Rng

_NOISE = 0.5
_COST_WEIGHT = 0.03  # beside a distance: a broken row matters more than a cost that is left out


class Decision(NamedTuple):
    """Literals to make true, and sides to raise."""

    literals: Sequence[int] = ()
    limits: Sequence[tuple[int, float]] = ()

    def plus(self, other: "Decision") -> "Decision":
        return Decision([*self.literals, *other.literals], [*self.limits, *other.limits])


def fixing(column: int, value: float) -> list[tuple[int, float]]:
    """Return the limits that fix a column."""
    return [(2 * column, value), (2 * column + 1, -value)]


class Brancher:
    """Picks about the most violated disjunction."""

    def __init__(self, matrix: Matrix, in_logic: Mask, budget: Budget, rng: Rng) -> None:
        self.program = program = matrix.program
        self.distances, self.budget, self.rng = matrix.distances, budget, rng
        self._must_decide = in_logic.copy()
        self._must_decide[list(program.cost_columns)] = True
        given = {j for atom in program.atoms.values() if atom.opaque for j in atom.support}
        self._given_integers = [j for j in program.integers if j in given]

    def examine(
        self, domain: Domain, values: Floats, near: Floats, integrality: float
    ) -> list[Decision] | tuple[int, ...]:
        """Return decisions that cover the node, likeliest first; or else the point's selection.

        An integer may be ``integrality`` away from a whole value.
        """
        if not self.program.spans:
            return self._by_integer(domain, values, near, integrality) or ()
        distances = self.distances
        gaps = distances.at(values, _COST_WEIGHT)
        status = np.frombuffer(domain.status, dtype=np.uint8)[: len(gaps)]
        gaps[status == FALSE] = inf
        gaps[status == TRUE] = -inf
        least = np.minimum.reduceat(gaps, distances.firsts)
        self.budget.spend(distances.work)
        violated = np.flatnonzero(least > 0)
        waiting = np.flatnonzero((least <= 0) & (least > -inf) & self._must_decide)
        if len(violated):
            noise = 1 + _NOISE * self.rng.arrays.random(len(violated))
            d = int(violated[(least[violated] * noise).argmax()])
        elif split := self._by_integer(domain, values, near, integrality):
            return split
        elif len(waiting):
            d = self.rng.choice(waiting.tolist())
        else:
            return tuple(distances.least(gaps).tolist())
        alive = [k for k in self.program.spans[d] if domain.status[k] == OPEN]
        alive.sort(
            key=lambda k: (max(float(gaps[k]), 0.0) + 1e-9) * (1 + _NOISE * self.rng.random())
        )
        return [Decision((2 * k,)) for k in alive]

    def _by_integer(
        self, domain: Domain, values: Floats, near: Floats, integrality: float
    ) -> list[Decision] | None:
        program = self.program
        for column in self._given_integers:
            least, most = domain.low[2 * column], -domain.low[2 * column + 1]
            if least < most:
                value = program.nearest(column, min(max(near[column].item(), least), most))
                below, above = program.beside(column, value)
                rest = [[(2 * column + 1, -below)], [(2 * column, above)]]
                self.rng.shuffle(rest)
                return [Decision(limits=each) for each in (fixing(column, value), *rest)]
        if not program.integers or integrality == inf:
            return None
        values = np.clip(values, *domain.bounds())
        misses = np.abs(values - program.rounded(values))[program.integers]
        self.budget.spend(40)
        if not misses.max() > integrality:
            return None
        score = (misses > integrality) * misses * (0.3 + self.rng.arrays.random(len(misses)))
        column = program.integers[score.argmax()]
        value = values[column].item()
        below, above = program.around(column, value)
        limits = [(2 * column + 1, -below), (2 * column, above)]
        if above - value < value - below:
            limits.reverse()
        return [Decision(limits=(each,)) for each in limits]
