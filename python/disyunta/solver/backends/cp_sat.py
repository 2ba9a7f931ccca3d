"""CP-SAT on an IntegerForm: on the whole of it and, for a schedule, on its neighbourhoods.

It reports each better ``point``, and each ``bound`` with whether that is the optimum. CP-SAT cannot
be paused, so the work is cut into solves, each with a limit on its deterministic time.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf
from random import Random
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from disyunta.solver.backends.cp_sat_model import Model, Pieces
from disyunta.solver.integer.form import IntegerForm, Point
from disyunta.solver.integer.neighbourhoods import Neighbourhoods
from disyunta.solver.integer.structure import Structure
from disyunta.solver.workers.channel import Channel

_WORK_OF_A_SECOND = 6e6  # of deterministic time
_WORK_OF_A_CHARACTER = 0.2
_REPORT_EVERY = 100_000
_SHORTEST, _GROWTH, _LONGEST = 0.05, 3, 4.0
"""The deterministic seconds of the solves of the whole form."""
_PART = 0.005  # those of a neighbourhood
_FAILURES = 12  # the fewest neighbourhoods in a row that must gain nothing
_PATIENCE = 0.3  # the work that they may then take, as a share of the phase before and the next
_ALWAYS = "num_workers:1 catch_sigint_signal:false "
_SCHEDULE = (
    "linearization_level:0 symmetry_level:0 cp_model_probing_level:0 use_sat_inprocessing:false "
)
_QUICK = "cp_model_presolve:false transitive_precedences_work_limit:0 "  # each outlasts the search
_FIRST = _QUICK + "stop_after_first_solution:true "
_FINISHED = (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.INFEASIBLE)


class _Listener(sat.SolutionCallback):
    def __init__(self, take: Callable[[Any], None]) -> None:
        super().__init__()
        self._take = take

    def OnSolutionCallback(self) -> None:
        self._take(self.Response())


class Search:
    """``run`` goes on until the form is solved, or the channel is closed."""

    def __init__(self, channel: Channel, form: IntegerForm, seed: int, is_schedule: bool) -> None:
        self._channel, self._form, self._random = channel, form, Random(seed)
        self._structure = structure = Structure(form)
        self._pieces = Pieces(structure)
        is_schedule = is_schedule and bool(structure.times)
        self._neighbourhoods = Neighbourhoods(structure, self._random) if is_schedule else None
        self._parameters = _ALWAYS + (_SCHEDULE if is_schedule else "linearization_level:2 ")
        self._point: Point | None = None
        self._best = self._reported = inf
        self._bound = -inf
        self._work = self._reported_at = 0.0
        self._finished = False

    @cached_property
    def _whole(self) -> Model:
        return Model(self._pieces)

    def run(self) -> None:
        if self._neighbourhoods and self._goes_on():
            search = self._whole.dispatching(self._random)
            self._solve(self._whole, search, 0.1, _FIRST + "search_branching:FIXED_SEARCH")
            self._report()
            if self._form.machines and self._goes_on():  # their loads are often a tight bound
                self._solve_whole(0.003)
        seconds = _SHORTEST
        while self._goes_on():
            if self._neighbourhoods and self._point:
                self._improve(self._neighbourhoods, seconds)
            if self._goes_on():
                self._solve_whole(seconds)
            seconds = min(_GROWTH * seconds, _LONGEST)

    def _goes_on(self) -> bool:
        if self._finished or not self._channel.tick(0):
            return False
        if (hint := self._channel.take_hint()) is not None and self._objective(hint) < self._best:
            model = self._whole
            if self._neighbourhoods:  # the hint may be off the grid, but its order will do
                hint = self._structure.loosened(hint, self._structure.escapes)
                model = Model(self._pieces, self._neighbourhoods.around(hint, None))
            self._solve(model, model.hint(hint), 0.05, _FIRST)
        return True

    def _improve(self, neighbourhoods: Neighbourhoods, seconds: float) -> None:
        """Solve neighbourhoods, until that has gained nothing for a while."""
        began, improved_at, failures = self._work, self._work, 0
        while self._goes_on() and self._point and self._best > self._bound:
            patience = _PATIENCE * (improved_at - began + seconds * _WORK_OF_A_SECOND)
            if failures >= _FAILURES and self._work - improved_at > patience:
                break
            kind, best, work = neighbourhoods.choose(), self._best, self._work
            model = Model(self._pieces, neighbourhoods.around(self._point, kind))
            # Without a hint, it may drift to another point that is as good.
            hint = model.hint(self._point) if self._random.random() < 0.5 else ""
            response = self._solve(model, hint, _PART, _QUICK)
            kind.learn(response.deterministic_time / _PART, best - self._best, self._work - work)
            failures += 1
            if self._best < best:
                improved_at, failures = self._work, 0
        self._report()

    def _solve_whole(self, seconds: float) -> None:
        def take(response: Any) -> None:
            self._take(self._whole, response)
            self._report()

        hint = self._whole.hint(self._point) if self._point else ""
        response = self._solve(self._whole, hint, seconds, "", _Listener(take))
        self._report()
        status = response.status
        self._finished = status in _FINISHED or status == sat.CpSolverStatus.MODEL_INVALID
        if status in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.FEASIBLE):
            self._bound = max(self._bound, response.inner_objective_lower_bound)
            self._finished = self._bound >= self._best
            self._channel.report("bound", (self._bound, self._finished))

    def _solve(
        self, model: Model, more: str, seconds: float, way: str, listener: _Listener | None = None
    ) -> Any:
        """Look for points as good as the best, with ``more`` text and the parameters in ``way``."""
        proto, settings, solver = sat.CpModelProto(), sat.SatParameters(), sat.SolveWrapper()
        text = model.text + more + model.objective(int(self._best) if self._point else None)
        if not (
            proto.parse_text_format(text) and settings.parse_text_format(self._parameters + way)
        ):
            raise ValueError("this version of OR-Tools does not read the model")
        settings.max_deterministic_time = seconds
        settings.random_seed = self._random.randrange(2**31)
        solver.set_parameters(settings)
        if listener:
            solver.add_solution_callback(listener)
        response = solver.solve(proto)
        self._take(model, response)
        work = _WORK_OF_A_SECOND * response.deterministic_time + _WORK_OF_A_CHARACTER * len(text)
        self._work += work + 1000
        if self._work > self._reported_at + _REPORT_EVERY:
            self._report()
        self._channel.tick(work + 1000)
        return response

    def _objective(self, point: Point) -> int:
        return sum(price * int(point.values[j]) for j, price in self._form.objective.items())

    def _take(self, model: Model, response: Any) -> None:
        if len(response.solution):
            point = model.point(np.array(list(response.solution), dtype=np.int64))
            if (objective := self._objective(point)) <= self._best:
                self._point, self._best = self._structure.loosened(point, model.open), objective

    def _report(self) -> None:
        if self._best < self._reported:
            self._reported, self._reported_at = self._best, self._work
            self._channel.report("point", self._point)
