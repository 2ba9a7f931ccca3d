"""From a solver's word to a checked point and a bound that can be trusted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from disyunta.errors import EngineError
from disyunta.gdp.limits import Clock, Outcome, OutOfTime, Request
from disyunta.gdp.lowering import has_jumps
from disyunta.gdp.reformulation import Reformulation
from disyunta.model.frozen import Model
from disyunta.model.numpy_code import compile_expression
from disyunta.model.recheck import Check, recheck
from disyunta.model.tree import Call, Chain, Node, Number, variables_in, walk

GAP = 1e-5
"""How near the bound an objective must be to count as optimal: relative, or absolute below 1."""
_SAME = 1e-7
_CLEAN = 1e-12
_JUMP_MARGIN = 1e-5
_POLISH_NODES = 50
_POLISH_GRACE = 0.25
_POLE = 1e-8


class Point(NamedTuple):
    x: Sequence[float]
    selection: Sequence[int]
    check: Check


class Proof:
    """What is known of a model: checked points, a bound, and perhaps that it is infeasible."""

    def __init__(self, model: Model, request: Request, known: Point | None = None) -> None:
        self.nodes = 0
        self.infeasible = False
        self.bound: float | None = None
        self.ending = "optimal"
        self._model, self._request, self._known = model, request, known
        self._points = [known] if known else []
        self._sign = -1 if model.maximize else 1

    @property
    def best(self) -> Point | None:
        """Of the points within GAP of the best, the one known beforehand or else the cleanest."""
        feasible = [point for point in self._points if point.check.feasible]
        if not feasible:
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
        if point is None or self.bound is None or not point.check.feasible:
            return False
        return gap(point.check.objective, self.bound) <= GAP

    def search(self, method: str) -> None:
        """Run the solver; and again, strictly, if its tolerances left the proof short."""
        model, clock = self._model, self._request.clock
        try:
            form = Reformulation(model, method, clock)
            self._attempt(form, self._request, is_relaxation=True)
            if self.ending in ("optimal", "target") and not self._is_settled():
                if jumps := has_jumps(model):
                    form = Reformulation(model, method, clock, _JUMP_MARGIN)
                self._attempt(form, self._request._replace(strict=True), is_relaxation=not jumps)
        except OutOfTime:
            self.ending = "time-limit"
        except KeyboardInterrupt:
            self.ending = "interrupted"
        self._cross_examine()
        if self.ending.startswith("failed") and not self._points:
            raise EngineError(f"the exact solver {self.ending}")

    def reached_target(self) -> bool:
        """Whether a feasible point is as good as the target."""
        best, target = self.best, self._request.target
        return target is not None and best is not None and self._reaches(best, target)

    def _reaches(self, point: Point, level: float) -> bool:
        behind = self._sign * (point.check.objective - level)
        return point.check.feasible and behind <= _SAME * max(1.0, abs(level))

    def _is_settled(self) -> bool:
        self._cross_examine()
        return self.proves(self.best) or self.reached_target()

    def _attempt(self, form: Reformulation, request: Request, *, is_relaxation: bool) -> None:
        if (best := self.best) and best.check.feasible:
            request = request._replace(start=form.start(best.x, best.selection))
        if request.target is not None:
            slack = self._sign * _SAME / 2 * max(1.0, abs(request.target))
            request = request._replace(target=None if request.strict else request.target + slack)
        outcome = form.run(request)
        if outcome.ending.endswith("unbounded"):
            outcome = form.feasibility(request._replace(target=None))._replace(bound=None)
            if outcome.values is not None and self._record(form, outcome).check.feasible:
                self.ending, self.bound = "unbounded", None
                return
        self.ending = outcome.ending
        self.nodes += outcome.nodes
        point = None if outcome.values is None else self._record(form, outcome)
        if is_relaxation and not (point and _is_at_pole(self._model, point)):
            self.infeasible = outcome.ending == "infeasible"
            bounds = [bound for bound in (self.bound, outcome.bound) if bound is not None]
            self.bound = max(bounds, key=lambda bound: self._sign * bound, default=None)
        if point and point.check.max_violation > _CLEAN:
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

    def _cross_examine(self) -> None:
        """Drop what a checked point refutes: rounding can mislead a solver."""
        for point in self._points:
            if point.check.feasible:
                self.infeasible = False
                beaten = self.bound is not None and (
                    self._sign * (self.bound - point.check.objective) > 0
                )
                if beaten and not self.proves(point):
                    self.bound = None
        if self.infeasible:
            self.bound = None


def gap(objective: float, bound: float) -> float:
    """Return the distance from the bound, divided by the larger of 1 and the objective's size."""
    return abs(objective - bound) / max(1.0, abs(objective))


def _is_at_pole(model: Model, point: Point) -> bool:
    """Whether a logarithm or a division meets 0. SCIP stops just short, and calls that optimal."""
    selected = [model.disjuncts[k] for k in point.selection]
    rows = [*model.constraints, *(row for each in selected for row in each.rows)]
    roots = [model.objective, *(each.cost for each in selected), *(row.difference for row in rows)]
    x = np.array(point.x)
    with np.errstate(all="ignore"):
        return any(
            variables_in(node) and abs(compile_expression(node, model.columns)(x)) < _POLE
            for root in roots
            for node in _poles(root)
        )


def _poles(root: Node) -> Iterator[Node]:
    """Yield the parts of ``root`` that may not be 0."""
    for node, _ in walk(root):
        match node:
            case Chain(ops, args):
                yield from (arg for op, arg in zip(ops, args[1:], strict=True) if op == "/")
            case Call("log" | "log10", (arg,)):
                yield arg
            case Call("tan", args):
                yield Call("cos", args)
            case Call("power", (base, Number(exponent))) if exponent < 0:
                yield base
