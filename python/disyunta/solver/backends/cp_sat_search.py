"""The task of a CP-SAT worker: the whole IntegerForm and, for a schedule, its neighbourhoods.

It reports each better ``point``, and each ``bound`` with whether that is the optimum. CP-SAT cannot
be paused, so the work is cut into solves, each with a limit on its deterministic time.
"""

from functools import cached_property
from math import ceil, inf
from random import Random

from disyunta.model.code.arithmetic import Indices
from disyunta.solver.backends import cp_sat
from disyunta.solver.backends.cp_sat import Outcome, Way
from disyunta.solver.backends.cp_sat_model import Model, Pieces
from disyunta.solver.integer.form import IntegerForm, Point
from disyunta.solver.integer.neighbourhoods import Neighbourhoods
from disyunta.solver.integer.structure import Structure
from disyunta.solver.workers.channel import Channel

# Limits in deterministic seconds: on the whole form, which grow, and on a neighbourhood.
_SHORTEST, _GROWTH, _LONGEST = 0.1, 1.5, 4.0
_PART = 0.005
_REPORT_EVERY = 100_000
_ORDERING = 400_000  # the work of trying orders of the jobs
_STUCK = 6  # neighbourhoods in a row without a gain, after which a walk accepts a loss
_SLACK = 0.4  # the most of that loss, as a share of the gap
_DETOUR, _WEIGHTS = 6, (0, 1, 1, 1, 8)
_TRIES = 12  # the fewest neighbourhoods without a new best that end a walk
_PATIENCE = 0.2  # their least work, as a share of the walk's so far and of the next whole solve


def _cost(prices: dict[int, int], point: Point) -> int:
    return sum(price * int(point.values[j]) for j, price in prices.items())


