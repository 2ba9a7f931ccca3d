"""The accounts of a search: its clock, its budget and its best point."""

import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from disyunta.errors import InputError
from disyunta.hybrid.program import Solution
from disyunta.model.frozen import Model
from disyunta.model.numpy_code import call_external
from disyunta.model.recheck import Check, recheck
from disyunta.model.tree import External, walk
from disyunta.solve_result import SolveResult

TARGET_ALLOWANCE = 1e-7
RUNAWAY = 1e12
"""Where an infinite bound is cut off. An objective that still falls there is called unbounded."""


class Stop(Exception):
    """Ends the search; its argument is the reason."""


class Limits(NamedTuple):
    """What may end a search, besides its own judgement. ``began`` is a ``perf_counter`` time."""

    began: float
    time_limit: float | None = None
    target: float | None = None
    max_evaluations: int | None = None
    callback: Callable[[SolveResult], object] | None = None
    patient: bool = True
    """Whether a time limit is there to be used, and not only kept."""


class _Answer(NamedTuple):
    x: list[float]
    selection: tuple[int, ...]
    check: Check


class Ledger:
    """Counts the work, raises Stop at a limit, and re-checks whatever is to be reported.

    ``work`` is an estimate in microseconds made from counts alone. The search steers by it and
    never by the clock, which is why one seed gives one answer.
    """

    def __init__(self, model: Model, seed: int, limits: Limits) -> None:
        self.model, self.seed, self.limits = model, seed, limits
        self.work = 0
        self.evaluations = 0
        self.best = inf
        self.infeasible = False
        """Whether it has been proven that no point is feasible."""
        self._deadline = limits.began + (inf if limits.time_limit is None else limits.time_limit)
        self.scale = 1.0
        """That of the Program, in whose terms ``best`` and ``goal`` are."""
        self._unchecked: deque[tuple[list[float], tuple[int, ...]]] = deque(maxlen=8)
        self._answer: _Answer | None = None
        self._call_seconds = 0.0
        self._calls = 0
        if model.has_functions:
            nodes = (node for root in model.expressions() for node, _ in walk(root))
            self._calls = sum(isinstance(node, External) for node in nodes)
        self._budget = limits.max_evaluations or inf
        if self._budget < self._calls:
            raise InputError(
                f"max_evaluations must be at least {self._calls}, since checking one point of this"
                " problem calls that many Python functions"
            )
        self._selection = tuple(span[0] for span in model.spans)

    @property
    def _factor(self) -> float:
        return -self.scale if self.model.maximize else self.scale

    @property
    def goal(self) -> float:
        """The objective at or below which the target is met."""
        if self.limits.target is None:
            return -inf
        target = self._factor * self.limits.target
        return target + TARGET_ALLOWANCE * (abs(target) or 1)

    @property
    def seconds_left(self) -> float:
        return self._deadline - perf_counter()

    def spend(self, work: int) -> None:
        self.work += work
        if perf_counter() > self._deadline:
            raise Stop("time-limit")

    def count(self) -> None:
        """Count a point at which an algebraic model is evaluated."""
        if not self._calls:
            self._charge(1)

    def call(self, function: External, args: Sequence[float]) -> float:
        """Call a user's function, leaving enough time and budget for the last re-check."""
        self._charge(1)
        self.work += 40
        began = perf_counter()
        value = float(call_external(function, args))
        seconds = perf_counter() - began
        self._call_seconds += (seconds - self._call_seconds) / min(self.evaluations, 10)
        return value

    def _charge(self, evaluations: int) -> None:
        if self.evaluations + evaluations + self._calls > self._budget:
            raise Stop("evaluation-limit")
        if self._calls and (evaluations + self._calls - 1) * self._call_seconds > self.seconds_left:
            raise Stop("time-limit")
        self.evaluations += evaluations

    def remember(self, solution: Solution) -> None:
        """Keep a solution, if it is the best, for a re-check when the search ends."""
        if solution.objective < self.best:
            self._unchecked.append(self._users_part(solution))

    def offer(self, solution: Solution, *, doubtful: bool = False) -> bool:
        """Keep a solution if it is the best. Return False if it fails a re-check.

        The re-check is slow, so it waits until the end unless the solution is ``doubtful`` or
        somebody is waiting for it.
        """
        if solution.objective >= self.best:
            return True
        self.remember(solution)
        objective = solution.objective
        if doubtful or self._calls or self.limits.callback or objective <= self.goal:
            if self._calls:
                self._charge(self._calls)
            answer = self._verify(*self._unchecked[-1], objective)
            self._unchecked.pop()
            if not answer.check.feasible:
                return False
            objective = self._factor * answer.check.objective
            if self._keep(answer):
                self._announce()
            if objective > solution.objective + 1e-6 * (1 + abs(objective)):
                self.best = min(self.best, objective)
                return False
        self.best = solution.objective
        if (
            any(
                abs(value) >= 0.5 * RUNAWAY and math.isinf(each.upper if value > 0 else each.lower)
                for each, value in zip(self.model.variables, solution.values.tolist(), strict=False)
            )
            and objective < -1e-6 * RUNAWAY
        ):
            raise Stop("unbounded")
        return True

    def offer_near(self, x: list[float], selection: tuple[int, ...]) -> None:
        """Keep a point that may violate rows, if it is the closest so far."""
        if self._calls:
            self._charge(self._calls)
        self.work += 30 * len(self.model.rows)
        selection = selection[: len(self.model.spans)]
        x = x[: len(self.model.variables)]
        answer = _Answer(x, selection, recheck(self.model, x, selection))
        if self._keep(answer) and answer.check.feasible:
            self._announce()

    def _announce(self) -> None:
        assert self._answer is not None
        if self.limits.callback and self.limits.callback(self._result(self._answer, "running")):
            raise Stop("callback")
        if self._factor * self._answer.check.objective <= self.goal:
            raise Stop("target")

    def _users_part(self, solution: Solution) -> tuple[list[float], tuple[int, ...]]:
        variables = self.model.variables
        x = [
            min(max(value, each.lower), each.upper) + 0.0
            for each, value in zip(variables, solution.values.tolist(), strict=False)
        ]
        return x, solution.selection[: len(self.model.spans)]

    def _verify(self, x: list[float], selection: tuple[int, ...], claim: float = inf) -> _Answer:
        """Re-check a point. Rounding may have left it just past a step or the edge of a domain,
        so if it fails, or its objective is worse than ``claim``, its near neighbours are tried."""
        best = _Answer(x, selection, recheck(self.model, x, selection))
        draw = random.Random(0)
        for attempt in range(0 if self._calls else 12):
            if (
                self._rank(best) <= (-1, claim + 1e-6 * (1 + abs(claim)))
                or self.seconds_left < -0.2
            ):
                break
            near = [
                value + 1e-10 * (1 + abs(value)) * draw.uniform(-1, 1)
                if attempt
                else round(value, 9)
                for value in x
            ]
            near = [
                min(max(moved, each.lower), each.upper) if each.kind == "continuous" else value
                for each, value, moved in zip(self.model.variables, x, near, strict=True)
            ]
            other = _Answer(near, selection, recheck(self.model, near, selection))
            if other.check.feasible:
                best = min(best, other, key=self._rank)
        return best

    def _keep(self, answer: _Answer) -> bool:
        if self._answer is not None and self._rank(answer) >= self._rank(self._answer):
            return False
        self._answer = answer
        return True

    def _rank(self, answer: _Answer) -> tuple[float, float]:
        if answer.check.feasible:
            return -1, self._factor * answer.check.objective
        amounts = np.array([violation.amount for violation in answer.check.violations])
        return np.isinf(amounts).sum(), amounts[np.isfinite(amounts)].sum()

    def fall_back_on(self, selection: tuple[int, ...]) -> None:
        """Name the selection to report if the search ends before it has a point."""
        self._selection = selection[: len(self.model.spans)]

    def _fallback(self) -> tuple[list[float], tuple[int, ...]]:
        x = [
            each.values[0] if each.values else min(max(0.0, each.lower), each.upper)
            for each in self.model.variables
        ]
        return x, self._selection

    def close(self, stopped: str) -> SolveResult:
        """Return the best point that passes the re-check or, failing that, the closest."""
        waiting = list(reversed(self._unchecked))
        for point in waiting or ([] if self._answer else [self._fallback()]):
            if self.evaluations + self._calls > self._budget:
                break
            self.evaluations += self._calls
            answer = self._verify(*point)
            self._keep(answer)
            if answer.check.feasible:
                break
        assert self._answer is not None
        return self._result(self._answer, stopped)

    def _result(self, answer: _Answer, stopped: str) -> SolveResult:
        x, selection, check = answer
        objective = None if math.isnan(check.objective) else check.objective
        proven = stopped == "proof"
        statuses = ("infeasible", "optimal") if proven else ("no-feasible-point", "feasible")
        return SolveResult(
            status=statuses[check.feasible],
            objective=objective,
            x=dict(zip(self.model.columns, x, strict=True)),
            selected=self.model.selected_names(selection),
            max_violation=check.max_violation,
            evaluations=self.evaluations,
            seed=self.seed,
            seconds=perf_counter() - self.limits.began,
            method="hybrid",
            stopped=stopped,
            bound=objective if proven and check.feasible else None,
            gap=0.0 if proven and check.feasible else None,
            violations=[violation.what for violation in check.violations],
        )
