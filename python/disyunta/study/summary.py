"""What the seeds of one setting came to."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.study.plan import Study
from disyunta.study.recording import Curve
from disyunta.study.rows import Row

SUCCESS_GAP = 0.01
SUCCESS = (
    f"A run succeeds if it ends feasible and short of the target by at most {SUCCESS_GAP:.0%} of"
    " the target's size (of 1, if that is more). The target is the problem's reference or, if it"
    " has none, the best objective in the study."
)


class Summary(NamedTuple):
    """Failed runs are left out of all but ``failed``.

    An infeasible run is worse than any other, and a quantile that falls on one is None.
    """

    runs: int
    feasible: int
    failed: int
    best: float | None
    q1: float | None
    median: float | None
    q3: float | None
    success_rate: float | None


class Losses:
    """Objectives, a setting to a row and a seed to a column, signed so that less is better.

    An infeasible run is infinite, and a failed one NaN.
    """

    def __init__(self, study: Study, rows: Mapping[int, Row]) -> None:
        self.study = study
        self.signs = [-1.0 if each.model.maximize else 1.0 for each in study.subjects]
        self.table = np.full((len(study.settings), len(study.seeds)), np.nan)
        for place, setting in enumerate(study.settings):
            sign = self.signs[setting.problem]
            self.table[place] = [_loss(rows[number], sign) for number in study.numbers(place)]
        self.targets = [self._target(problem) for problem in range(len(study.subjects))]

    def summary(self, place: int) -> Summary:
        problem = self.study.settings[place].problem
        sign, losses = self.signs[problem], self.made(place)
        failed = len(self.study.seeds) - len(losses)
        if not len(losses):
            return Summary(0, 0, failed, None, None, None, None, None)
        best, *middle = (
            float(sign * value) + 0.0 if math.isfinite(value) else None
            for value in quantiles(losses, [0, 0.25, 0.5, 0.75])
        )
        q1, median, q3 = middle if sign > 0 else middle[::-1]
        feasible = int(np.isfinite(losses).sum())
        rate = float(np.mean(losses <= self._enough(problem)))
        return Summary(len(losses), feasible, failed, best, q1, median, q3, rate)

    def made(self, place: int) -> Floats:
        """Return the losses of a setting's runs that did not fail."""
        return self.table[place][~np.isnan(self.table[place])]

    def generations_to_success(self, curves: Mapping[int, Curve]) -> Floats:
        """Return a table like ``table`` of when each run first succeeded; infinite for never."""
        table = np.full_like(self.table, np.nan)
        for place, (problem, _) in enumerate(self.study.settings):
            sign, enough = self.signs[problem], self._enough(problem)
            for seed, number in enumerate(self.study.numbers(place)):
                if number in curves:
                    good = (g for g, z in curves[number] if z is not None and sign * z <= enough)
                    table[place, seed] = next(good, math.inf)
        return table

    def _target(self, problem: int) -> float | None:
        if (reference := self.study.subjects[problem].reference) is not None:
            return reference
        losses = self.table[self.study.places(problem)]
        feasible = losses[np.isfinite(losses)]
        return self.signs[problem] * float(feasible.min()) if feasible.size else None

    def _enough(self, problem: int) -> float:
        """Return the greatest loss that is a success."""
        if (target := self.targets[problem]) is None:
            return -math.inf
        return self.signs[problem] * target + SUCCESS_GAP * max(1.0, abs(target))


def quantiles(losses: Floats, shares: list[float]) -> Floats:
    """Return NumPy's linear quantiles along the first axis, infinite where they touch infinity."""
    higher = np.quantile(losses, shares, axis=0, method="higher")
    finite = np.isfinite(losses)
    capped = np.where(finite, losses, losses[finite].max() if finite.any() else 0.0)
    with np.errstate(all="ignore"):
        return np.where(np.isfinite(higher), np.quantile(capped, shares, axis=0), np.inf)


def _loss(row: Row, sign: float) -> float:
    if row.status == "failed":
        return math.nan
    return (
        sign * row.objective if row.status == "feasible" and row.objective is not None else math.inf
    )
