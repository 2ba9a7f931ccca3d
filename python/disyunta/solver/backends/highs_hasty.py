"""HiGHS on a MILP of which a good point is wanted soon, and no bound."""

from math import inf
from typing import Any

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.backends import highs
from disyunta.solver.program.minlp import Minlp, Settings
from disyunta.solver.workers.channel import Channel

_OPTIONS = {
    "mip_rel_gap": 2e-3,
    "mip_abs_gap": 0.0,
    "mip_allow_restart": False,
}
_SHALLOW = {
    "mip_feasibility_tolerance": 1e-8,  # or a big M leaks
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_zi_round": True,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve(
    channel: Channel, milp: Minlp, settings: Settings, work: float, *, deep: bool = False
) -> tuple[Floats | None, bool]:
    """Return the best point, and whether the search ended by itself within ``work``.

    While there is no point, it may take several times as much. Only a ``deep`` search runs the
    heuristics that solve further MILPs, whose work is not known until the end.
    """
    options = _OPTIONS | ({"mip_heuristic_effort": 0.3} if deep else _SHALLOW)
    solver = highs.create(milp.prices, milp.lower, milp.upper, random_seed=settings.seed, **options)
    if not highs.add_matrix(solver, milp.entries, milp.row_lower, milp.row_upper):
        return None, True
    whole = np.flatnonzero(milp.whole & (milp.lower < milp.upper)).astype(np.int32)
    solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
    if settings.start is not None and len(whole):
        solver.setSolution(len(whole), whole, np.round(settings.start[whole]))
    size, used = len(milp.entries.row), 0.0

    def on_progress(event: Any) -> None:
        nonlocal used
        progress = event.data_out
        used += (step := (300 + min(size, 50_000) / 8) * (1 if progress.mip_node_count else 5))
        allowed = work if progress.mip_primal_bound < inf else 5 * work
        event.interrupt(not channel.tick(step) or used > allowed)

    solver.cbMipInterrupt.subscribe(on_progress)
    status = highs.run(solver, channel.seconds_left)
    channel.tick(3000 + 2 * size + highs.pivots(solver) * (90 if len(whole) else 20))
    return highs.point(solver), status in (highs.OPTIMAL, highs.INFEASIBLE)
