"""From a solver's word to a checked point and a bound that can be trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from disyunta.errors import EngineError
from disyunta.model.frozen import Model
from disyunta.model.numpy_code import compile_expression
from disyunta.model.recheck import Check, recheck
from disyunta.model.tree import variables_in
from disyunta.solver.exact.limits import Clock, Outcome, OutOfTime, Request
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.exact.shapes import poles
from disyunta.solver.exact.smoothing import has_jumps

GAP = 1e-5
"""How near the bound an objective must be to count as optimal: relative, or absolute below 1."""
_SAME = 1e-7
_CLEAN = 1e-12
_MARGIN = 1e-5  # from a pole or the open side of a jump, when a point must be found clear of it
_POLISH_NODES = 50
_POLISH_GRACE = 0.25
_POLE = 1e-7


class Point(NamedTuple):
    x: Sequence[float]
    selection: Sequence[int]
    check: Check


class Proof:
    """What is known of a model: checked points, a bound, and perhaps that it is infeasible."""

    def __init__(self, model: Model, request: Request, known: Point | None = None) -> None:
        self.nodes = 0
        self.infeasible = False
        self.ending = "optimal"
        self._model, self._request, self._known = model, request, known
        self._points = [known] if known else []
        self._bounds: list[float] = []
        self._sign = -1 if model.maximize else 1

    @property
    def bound(self) -> float | None:
        """The solver's best bound that no checked point refutes.

        SCIP stops just short of a pole and calls that optimal. So a bound that is met at a pole
        counts only if it is also met away from all poles.
        """
        points = self._feasible()

        def stands(bound: float) -> bool:
            near = [each for each in points if gap(each.check.objective, bound) <= GAP]
            beyond = [each for each in points if self._sign * (bound - each.check.objective) > 0]
            refuted = any(each not in near for each in beyond)
            return not refuted and not (near and all(_is_at_pole(self._model, p) for p in near))

        standing = filter(stands, self._bounds)
        return max(standing, key=lambda bound: self._sign * bound, default=None)

    @property
    def best(self) -> Point | None:
        """Of the points within GAP of the best, the one known beforehand or else the cleanest."""
        if not (feasible := self._feasible()):
            return min(self._points, key=lambda point: point.check.max_violation, default=None)
        best = min(feasible, key=lambda point: self._sign * point.check.objective)
        level = self.bound if self.proves(best) else best.check.objective
        equals = [point for point in feasible if gap(point.check.objective, level or 0.0) <= GAP]
        cleanest = min(equals, key=lambda point: max(point.check.max_violation, _CLEAN))
        known = self._known
        if known and known in equals and self._reaches(known, cleanest.check.objective):
            return known
        return cleanest

    def proves(self, point: Point | None) -> bool:
        """Whether ``point`` is feasible and within GAP of the bound."""
        if point is None or not point.check.feasible or (bound := self.bound) is None:
            return False
        return gap(point.check.objective, bound) <= GAP

    def search(self, method: str) -> None:
        """Run the solver; and again, more carefully, if its word is not enough."""
        try:
            self._search(method)
        except OutOfTime:
            self.ending = "time-limit"
        except KeyboardInterrupt:
            self.ending = "interrupted"
        if self.ending.startswith("failed") and not self._points:
            raise EngineError(f"the exact solver {self.ending}")

    def reached_target(self) -> bool:
        """Whether a feasible point is as good as the target."""
        best, target = self.best, self._request.target
        return target is not None and best is not None and self._reaches(best, target)

    def _reaches(self, point: Point, level: float) -> bool:
        behind = self._sign * (point.check.objective - level)
        return point.check.feasible and behind <= _SAME * max(1.0, abs(level))

    def _search(self, method: str) -> None:
        model, request = self._model, self._request
        form = Reformulation(model, method, request.clock)
        self._attempt(form, request)
        # Presolve is where rounding most often turns into a false "infeasible".
        if self.ending == "infeasible" or self.ending.startswith("failed"):
            self._attempt(form, request := request._replace(presolve=False))
            self.infeasible = self.ending == "infeasible" and not self._feasible()
        if not self._is_open():
            return
        if has_jumps(model) or any(_is_at_pole(model, each) for each in self._points):
            self._attempt(Reformulation(model, method, request.clock, _MARGIN), request)
        else:
            self._attempt(form, request._replace(strict=True, target=None))

    def _is_open(self) -> bool:
        finished = self.ending in ("optimal", "target")
        return finished and not self.proves(self.best) and not self.reached_target()

    def _attempt(self, form: Reformulation, request: Request) -> None:
        """Run the solver once. Under a margin it sees only part of the problem: no bound."""
        if (best := self.best) and best.check.feasible:
            request = request._replace(start=form.start(best.x, best.selection))
        if request.target is not None:
            slack = self._sign * _SAME / 2 * max(1.0, abs(request.target))
            request = request._replace(target=request.target + slack)
        outcome = form.run(request)
        if outcome.ending.endswith("unbounded"):
            outcome = form.feasibility(request._replace(target=None))._replace(bound=None)
            if outcome.values is not None:
                self._record(form, outcome)
                self.ending, self._bounds = "unbounded", []
                return
        self.ending = outcome.ending
        self.nodes += outcome.nodes
        if outcome.bound is not None and not form.margin and outcome.ending != "infeasible":
            self._bounds.append(outcome.bound)
        if outcome.values is not None and self._record(form, outcome).check.max_violation > _CLEAN:
            self._polish(form, outcome)

    def _polish(self, form: Reformulation, outcome: Outcome) -> None:
        left = 0 if self.ending == "interrupted" else self._request.clock.left
        request = Request(Clock(left + _POLISH_GRACE), strict=True, most_nodes=_POLISH_NODES)
        try:
            polished = form.polish(outcome, request)
        except OutOfTime:
            return
        if polished.values is not None:
            self._record(form, polished)
        if polished.ending == "interrupted":
            self.ending = "interrupted"

    def _record(self, form: Reformulation, outcome: Outcome) -> Point:
        x, selection = form.point(outcome)
        self._points.append(Point(x, selection, recheck(self._model, x, selection)))
        return self._points[-1]

    def _feasible(self) -> list[Point]:
        return [point for point in self._points if point.check.feasible]


def gap(objective: float, bound: float) -> float:
    """Return the distance from the bound, divided by the larger of 1 and the objective's size."""
    return abs(objective - bound) / max(1.0, abs(objective))


def _is_at_pole(model: Model, point: Point) -> bool:
    """Whether a logarithm or a division all but meets 0 at ``point``."""
    selected = [model.disjuncts[k] for k in point.selection]
    rows = [*model.constraints, *(row for each in selected for row in each.rows)]
    roots = [model.objective, *(each.cost for each in selected), *(row.difference for row in rows)]
    x = np.array(point.x)
    with np.errstate(all="ignore"):
        return any(
            variables_in(node) and abs(compile_expression(node, model.columns)(x)) < _POLE
            for root in roots
            for node in poles(root)
        )
