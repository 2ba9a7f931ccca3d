"""The best point of a search, and the result that it comes to."""

import math
from collections import deque
from math import inf
from time import perf_counter

import numpy as np

from disyunta.model.arithmetic import Floats
from disyunta.model.frozen import Model
from disyunta.model.tree import variables_in
from disyunta.solver.answers import Answer, Point, checked, nudged, users_part
from disyunta.solver.budget import Budget, Stop
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import ENDLESS, RUNAWAY, TOLERANCE, Solution
from disyunta.solver.result import SolveResult

TARGET_ALLOWANCE = 1e-7


class Incumbent:
    """The best point so far. Whatever is to be reported is re-checked first."""

    def __init__(self, model: Model, matrix: Matrix, budget: Budget, seed: int) -> None:
        self.model, self.matrix, self.budget, self.seed = model, matrix, budget, seed
        self.program, self.limits = matrix.program, budget.limits
        self.scale = self.program.scale
        self.best = inf
        """Its objective, in the Program's terms."""
        self.improved_at = 0
        self.infeasible = False
        """Whether it has been proven that no point is feasible."""
        self._unchecked: deque[Point] = deque(maxlen=8)
        self._answer: Answer | None = None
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

    def accept(
        self, values: Floats, selection: tuple[int, ...], cutoff: float, *, doubtful: bool = False
    ) -> Solution | None:
        """Return a solution, and offer it, if a point is feasible and good enough."""
        status = self.program.status_of(selection)
        values = values.copy()
        objective = self.matrix.objective(values, status)
        excess = self.matrix.excess(values)[self.matrix.in_force(status)].max()
        self.budget.work += 60 + self.matrix.height // 10
        if excess > 20 * TOLERANCE or not -inf < objective < inf or objective > cutoff:
            return None
        solution = Solution(objective, values, selection)
        doubtful = doubtful or bool(self.program.steps) or excess * np.nanmax(np.abs(values)) > 1e-8
        return solution if self.offer(solution, doubtful=doubtful) else None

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
        if doubtful or self.budget.calls or self.limits.callback or solution.objective <= self.goal:
            self.budget.charge(self.budget.calls)
            claim = (-1, (solution.objective + 1e-6 * (1 + abs(solution.objective))) / self.scale)
            answer = self._verify(self._unchecked[-1], claim)
            self._keep(answer)
            self._unchecked.pop()
            self._announce(answer)
            if answer.rank > claim:
                return False
        if self.best - solution.objective > 1e-6 * abs(solution.objective):
            self.improved_at = self.budget.work
        self.best = solution.objective
        if self._runs_away(solution):
            raise Stop("unbounded")
        return True

    def offer_near(self, values: list[float], selection: tuple[int, ...]) -> None:
        """Keep a point that may violate rows, if it is the closest so far."""
        self.budget.charge(self.budget.calls)
        self.budget.work += 30 * len(self.model.rows)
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
            if self.budget.evaluations + self.budget.calls > self.budget.most_evaluations:
                break
            self.budget.evaluations += self.budget.calls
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
        for other in () if self.budget.calls else nudged(self.model, point):
            if best.rank <= claim or self.budget.seconds_left < -0.2:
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
            evaluations=self.budget.evaluations,
            seed=self.seed,
            seconds=perf_counter() - self.limits.began,
            method="hybrid",
            stopped=stopped,
            bound=objective if optimal else None,
            gap=0.0 if optimal else None,
            violations=[violation.what for violation in check.violations],
        )
