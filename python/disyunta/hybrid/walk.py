"""Improving one solution by reconsidering a few of its choices at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from disyunta.hybrid.dive import Diver, Outcome
from disyunta.hybrid.hopping import Hopper
from disyunta.hybrid.neighbourhoods import Neighbourhoods, Picker
from disyunta.hybrid.program import Solution
from disyunta.hybrid.tactics import Task

_DEEP = 6  # the work of a deep dive, in ordinary ones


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


@dataclass
class _Way:
    """A kind of move for a problem that is not convex, and how it has paid."""

    take: Callable[[Solution], Solution | None]
    favour: float = 1.0
    gain: float = 1.0
    work: float = 0.0


class Walker:
    """Walks from solution to solution, favouring the moves that have paid for their work."""

    def __init__(
        self, diver: Diver, hoods: Neighbourhoods, dive: Callable[[Task], Outcome]
    ) -> None:
        self.diver, self.hoods, self._dive = diver, hoods, dive
        self.shop = shop = diver.shop
        self.program, self.draw = shop.program, shop.draw
        self.experience = diver.experience
        size = 4 + len(hoods.genes) ** 0.5
        self._leeway = 0.0
        """How much worse than its best a walk may step, typically, as a share of the objective."""
        self._record = inf
        """The best objective of this walk."""
        self._loose_share, self._resizes = 0.4, 0
        self._hopper = Hopper(hoods, dive, lambda: self.effort / 2)
        self._ways = [_Way(*hop) for hop in self._hopper.hops]
        if hoods.genes:
            self._ways.append(_Way(self._step, 1 + len(hoods.genes) / 15))
        self._moves = [
            _Move(pick, kicks, depth, min(size * depth**0.4, len(hoods.genes)))
            for pick in hoods.pickers
            for kicks, depth in ((False, 1), (True, 1), (False, _DEEP))
        ]

    @property
    def effort(self) -> float:
        """The work of an ordinary dive."""
        size = len(self.program.rows) + self.program.width
        return 8_000 + 10 * size + 3 * self.diver.refiner.work.mean

    @property
    def _patience(self) -> int:
        """How many moves in a row may fail before a walk ends."""
        variables = min(3 * len(self.shop.model.variables), 20) * self.experience.guessing
        return min(10 + max(len(self.hoods.genes), variables), 100)

    def walk(self, current: Solution) -> Solution:
        """Return the best solution of a walk from ``current``, which ends when it stalls."""
        genes = len(self.hoods.genes)
        best, failures = current, 0.0
        self._record = best.objective
        self._leeway = 10 ** self.draw.uniform(-3.3, -1.7)
        while failures < self._patience:
            if self.experience.guessing:
                found, trial = self._try_a_way(current)
            else:
                found, trial = self._step(current) if genes else None, 1.0
            current = found or current
            failures += trial
            if current.objective <= self.program.better_than(best.objective):
                best, failures = current, 0.0
                self._record = best.objective
        return best

    def _try_a_way(self, current: Solution) -> tuple[Solution | None, float]:
        """Return what a step or a hop finds, and how much of a trial that was: most, if dear."""
        ledger, effort = self.shop.ledger, self.effort
        weights = [way.favour * way.gain / (way.work + 3 * effort) for way in self._ways]
        (way,) = self.draw.choices(self._ways, weights)
        began = ledger.work
        found = way.take(current)
        spent = ledger.work - began + 100
        paid = found and found.objective < self._record - 1e-5 * abs(self._record)
        way.gain = 0.98 * way.gain + 0.02 + bool(paid)
        way.work = 0.98 * way.work + spent
        return found, min(max(spent / effort, 0.1), 1.0)

    def some_genes(self, solution: Solution, scale: float) -> list[int]:
        """Return a neighbourhood of ``scale`` times the usual size."""
        return self._pick(self.draw.choice(self._moves), solution, scale)

    def _pick(self, move: _Move, solution: Solution, scale: float = 1.0) -> list[int]:
        hoods = self.hoods
        hoods.study(solution)
        size = min(round(scale * move.size), len(hoods.genes))
        return move.pick(solution, hoods.binding_gene(), size)

    def _step(self, current: Solution) -> Solution | None:
        hoods, draw, ledger, effort = self.hoods, self.draw, self.shop.ledger, self.effort
        weights = [
            move.gain / (move.work + 3 * effort * move.depth) / move.depth**0.3
            for move in self._moves
        ]
        (move,) = draw.choices(self._moves, weights)
        began = ledger.work
        free = self._pick(move, current)
        # Integers often only follow the other choices, and keeping them would then keep those too.
        by_milp = self.experience.milp_is_due
        mixed = 0 < hoods.disjunctions < len(hoods.columns)
        loose = mixed and (by_milp or draw.random() < self._loose_share)
        integers = range(hoods.disjunctions, len(hoods.columns)) if loose else ()
        decision = hoods.keep_others(current, [*free, *integers])
        cutoff = better = self.program.better_than(current.objective)
        if move.kicks:
            change = hoods.change_run if move.pick == hoods.whole_chains else hoods.change
            decision = decision.plus(change(current, free[0]))
            size = abs(self._record - self.program.objective.constant)
            leeway = -self._leeway * size * math.log(1 - draw.random())
            cutoff = max(current.objective + 1e-9 * size, self._record + leeway)
        estimate = self.experience.guessing and draw.random() < 0.6
        task = Task(decision, cutoff, move.depth * effort, current.values, estimate=estimate)
        found, finished, _ = self._dive(task)
        if loose and not by_milp:
            self._loose_share = min(max(self._loose_share * (1.2 if finished else 0.7), 0.05), 0.7)
        if not by_milp and (finished or not loose):
            self._resize(move, (1.08 if move.depth == 1 else 1.2) if finished else 0.8)
        reward = 0.0 if found is None else 1.0 if found.objective <= better else 0.1
        move.gain = 0.98 * move.gain + 0.02 + reward
        move.work = 0.98 * move.work + ledger.work - began
        return found

    def _resize(self, tried: _Move, factor: float) -> None:
        """At first, what is learnt of one move is taken to hold in part for all."""
        self._resizes += 1
        for move in self._moves:
            size = move.size * factor ** (1 if move is tried else 5 / (10 + self._resizes))
            move.size = min(max(size, 2.0), len(self.hoods.genes))
