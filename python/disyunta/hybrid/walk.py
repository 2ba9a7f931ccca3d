"""Improving one solution by reconsidering a few of its choices at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from disyunta.hybrid import local
from disyunta.hybrid.branching import P
from disyunta.hybrid.dive import Diver, Outcome
from disyunta.hybrid.neighbourhoods import Neighbourhoods, Picker
from disyunta.hybrid.program import Solution

EFF, KICK, STALL, THR = P("EFF", 1), P("KICK", 0.5), P("STALL", 1), P("THR", 0.01)
DEEP = P("DEEP", 6)


@dataclass
class _Move:
    """A way to pick genes, with the size that its dives can just finish, and how it has paid.

    A move that ``kicks`` forces one gene to change, and may accept a slightly worse solution.
    """

    pick: Picker
    kicks: bool
    depth: float
    size: float
    gain: float = 1.0
    work: float = 0.0


class Walker:
    """Walks from solution to solution, favouring the moves that have paid for their work."""

    def __init__(self, diver: Diver, hoods: Neighbourhoods, dive: Callable[..., Outcome]) -> None:
        self.diver, self.hoods, self._dive = diver, hoods, dive
        self.shop = shop = diver.shop
        self.program, self.draw = shop.program, shop.draw
        size = 4 + len(hoods.genes) ** 0.5
        self._moves = [
            _Move(pick, kicks, depth, min(size * depth**0.4, len(hoods.genes)))
            for pick in hoods.pickers
            for kicks, depth in ((False, 1), (True, 1), (False, DEEP))
        ]

    @property
    def effort(self) -> float:
        """The work of an ordinary dive."""
        size = len(self.program.rows) + self.program.width
        return EFF * (8_000 + 10 * size) + P("LEAF", 3) * self.diver.refiner.work.mean

    def walk(self, current: Solution) -> Solution:
        """Return the best solution of a walk from ``current``, which ends when it stalls."""
        genes, ledger = len(self.hoods.genes), self.shop.ledger
        best, failures = current, 0
        while failures < STALL * min(10 + genes, 100):
            if self.diver.guessing and self.draw.random() < 0.2 + 0.8 * 5 / (5 + genes):
                found = self._restart(current)
            elif genes:
                found = self._step(current, best)
            else:
                break
            current = found or current
            failures += 1
            if current.objective <= self.program.better_than(best.objective):
                best, failures = current, 0
        return best

    def some_genes(self, solution: Solution, scale: float) -> list[int]:
        """Return a neighbourhood of ``scale`` times the usual size."""
        return self._pick(self.draw.choice(self._moves), solution, scale)

    def _pick(self, move: _Move, solution: Solution, scale: float = 1.0) -> list[int]:
        hoods = self.hoods
        hoods.study(solution)
        size = min(round(scale * move.size), len(hoods.genes))
        return move.pick(solution, hoods.binding_gene(), size)

    def _step(self, current: Solution, best: Solution) -> Solution | None:
        hoods, draw, ledger, effort = self.hoods, self.draw, self.shop.ledger, self.effort
        weights = [
            (KICK * 2 if move.kicks else 1)
            * move.gain
            / (move.work + 3 * effort * move.depth)
            / move.depth ** P("DW", 0.3)
            for move in self._moves
        ]
        (move,) = draw.choices(self._moves, weights)
        began = ledger.work
        free = self._pick(move, current)
        decision = hoods.keep_others(current, free)
        cutoff = better = self.program.better_than(current.objective)
        if move.kicks:
            decision = decision.plus(hoods.change(current, free[0]))
            size = abs(best.objective - self.program.objective.constant)
            leeway = -THR * size * math.log(1 - draw.random())
            cutoff = max(current.objective + 1e-9 * size, best.objective + leeway)
        found, finished, _ = self._dive(decision, cutoff, move.depth * effort, current)
        grow, shrink = (1.08, 0.8) if move.depth == 1 else (1.2, 0.8)
        move.size = min(max(move.size * (grow if finished else shrink), 2.0), len(hoods.genes))
        reward = 0.0 if found is None else 1.0 if found.objective <= better else 0.1
        move.gain = 0.98 * move.gain + 0.02 + reward
        move.work = 0.98 * move.work + ledger.work - began
        return found

    def _restart(self, current: Solution) -> Solution | None:
        """Solve locally again, with some or all of the variables thrown elsewhere."""
        draw, hoods = self.draw, self.hoods
        lower, upper = self.shop.root.bounds()
        reach = 1.0 if draw.random() < 0.6 else 10 ** draw.uniform(-2, 0)
        scattered = local.scatter(np.nan_to_num(current.values), lower, upper, reach, draw)
        columns = np.flatnonzero(self.program.plain & (lower < upper)).tolist()
        count = draw.choice([1, 2, draw.randint(1, len(columns) or 1), len(columns)])
        moved = draw.sample(columns, min(count, len(columns)))
        start = current.values.copy()
        start[moved] = scattered[moved]
        touched = sorted({gene for column in moved for gene in hoods.genes_at[column]})
        free = draw.sample(touched, min(len(touched), draw.randint(0, 3)))
        better = self.program.better_than(current.objective)
        # A cut-off narrows the box, which can pull the start back to where it came from.
        cutoff = draw.choice([inf, better])
        found = self._dive(
            hoods.keep_others(current, free), cutoff, self.effort / 2, current, start
        )[0]
        return found if found and found.objective <= better else None
