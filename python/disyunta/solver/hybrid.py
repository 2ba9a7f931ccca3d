"""The hybrid method: the subsolvers that suit a problem, and when to stop giving them turns."""

from disyunta.solver import tuning
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.search.scheduler import Scheduler
from disyunta.solver.subsolvers.alternation import Alternation
from disyunta.solver.subsolvers.branch_and_bound import BranchAndBound
from disyunta.solver.subsolvers.cp_sat import CpSat
from disyunta.solver.subsolvers.other_seed import OtherSeed
from disyunta.solver.subsolvers.sub_mip import SubMip
from disyunta.solver.subsolvers.walks import Walks
from disyunta.solver.workers.pool import Pool


def search(propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
    """Search until Stop is raised, no subsolver has anything left to do, or patience runs out."""
    incumbent, program = local.incumbent, local.program
    kinds: list[type[Delegate]] = [Alternation]
    if not program.has_functions:
        kinds += [*[CpSat] * (not program.atoms), SubMip, BranchAndBound]
    if incumbent.budget.limits.max_evaluations is None:  # another job's would go uncounted
        kinds += [OtherSeed] * pool.spare
    walks = Walks(propagator, local, pool)
    subsolvers = [*(kind(propagator, local, pool) for kind in kinds), walks]
    scheduler = Scheduler(subsolvers, incumbent, set_up=30 * program.size)
    while scheduler.step() and not _is_stale(incumbent, walks):
        pool.idle = not walks.weight


def _is_stale(incumbent: Incumbent, walks: Walks) -> bool:
    """Whether the search has gone on long enough without improving."""
    budget, limits, program = incumbent.budget, incumbent.budget.limits, incumbent.program
    timed = limits.time_limit is not None and limits.patient
    if timed and not walks.swept:
        return False
    patience = tuning.PATIENCE_OF_A_CHOICE * (len(program.spans) + program.width)
    patience = min(tuning.LEAST_PATIENCE + patience, tuning.MOST_PATIENCE)
    patience = max(patience, min(incumbent.improved_at, 5 * tuning.MOST_PATIENCE))
    if timed:
        patience *= 20
    elif limits.target is not None or limits.max_evaluations is not None or limits.gap:
        patience *= 8
    elif incumbent.solution is None:
        patience *= 3
    return budget.work > incumbent.improved_at + patience
