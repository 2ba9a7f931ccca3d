"""The best point of a search and the bounds on it, which all subsolvers share."""

import math
from collections import deque
from collections.abc import Sequence
from math import inf
from time import perf_counter

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.model.results.measuring import Magnitudes
from disyunta.model.results.result import DRAWN_VARIABLES, Step
from disyunta.model.trees.frozen import Model
from disyunta.solver.answers import Answer, Point, checked, nudged, within_bounds
from disyunta.solver.budget import Budget, Stop
from disyunta.solver.claims import Claims, Judgement
from disyunta.solver.program.change import restated
from disyunta.solver.program.program import RUNAWAY, TOLERANCE, Solution
from disyunta.solver.program.shifting import far_columns
from disyunta.solver.result import SolveResult

TARGET_ALLOWANCE = 1e-7
_FAR, _FEW = 1e6, 0.02


class Refit(Exception):
    """The search is to begin again, on a Program that is fitted to this Point."""


class Incumbent:
    """Whatever is to be reported is re-checked first. A target, proof or callback raises Stop."""

    def __init__(
        self,
        model: Model,
        budget: Budget,
        seed: int,
        method: str = "hybrid",
        near: Sequence[float] = (),
    ) -> None:
        self.model, self.budget = model, budget
        self.seed, self.method, self.near = seed, method, near
        self.matrix = restated(model, budget.call, near)
        self.program = program = self.matrix.program
        self.may_refit = not near
        """Whether a point that the Program does not fit is to raise Refit."""
        self.is_blind = False
        """Whether the best point is one at which no solver can be believed."""
        self.solution: Solution | None = None
        self.improved_at = 0
        """The budget's work when the search last made headway."""
        self.offered = 0
        """How many solutions it has been given that were better than ``solution``."""
        self.finder: str | None = None
        """The name of the subsolver that is at work."""
        self.notes: list[str] = []
        """What the user is to be warned of."""
        self.missing: list[str] = []
        """The solvers that would have had turns, if they were installed."""
        self.fallback: tuple[int, ...] | None = None
        """The selection to report, with any point, if the search ends before it has one."""
        self.factor = program.sign * program.scale
        """What turns the user's objective into the program's."""
        self.claims = Claims(self.factor, program.objective.constant)
        self._usual = Magnitudes(program.magnitudes, budget.outputs, program.origins)
        self._unchecked: deque[Point] = deque(maxlen=8)
        self._answer: Answer | None = None
        self._noted = -inf

    @property
    def best(self) -> float:
        """The objective of ``solution``, in the program's terms."""
        return self.solution.objective if self.solution else inf

    @property
    def cutoff(self) -> float:
        """An objective safely above ``best``, by which ranges can be narrowed and keep it in."""
        return self.best + 0.01 * abs(self.best - self.program.objective.constant) + 1e-3

    @property
    def gap(self) -> float:
        """About how far ``best`` is from the bound, relative to what varies of it."""
        best, bound = self.best, self.claims.best(self.best)
        if not -inf < bound <= best < inf:
            return 0.0 if best < bound else inf
        return (best - bound) / max(abs(best - self.program.objective.constant), 1e-9)

    @property
    def goal(self) -> float:
        """The objective at or below which the target is met."""
        if self.budget.limits.target is None:
            return -inf
        target = self.factor * self.budget.limits.target
        return target + TARGET_ALLOWANCE * (abs(target) or min(self.program.scale, 1))

    def has_gained_on(self, earlier: float) -> bool:
        """Whether ``best`` is so far below an earlier one that the work has paid."""
        return self.best + 1e-4 * abs(self.best) < earlier

    def refit_if_far(self) -> None:
        """Raise Refit if the best point is far from where the shift and the scaling put it."""
        if (solution := self.solution) and self.may_refit:
            sizes = np.abs(solution.values[: self.program.variables]) * self.program.units
            if self.is_blind or (sizes > _FAR * np.array(self.program.magnitudes)).any():
                raise Refit(self.point_of(solution.values, solution.selection))

    def point_of(self, values: Floats, selection: tuple[int, ...]) -> Point:
        """Drop the solver's own columns and choices, and put the rest in the user's units."""
        x = self.program.invert(values).tolist()
        return Point(within_bounds(self.model, x), selection[: len(self.model.spans)], self.finder)

    def accept(self, values: Floats, selection: tuple[int, ...], cutoff: float) -> Solution | None:
        """Return a solution, and keep it if it is the best, if a point is feasible and good enough.

        The re-check is slow, so it waits until the end, unless there is a doubt or somebody is
        waiting for it.
        """
        matrix, budget = self.matrix, self.budget
        status, values = self.program.status_of(selection), values.copy()
        objective, in_force = matrix.objective(values, status), matrix.in_force(status)
        excess = matrix.excess(values)[in_force].max()
        budget.work += 60 + matrix.height // 10
        if excess > 20 * TOLERANCE or not -inf < objective < inf or objective > cutoff:
            return None
        solution = Solution(objective, values, selection)
        if objective >= self.best:
            return solution
        self._require_fit(solution)
        self.remember(solution)
        awaited = budget.calls or budget.limits.callback or objective <= self.goal
        doubtful = excess * np.nanmax(np.abs(values)) > 1e-8
        doubtful = doubtful or matrix.excess(values, 1e-9)[in_force].max() > 1e-8
        if awaited or doubtful or self.program.steps:
            budget.charge(budget.calls)
            claim = (-1, (objective + 1e-6 * (1 + abs(objective))) / self.program.scale)
            answer = self._verify(self._unchecked[-1], claim)
            self._keep(answer)
            self._unchecked.pop()
            self._announce(answer)
            if answer.rank > claim:
                return None
        self._take(solution)
        return solution

    def remember(self, solution: Solution) -> None:
        """Keep a solution, if it is the best, for a re-check when the search ends."""
        if solution.objective < self.best:
            self.offered += 1
            self._unchecked.append(self.point_of(solution.values, solution.selection))

    def offer(self, values: Floats, selection: tuple[int, ...]) -> Solution | None:
        """Re-check a point that may violate rows. Keep it if it is the best, or the closest."""
        budget = self.budget
        budget.charge(budget.calls)
        budget.work += 30 * len(self.model.rows)
        answer = checked(self.model, self.point_of(values, selection), self._usual)
        solution = Solution(self.factor * answer.check.objective, values, selection)
        if answer.check.feasible and solution.objective < self.best:
            self._require_fit(solution)
        self._keep(answer)
        self._announce(answer)
        if not answer.check.feasible:
            return None
        if solution.objective < self.best:
            self._take(solution)
        return solution

    def claim(self, source: object, bound: float, *, finished: bool = False) -> None:
        """Take a bound on the program's objective, infinite for "infeasible", from ``source``."""
        self.claims.add(source, bound, finished=finished)
        self._settle(finished)

    def result(self, stopped: str) -> SolveResult:
        """Return the best point that passes the re-check or, failing that, the closest."""
        self._check_waiting()
        if self._answer is None and self.fallback is not None:
            self.budget.evaluations += self.budget.calls
            x = [each.values[0] if each.values else 0.0 for each in self.model.variables]
            point = Point(within_bounds(self.model, x), self.fallback[: len(self.model.spans)])
            self._answer = checked(self.model, point, self._usual)
        return self._result(stopped)

    def judgement(self) -> Judgement:
        self._check_waiting()
        return self._judge()

    def _judge(self) -> Judgement:
        check = self._answer and self._answer.check
        return (Claims(1.0, 0.0) if self.is_blind else self.claims).judge(check)

    def _require_fit(self, solution: Solution) -> None:
        in_force = self.matrix.in_force(self.program.status_of(solution.selection))
        far = far_columns(self.matrix, solution.values, in_force).sum()
        self.is_blind = bool(far)
        # A few among many columns may be chance, so they wait until a proof is at stake.
        if self.may_refit and far > _FEW * np.count_nonzero(solution.values):
            raise Refit(self.point_of(solution.values, solution.selection))

    def _take(self, solution: Solution) -> None:
        if self.best - solution.objective > 1e-6 * abs(solution.objective):
            self.improved_at = self.budget.work
        self.solution = solution
        self.budget.keep_to_share()
        if origin := self.budget.limits.origin:
            x = self.program.invert(solution.values)[:DRAWN_VARIABLES].tolist()
            origin.steps.append(Step(self._seconds, solution.objective / self.factor, x))
        if self._runs_away(solution):
            raise Stop("unbounded")
        self._settle(False)

    def _settle(self, finished: bool) -> None:
        best, limits = self.best, self.budget.limits
        bound, wanted = self.claims.best(best), limits.gap or 0.0
        if limits.origin and self._noted < bound < inf and not self.is_blind:
            self._noted = bound
            limits.origin.bounds.append((self._seconds, min(bound, best) / self.factor))
        if finished or best - bound <= max(wanted, 1e-5) * abs(best) + 1e-7 < inf:
            _, _, gap, final = self.judgement()
            if final or (wanted and gap is not None and gap <= wanted):
                raise Stop("proof" if final else "gap")

    @property
    def _seconds(self) -> float:
        return perf_counter() - self.budget.limits.began

    def _check_waiting(self) -> None:
        """Re-check the solutions that have waited, from the best down to the first that passes."""
        budget, waiting = self.budget, self._unchecked
        while waiting and budget.evaluations + budget.calls <= budget.most_evaluations:
            budget.evaluations += budget.calls
            answer = self._verify(waiting[-1], (-1, inf))
            self._keep(answer)
            waiting.pop()
            if answer.check.feasible:
                waiting.clear()

    def _runs_away(self, solution: Solution) -> bool:
        """Whether the objective has driven a variable to where its infinite bound is cut off."""
        program, values = self.program, solution.values[: self.program.variables]
        far = {
            j
            for j in np.flatnonzero(np.abs(values) >= RUNAWAY / 2).tolist()
            if (program.upper[j] if values[j] > 0 else -program.lower[j]) == inf
        }
        if not far or self.claims.best(solution.objective) > -inf:
            return False
        parts = (program.objective.terms, *(row.terms for row in program.rows if row.is_cost))
        priced = any(far & program.support(terms) for terms in parts)
        return solution.objective < (-1 if priced else -1e5)

    def _verify(self, point: Point, claim: tuple[int, float]) -> Answer:
        """Re-check a point and, if its rank falls short of ``claim``, its near neighbours."""
        model, usual = self.model, self._usual
        best = checked(model, point, usual)
        if best.rank > claim and not self.budget.calls:
            for other in nudged(model, point, usual.variables):
                best = min(best, checked(model, other, usual), key=lambda answer: answer.rank)
                if best.rank <= claim or self.budget.seconds_left < -0.2:
                    break
        return best

    def _keep(self, answer: Answer) -> None:
        if self._answer is None or answer.rank < self._answer.rank:
            self._answer = answer

    def _announce(self, answer: Answer) -> None:
        callback = self.budget.limits.callback
        if answer is self._answer and answer.check.feasible:
            if callback and callback(self._result("running")):
                raise Stop("callback")
            if self.factor * answer.check.objective <= self.goal:
                raise Stop("target")

    def _result(self, stopped: str) -> SolveResult:
        model, answer = self.model, self._answer
        status, bound, gap, _ = self._judge()
        if stopped == "unbounded":
            status, bound, gap = "feasible" if gap is not None else status, None, None
        elif status in ("optimal", "infeasible"):
            stopped = "proof" if stopped == "converged" else stopped
        elif stopped == "proof" or (stopped == "gap" and gap is None):  # a point has refuted it
            stopped = "converged"
        check = answer.check if answer else None
        return SolveResult(
            status=status,
            objective=None if not check or math.isnan(check.objective) else check.objective,
            x=dict(zip(model.columns, answer.point.x, strict=True)) if answer else {},
            selected=model.selected_names(answer.point.selection) if answer else {},
            max_violation=check.max_violation if check else inf,
            evaluations=self.budget.evaluations,
            seed=self.seed,
            seconds=self._seconds,
            method=self.method,
            stopped=stopped,
            bound=bound,
            gap=gap,
            violations=[each.what for each in check.violations] if check else [],
            found_by=answer.point.finder if answer and answer.check.feasible else None,
        )
