"""HiGHS on a MILP of which a good point is wanted soon, and no bound."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.solver import tuning
from disyunta.solver.backends import highs
from disyunta.solver.budget import Budget
from disyunta.solver.program.minlp import WIDE, Minlp
from disyunta.solver.program.program import ALWAYS, LinearRow

_VISIBLE = 1e-4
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


class Trial(NamedTuple):
    """A Minlp with further ``rows`` in place of its atoms, and a ``share`` of its choices open."""

    milp: Minlp
    rows: Sequence[LinearRow]
    share: float = 1.0
    start: Floats | None = None
    elastic: bool = False
    """Whether the further rows may be broken, at a high price, if nothing satisfies them."""
    deep: bool = False
    """Whether to run the heuristics that solve further MILPs, whose work is known only later."""


def _visible(lower: Floats, alone: Mask) -> Floats:
    """Raise the tiny limits of inequalities, which HiGHS would take for 0."""
    return np.where(alone & (lower > 1e-16), np.maximum(lower, _VISIBLE), lower)


def solve(trial: Trial, budget: Budget, seed: int) -> tuple[Floats | None, float]:
    """Return the best point, and the share of its allowance of work that the search took."""
    milp, rows, switched = trial.milp, trial.rows, trial.milp.switch != ALWAYS
    options = {"mip_allow_restart": False, "mip_abs_gap": 0.0, "random_seed": seed}
    options |= {"mip_rel_gap": 2e-3 if milp.atoms else 1e-4} | ({} if trial.deep else _SHALLOW)
    solver = highs.create(milp.prices, milp.lower, milp.upper, **options)
    low, high = milp.row_lower, milp.row_upper + WIDE * switched
    limits = _visible(low, high == inf), -_visible(-high, low == -inf)
    if not (highs.add_matrix(solver, milp.entries, *limits) and highs.add_rows(solver, rows)):
        return None, 0.0
    for i in np.flatnonzero(switched).tolist():  # such a row has an upper limit only
        solver.changeCoeff(i, milp.switch[i], WIDE)
    whole = np.flatnonzero(milp.whole & (milp.lower < milp.upper))
    if trial.start is not None and len(whole):
        solver.setSolution(len(whole), whole, np.round(trial.start[whole]))
    size, used = solver.getNumNz(), 0.0
    allowed = tuning.NEIGHBOURHOOD + 20 * size

    def is_spent(progress: Any) -> bool:
        nonlocal used
        used += (300 + min(trial.share * size, 50_000) / 8) * (1 if progress.mip_node_count else 5)
        return used > (allowed if progress.mip_primal_bound < inf else 5 * allowed)

    status = highs.run_integer(solver, whole, budget.seconds_left, is_spent)
    if status == highs.INFEASIBLE and trial.elastic:
        ones, places = np.ones(2 * len(rows)), np.arange(2 * len(rows))
        slacks = len(places), places, len(switched) + places // 2, (-1.0) ** places
        penalty = 1e3 * max(np.abs(milp.prices).max(), 1.0)
        solver.addCols(len(places), penalty * ones, 0 * ones, inf * ones, *slacks)
        status = highs.run_integer(solver, whole, budget.seconds_left, is_spent)
    budget.work += int(used + 3000 + 3 * size + highs.pivots(solver) * (70 if len(whole) else 40))
    budget.count()
    point = highs.point(solver)
    return None if point is None else point[: len(milp.lower)], used / allowed
