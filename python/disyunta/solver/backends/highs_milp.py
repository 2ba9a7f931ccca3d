"""HiGHS on a linear Minlp, as a task for a worker.

HiGHS has no switched rows. They are left out until a point breaks one, and then its switch is
branched on here, so that no row ever needs a huge M.
"""

from math import inf
from typing import Any

import highspy
import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.backends import highs
from disyunta.solver.program.minlp import SOLVER_GAP, Minlp, Settings, Verdict
from disyunta.solver.program.program import ALWAYS
from disyunta.solver.workers.channel import Channel

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnbounded: "unbounded",
    _STATUS.kUnboundedOrInfeasible: "unbounded",
    _STATUS.kTimeLimit: "limit",
    _STATUS.kSolutionLimit: "limit",
    _STATUS.kInterrupt: "limit",
}


def solve(channel: Channel, minlp: Minlp, settings: Settings) -> Verdict:
    """Report each ``point``, and a ``verdict`` whenever the bound rises; return the last word."""
    return _Tree(channel, minlp, settings).search()


class _Tree:
    """A depth-first search over the switches. With none, it is one run of HiGHS."""

    def __init__(self, channel: Channel, minlp: Minlp, settings: Settings) -> None:
        self.channel, self.minlp, self.settings = channel, minlp, settings
        self.switches = minlp.switches
        self.best, self.nodes = inf, 0
        self._told = -inf
        free = (minlp.lower < minlp.upper)[minlp.whole]
        self._size = len(minlp.entries.row) * (free.sum() + 1) / (len(free) + 1)
        """About how many coefficients presolve will leave."""
        self._pivot_work = 15 + len(minlp.entries.row) / 700 + len(minlp.row_lower) / 60

    def search(self) -> Verdict:
        minlp, settings = self.minlp, self.settings
        waiting, closed = [(-inf, minlp.lower, minlp.upper)], inf
        while waiting:
            above, lower, upper = waiting.pop()
            ending, bound, point = "optimal", above, None
            if not self._is_pruned(above):
                ending, bound, point = self._run(lower, upper, minlp.prices)
            switch = self._broken_switch(point, lower) if point is not None else None
            if ending == "unbounded":
                free = self.switches[(lower < upper)[self.switches]]
                switch = int(free[0]) if len(free) else None
                if switch is None:
                    ending, _, point = self._run(lower, upper, 0 * minlp.prices)
                    if ending != "infeasible":
                        return Verdict("limit" if point is None else "unbounded", -inf, self.nodes)
                    bound = inf
            if ending != "limit" and switch is not None and not self._is_pruned(bound):
                for value in (0.0, 1.0):
                    waiting.append((bound, lower.copy(), upper.copy()))
                    waiting[-1][1][switch] = waiting[-1][2][switch] = value
            else:
                closed = min(closed, max(bound, above))
            least = min([closed, *(each[0] for each in waiting)])
            enough = settings.first_point and self.best < inf
            if ending == "limit" or (waiting and (enough or not self.channel.tick(0))):
                return Verdict("limit", least, self.nodes)
            if waiting:
                self._tell(least, self.nodes)
        return Verdict("optimal" if closed < inf else "infeasible", closed, self.nodes)

    def _is_pruned(self, bound: float) -> bool:
        return self.best < inf and bound >= self.best - SOLVER_GAP * abs(self.best)

    def _broken_switch(self, point: Floats, lower: Floats) -> int | None:
        """Return the switch that is on at ``point``, but not fixed, whose row is most violated."""
        minlp = self.minlp
        if not len(self.switches):
            return None
        levels = minlp.entries.times(point, len(minlp.switch))
        excess = np.maximum(levels - minlp.row_upper, minlp.row_lower - levels)
        excess[
            (minlp.switch == ALWAYS) | (point < 0.5)[minlp.switch] | (lower > 0)[minlp.switch]
        ] = 0
        return int(minlp.switch[excess.argmax()]) if excess.max() > 1e-10 else None

    def _run(
        self, lower: Floats, upper: Floats, prices: Floats
    ) -> tuple[str, float, Floats | None]:
        minlp, settings = self.minlp, self.settings
        solver = highs.create(prices, lower, upper, **self._options())
        on = (minlp.switch == ALWAYS) | (lower > 0)[minlp.switch]
        limits = np.where(on, minlp.row_lower, -inf), np.where(on, minlp.row_upper, inf)
        if not highs.add_matrix(solver, minlp.entries, *limits):
            raise ValueError("it takes no model with numbers of this size")
        whole = np.flatnonzero(minlp.whole & (lower < upper)).astype(np.int32)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        if settings.start is not None and len(whole) and not len(self.switches):
            columns = np.arange(len(lower), dtype=np.int32)
            solver.setSolution(len(columns), columns, settings.start)
        solver.cbMipImprovingSolution.subscribe(
            lambda event: self._found(np.array(event.data_out.mip_solution), lower)
        )
        solver.cbMipInterrupt.subscribe(self._on_branch)
        solver.cbSimplexInterrupt.subscribe(
            lambda event: event.interrupt(not self.channel.tick(self._pivot_work))
        )
        if not len(self.switches):
            solver.cbMipUserSolution.subscribe(self._give_hint)
        status = highs.run(solver, self.channel.seconds_left)
        if status == highs.UNKNOWN:  # the dual simplex can end so on an infeasible LP
            solver.clearSolver()
            solver.setOptionValue("simplex_strategy", 4)
            status = highs.run(solver, self.channel.seconds_left)
        self.channel.tick(2000 + len(minlp.entries.row))
        if status not in _ENDINGS:
            raise ValueError(f"it ended with {solver.modelStatusToString(status)!r}")
        ending, info, point = _ENDINGS[status], solver.getInfo(), highs.point(solver)
        self.nodes += max(info.mip_node_count, 1)
        if point is not None:
            self._found(point, lower)
        if ending in ("infeasible", "unbounded"):
            return ending, inf if ending == "infeasible" else -inf, point
        if len(whole):
            return ending, info.mip_dual_bound, point
        return ending, info.objective_function_value if ending == "optimal" else -inf, point

    def _options(self) -> dict[str, object]:
        settings = self.settings
        return {
            "random_seed": settings.seed % 2**31,
            "mip_rel_gap": settings.gap,
            "mip_abs_gap": 0.0,
            "presolve": "choose" if settings.presolve else "off",
            "mip_feasibility_tolerance": settings.tolerance,
            "primal_feasibility_tolerance": min(settings.tolerance, 1e-7),
            "dual_feasibility_tolerance": min(settings.tolerance, 1e-7),
            "small_matrix_value": 1e-12,
            "mip_heuristic_run_feasibility_jump": settings.start is None and self._pivot_work > 20,
        }

    def _found(self, point: Floats, lower: Floats) -> None:
        objective = float(self.minlp.prices @ point)
        if objective < self.best and self._broken_switch(point, lower) is None:
            self.best = objective
            self.channel.report("point", point)

    def _tell(self, bound: float, nodes: int) -> None:
        if self._told + 1e-5 * abs(bound) < bound < inf:
            self._told = bound
            self.channel.report("verdict", Verdict("running", bound, nodes))

    def _on_branch(self, event: Any) -> None:
        progress = event.data_out
        if not len(self.switches):
            self._tell(progress.mip_dual_bound, progress.mip_node_count)
        # No pivots are told here. A call is part of a node, or a round of cuts.
        work = 400 + self._size / 4 if progress.mip_node_count else 1000 + 6 * self._size
        event.interrupt(not self.channel.tick(work))

    def _give_hint(self, event: Any) -> None:
        hint = self.channel.take_hint()
        if hint is not None and self.minlp.prices @ hint < self.best:
            event.data_in.setSolution(hint)