class Search:
    """``run`` goes on until the form is solved, or the channel is closed."""

    def __init__(self, channel: Channel, form: IntegerForm, seed: int) -> None:
        self._channel, self._form, self._random = channel, form, Random(seed)
        self._structure = structure = Structure(form)
        self._pieces, self._prices = Pieces(structure), form.objective
        self._is_schedule = bool(structure.times)
        self._is_sum = len(form.objective) > 2
        self._point: Point | None = None
        self._here: Point | None = None
        """Where the walk through neighbourhoods is, which may be worse than ``_point``."""
        self._best = self._reported = inf
        self._bound = -inf
        self._work = self._reported_at = 0.0
        self._finished = False

    @cached_property
    def _whole(self) -> Model:
        return Model(self._pieces)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._structure, self._random)

    def run(self) -> None:
        if self._is_schedule:
            self._begin()
        seconds = _SHORTEST
        while self._goes_on():
            if self._is_schedule:
                self._walk(seconds)
            if self._goes_on():
                self._solve_whole(Way.SCHEDULE if self._is_schedule else Way.GENERAL, seconds)
            seconds = min(_GROWTH * seconds, _LONGEST)

    def _goes_on(self) -> bool:
        """Take the search's best point, if it has sent a better one."""
        if self._finished or not self._channel.tick(0):
            return False
        hint = self._channel.take_hint()
        if hint is not None and _cost(self._prices, hint) < self._best:
            model = self._whole
            if self._is_schedule:  # the hint may be off the grid, but its order will do
                hint = self._structure.loosened(hint, self._structure.escapes)
                model = Model(self._pieces, self._neighbourhoods.around(hint, None))
            text = model.hint(hint) + model.objective(self._prices, self._best)
            self._here = self._solve(model, text, Way.FIRST, _SHORTEST)[1] or self._here
        return True

    def _begin(self) -> None:
        """Build schedules without search: in order of time and, for a sum of delays, job by job."""
        self._dispatch([sorted(self._structure.times)])
        self._report()
        if self._goes_on():  # the load of a machine is often a tight bound
            self._solve_whole(Way.BOUND, _PART)
        jobs, least, end = self._structure.jobs(), inf, self._work + _ORDERING
        while self._is_sum and self._point and self._work < end and self._goes_on():
            order = jobs[:]
            job = order.pop(self._random.randrange(len(order)))
            order.insert(self._random.randint(0, len(order)), job)
            if (objective := self._dispatch(order)) <= least:
                jobs, least = order, objective

    def _dispatch(self, groups: list[list[int]]) -> float:
        text = self._whole.dispatching(groups, self._random)
        text += self._whole.objective(self._prices, inf)
        point = self._solve(self._whole, text, Way.DISPATCH, _SHORTEST)[1]
        return _cost(self._prices, point) if point else inf

    def _walk(self, seconds: float) -> None:
        """Go from one neighbourhood's best to the next, until that has long gained nothing."""
        began, improved_at, tries, failures = self._work, self._work, 0, 0
        self._here = self._point
        while self._goes_on() and self._here and self._best > self._bound:
            patience = _PATIENCE * (improved_at - began + seconds * cp_sat.WORK_OF_A_SECOND)
            if tries >= _TRIES and self._work - improved_at > patience:
                break
            best, tries = self._best, tries + 1
            if failures < _STUCK:
                failures = 0 if self._descend(self._prices) else failures + 1
            else:
                self._escape()
                failures = 0
            if self._best < best:
                improved_at, tries = self._work, 0
        self._report()

    def _descend(self, prices: dict[int, int]) -> int:
        """Move to the best point of a neighbourhood, and return the gain."""
        assert self._here is not None
        here, kind = self._here, self._neighbourhoods.choose()
        model = Model(self._pieces, self._neighbourhoods.around(here, kind))
        text = model.objective(prices, _cost(prices, here))
        if self._random.random() < 0.5:  # without a hint, it may drift to an equally good point
            text += model.hint(here)
        outcome, there = self._solve(model, text, Way.PART, _PART)
        self._here = there or here
        gain = _cost(prices, here) - _cost(prices, self._here)
        if prices is self._prices:
            kind.learn(outcome.seconds / _PART, gain, outcome.work)
        return gain

    def _escape(self) -> None:
        """Leave a local optimum: by other weights for the terms of a sum, or by a worse point."""
        assert self._here is not None and self._point is not None
        gap = min(abs(self._best), self._best - self._bound)
        slack = ceil(_SLACK * gap * self._random.random() ** 2)
        if _cost(self._prices, self._here) > self._best + slack:
            self._here = self._point
        if self._is_sum:
            prices = {j: a * self._random.choice(_WEIGHTS) for j, a in self._prices.items()}
            for _ in range(_DETOUR):
                self._descend(prices)
            return
        here, neighbourhoods = self._here, self._neighbourhoods
        model = Model(self._pieces, neighbourhoods.around(here, neighbourhoods.choose()))
        text = model.objective(self._prices, _cost(self._prices, here) + slack)
        self._here = self._solve(model, text, Way.FIRST, _PART)[1] or here

    def _solve_whole(self, way: Way, seconds: float) -> None:
        text = self._whole.objective(self._prices, self._best)
        text += self._whole.hint(self._point) if self._point else ""
        outcome, _ = self._solve(self._whole, text, way, seconds, at_once=True)
        self._report()
        self._finished = outcome.final
        if outcome.bound is not None:
            self._bound = max(self._bound, outcome.bound)
            self._finished |= self._bound >= self._best
            self._channel.report("bound", (self._bound, self._bound >= self._best))

    def _solve(
        self, model: Model, more: str, way: Way, seconds: float, *, at_once: bool = False
    ) -> tuple[Outcome, Point | None]:
        """Solve ``model`` with ``more`` text. A long solve should report its points ``at_once``."""

        def take(solution: Indices) -> None:
            self._take(model, solution)
            self._report()

        seed = self._random.randrange(2**31)
        outcome = cp_sat.solve(model.text + more, way, seconds, seed, take if at_once else None)
        point = None if outcome.solution is None else self._take(model, outcome.solution)
        self._work += outcome.work
        if self._work > self._reported_at + _REPORT_EVERY:
            self._report()
        self._channel.tick(outcome.work)
        return outcome, point

    def _take(self, model: Model, solution: Indices) -> Point:
        point = self._structure.loosened(model.point(solution), model.open)
        if (objective := _cost(self._prices, point)) <= self._best:
            self._point, self._best = point, objective
        return point

    def _report(self) -> None:
        if self._best < self._reported:
            self._reported, self._reported_at = self._best, self._work
            self._channel.report("point", self._point)
