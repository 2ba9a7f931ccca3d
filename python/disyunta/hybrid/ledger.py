"""The accounts of a search: its clock, its budget and its best point."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from math import inf
from time import perf_counter
from typing import NamedTuple

from disyunta.errors import InputError
from disyunta.hybrid.answers import Answer, Point, checked, nudged, users_part
from disyunta.hybrid.program import Solution
from disyunta.model.frozen import Model
from disyunta.model.numpy_code import call_external
from disyunta.model.tree import External, variables_in, walk
from disyunta.solver.result import SolveResult

TARGET_ALLOWANCE = 1e-7
ENDLESS = 1e19
"""A bound beyond this is infinite, as it is to HiGHS."""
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


class Ledger:
    """Counts the work, raises Stop at a limit, and re-checks whatever is to be reported.

    ``work`` is an estimate in microseconds made from counts alone. The search steers by it and
    never by the clock, which is why one seed gives one answer.
    """

    def __init__(self, model: Model, seed: int, limits: Limits) -> None:
        self.model, self.seed, self.limits = model, seed, limits
        self.work = self.improved_at = 0
        self.evaluations = 0
        self.best = inf
        self.infeasible = False
        """Whether it has been proven that no point is feasible."""
        self._deadline = limits.began + (inf if limits.time_limit is None else limits.time_limit)
        self.scale = 1.0
        """That of the Program, in whose terms ``best`` and ``goal`` are."""
        self._unchecked: deque[Point] = deque(maxlen=8)
        self._answer: Answer | None = None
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

    def begin(self, scale: float) -> None:
        """Note that the model has been read. The last re-check will take about as long again."""
        self.scale = scale
        self._deadline -= max(perf_counter() - self.limits.began - 0.1, 0.0)
        self.spend(0)

    def spend(self, work: int) -> None:
        self.work += work
        if perf_counter() > self._deadline:
            raise Stop("time-limit")

    def count(self, points: int = 1) -> None:
        """Count points at which an algebraic model is evaluated."""
        if not self._calls:
            self._charge(points)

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
        if (
            self._calls
            and (evaluations + self._calls) * self._call_seconds > self.seconds_left + 0.1
        ):
            raise Stop("time-limit")
        self.evaluations += evaluations

    def remember(self, solution: Solution) -> None:
        """Keep a solution, if it is the best, for a re-check when the search ends."""
        if solution.objective < self.best:
            point = users_part(self.model, solution.values.tolist(), solution.selection)
            self._unchecked.append(point)

    def offer(self, solution: Solution, *, doubtful: bool = False) -> bool:
        """Keep a solution if it is the best. Return False if it fails a re-check.

        The re-check is slow, so it waits until the end unless the solution is ``doubtful`` or
        somebody is waiting for it.
        """
        if solution.objective >= self.best:
            return True
        self.remember(solution)
        if doubtful or self._calls or self.limits.callback or solution.objective <= self.goal:
            self._charge(self._calls)
            claim = (-1, (solution.objective + 1e-6 * (1 + abs(solution.objective))) / self.scale)
            answer = self._verify(self._unchecked[-1], claim)
            self._keep(answer)
            self._unchecked.pop()
            self._announce(answer)
            if answer.rank > claim:
                return False
        if self.best - solution.objective > 1e-6 * abs(solution.objective):
            self.improved_at = self.work
        self.best = solution.objective
        if self._runs_away(solution):
            raise Stop("unbounded")
        return True

    def offer_near(self, values: list[float], selection: tuple[int, ...]) -> None:
        """Keep a point that may violate rows, if it is the closest so far."""
        self._charge(self._calls)
        self.work += 30 * len(self.model.rows)
        answer = checked(self.model, users_part(self.model, values, selection))
        self._keep(answer)
        self._announce(answer)

    def fall_back_on(self, selection: tuple[int, ...]) -> None:
        """Name the selection to report if the search ends before it has a point."""
        self._selection = selection

    def close(self, stopped: str) -> SolveResult:
        """Return the best point that passes the re-check or, failing that, the closest."""
        waiting = list(reversed(self._unchecked))
        if not waiting and self._answer is None:
            x = [each.values[0] if each.values else 0.0 for each in self.model.variables]
            waiting = [users_part(self.model, x, self._selection)]
        for point in waiting:
            if self.evaluations + self._calls > self._budget:
                break
            self.evaluations += self._calls
            answer = (
                self._verify(point, (-1, inf)) if self._unchecked else checked(self.model, point)
            )
            self._keep(answer)
            if answer.check.feasible:
                break
        assert self._answer is not None
        return self._result(self._answer, stopped)

    def _runs_away(self, solution: Solution) -> bool:
        """Whether the objective has driven a variable to where its infinite bound is cut off."""
        model = self.model
        far = {
            each.name
            for each, value in zip(model.variables, solution.values.tolist(), strict=False)
            if abs(value) >= RUNAWAY / 2 and (each.upper if value > 0 else -each.lower) > ENDLESS
        }
        terms = (model.objective, *(disjunct.cost for disjunct in model.disjuncts)) if far else ()
        priced = any(far & variables_in(term) for term in terms)
        return bool(far) and solution.objective < (-1 if priced else -1e5)

    def _verify(self, point: Point, claim: tuple[int, float]) -> Answer:
        """Re-check a point and, if its rank falls short of ``claim``, its near neighbours."""
        best = checked(self.model, point)
        for other in () if self._calls else nudged(self.model, point):
            if best.rank <= claim or self.seconds_left < -0.2:
                break
            best = min(best, checked(self.model, other), key=lambda answer: answer.rank)
        return best

    def _keep(self, answer: Answer) -> None:
        if self._answer is None or answer.rank < self._answer.rank:
            self._answer = answer

    def _announce(self, answer: Answer) -> None:
        if answer is self._answer and answer.check.feasible:
            if self.limits.callback and self.limits.callback(self._result(answer, "running")):
                raise Stop("callback")
            if self._factor * answer.check.objective <= self.goal:
                raise Stop("target")

    def _result(self, answer: Answer, stopped: str) -> SolveResult:
        (x, selection), check, _ = answer
        objective = None if math.isnan(check.objective) else check.objective
        if stopped == "proof" and check.feasible and self.infeasible:
            stopped = "converged"  # the point holds only thanks to the re-check's tolerance
        optimal = stopped == "proof" and check.feasible
        status = "optimal" if optimal else "feasible"
        if not check.feasible:
            status = "infeasible" if self.infeasible else "no-feasible-point"
        return SolveResult(
            status=status,
            objective=objective,
            x=dict(zip(self.model.columns, x, strict=True)),
            selected=self.model.selected_names(selection),
            max_violation=check.max_violation,
            evaluations=self.evaluations,
            seed=self.seed,
            seconds=perf_counter() - self.limits.began,
            method="hybrid",
            stopped=stopped,
            bound=objective if optimal else None,
            gap=0.0 if optimal else None,
            violations=[violation.what for violation in check.violations],
        )
