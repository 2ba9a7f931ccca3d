"""MILPs in which most choices of a point are kept. A *choice* is a binary that is on."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver import tuning
from disyunta.solver.backends import highs_hasty
from disyunta.solver.backends.highs_hasty import Trial
from disyunta.solver.budget import Budget
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.program import ALWAYS, LinearRow
from disyunta.solver.program.sparse import Entries, nearest_first
from disyunta.solver.rng import Rng

ORDERS = ("relaxed", "linked", "random")
"""Which choices are reopened first: those that the LP does not make, those that rows tie to a few
others, or any."""


class Reopening:
    def __init__(self, minlp: Minlp, budget: Budget, rng: Rng) -> None:
        self._minlp, self._budget, self._rng = minlp, budget, rng
        self._whole = minlp.whole & (minlp.lower < minlp.upper)
        self._is_binary = self._whole & (minlp.upper - minlp.lower == 1)
        parts = ([(a.column, 1.0), *(t for arg in a.args for t in arg.terms)] for a in minlp.atoms)
        ties = Entries.of(parts)
        row, column, _ = minlp.entries.followed_by(ties._replace(row=ties.row + len(minlp.switch)))
        self._links = Entries(row, column, (minlp.lower < minlp.upper)[column].astype(float))
        self._relaxed: Floats | None = None

    def choices(self, x: Floats, least: float = 0.5) -> Indices:
        return np.flatnonzero(self._is_binary & (x - self._minlp.lower > least))

    def barring(self, choices: Indices) -> LinearRow:
        """Return the row that keeps ``choices`` from all being made again."""
        terms = tuple((j, 1.0) for j in choices.tolist())
        return LinearRow(terms, -inf, self._minlp.upper[choices].sum() - bool(terms), ALWAYS)

    def ordered(self, x: Floats, order: str) -> Indices:
        """Return the choices of ``x``, in one of the ORDERS."""
        rng, choices = self._rng.arrays, self._rng.arrays.permutation(self.choices(x))
        if order == "linked":
            return nearest_first(self._links, choices, self._rng.randint(1, 3), rng)
        if order == "relaxed" and self._relaxed is None:
            self._relax(Trial(self._minlp, ()))
        if order == "relaxed" and self._relaxed is not None:
            return choices[np.argsort(self._relaxed[choices].round(6), kind="stable")]
        return choices

    def afresh(self, trial: Trial, others: Indices) -> Floats | None:
        """Return a point with the choices that the LP makes, or with ``others``, or any point."""
        if (x := self._relax(trial)) is None:
            return None
        made = self.choices(x, 1 - 1e-9)
        near = trial._replace(share=1 - len(made) / (len(self.choices(x, 1e-9)) + 1))
        # HiGHS finds a point sooner when it is not drawn to large flows.
        blind = trial._replace(milp=trial.milp._replace(prices=trial.milp.prices * self._whole))
        tries = (near, made), (trial, others), (blind, made[:0])
        points = (self.keeping(*each)[0] for each in tries)
        return next((point for point in points if point is not None), None)

    def keeping(self, trial: Trial, kept: Indices) -> tuple[Floats | None, float]:
        """Solve with some choices kept. Other integers, if they are many, wait for the binaries."""
        milp, binary = trial.milp._replace(lower=trial.milp.lower.copy()), self._is_binary
        milp.lower[kept] = milp.upper[kept]
        waits = self._whole.sum() > 2 * binary.sum() > 0
        point, effort = self._solve(trial, milp._replace(whole=binary) if waits else milp)
        if waits and point is not None:
            unused = (point <= milp.lower) & (len(milp.entries.row) > tuning.VAST)
            held = np.where(binary, np.round(point), milp.lower)
            lower, upper = np.where(binary | unused, held, [milp.lower, milp.upper])
            point, _ = self._solve(
                trial._replace(start=None), milp._replace(lower=lower, upper=upper)
            )
        return point, effort

    def _relax(self, trial: Trial) -> Floats | None:
        self._relaxed, _ = self._solve(trial, trial.milp._replace(whole=self._whole & False))
        return self._relaxed

    def _solve(self, trial: Trial, milp: Minlp) -> tuple[Floats | None, float]:
        return highs_hasty.solve(trial._replace(milp=milp), self._budget, self._rng.getrandbits(30))
