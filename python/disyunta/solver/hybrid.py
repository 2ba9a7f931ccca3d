"""The hybrid method: the subsolvers that suit a problem, and when to stop giving them turns."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from time import perf_counter

import numpy as np

from disyunta.solver.budget import Budget, Limits, Stop
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import adopt
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.rng import Rng
from disyunta.solver.search.scheduler import Scheduler, Subsolver
from disyunta.solver.subsolvers.branch_and_bound import BranchAndBound
from disyunta.solver.subsolvers.cp_sat import CpSat
from disyunta.solver.subsolvers.crossing import Crossing
from disyunta.solver.subsolvers.decomposition import Decomposition
from disyunta.solver.subsolvers.evolution import Evolution
from disyunta.solver.subsolvers.other_seed import OtherSeed
from disyunta.solver.subsolvers.rens import Rens
from disyunta.solver.subsolvers.sub_mip import SubMip
from disyunta.solver.workers.channel import Channel
from disyunta.solver.workers.pool import Pool


def search(propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
    """Search until Stop is raised, no subsolver has anything left to do, or patience runs out."""
    incumbent = local.incumbent
    evolution = Evolution(propagator, local)
    subsolvers = [*_specialists(propagator, local, pool), *_local_subsolvers(evolution, pool)]
    if incumbent.budget.limits.max_evaluations is None:  # another job's would go uncounted
        seeds = [(incumbent.seed + job + 1) % 2**32 for job in range(pool.spare)]
        subsolvers += [OtherSeed(local, pool, _search_beside, seed) for seed in seeds]
    scheduler = Scheduler(subsolvers, incumbent, set_up=30 * local.program.size)
    while scheduler.step() and not _is_stale(incumbent, evolution):
        pool.idle = not evolution.weight


def _specialists(propagator: Propagator, local: LocalSolver, pool: Pool) -> Iterator[Subsolver]:
    """Yield those that take the whole problem. One job runs each."""
    if not local.program.atoms:
        yield Crossing(propagator, local, pool)
        yield CpSat(propagator.clauses, local, pool)
    elif not local.program.has_functions:
        yield Decomposition(propagator, local, pool)
    if not local.program.has_functions:
        yield Rens(propagator, local, pool)
        yield BranchAndBound(propagator, local, pool)


def _local_subsolvers(evolution: Evolution, pool: Pool) -> Iterator[Subsolver]:
    """Yield those that every job runs, from its own seed."""
    yield evolution
    yield SubMip(evolution, pool)


def _search_beside(channel: Channel, parcel: bytes, seed: int) -> None:
    """Be the task of a spare job. Its program is the same as that of the search it serves."""
    model, near = pickle.loads(parcel)
    seconds = channel.seconds_left
    budget = Budget(model, Limits(perf_counter(), seconds if seconds < inf else None))
    with np.errstate(all="ignore"), Pool(budget) as pool, suppress(Stop):
        incumbent = Incumbent(model, budget, seed, near=near)
        incumbent.may_refit = False
        local = LocalSolver(incumbent.matrix, incumbent, budget, Rng(seed))
        evolution = Evolution(Propagator.of(model, incumbent.program, budget), local)
        scheduler, told = Scheduler(_local_subsolvers(evolution, pool), incumbent), None
        try:
            while channel.tick(0) and scheduler.step():
                if (hint := channel.take_hint()) is not None:
                    told = adopt(local, hint.values, hint.selection) or told
                told = _report(channel, incumbent, told)
        finally:
            _report(channel, incumbent, told)


def _report(channel: Channel, incumbent: Incumbent, told: Solution | None) -> Solution | None:
    if (solution := incumbent.solution) and solution is not told:
        channel.report("point", solution)
    return solution


def _is_stale(incumbent: Incumbent, evolution: Evolution) -> bool:
    """Whether the search has gone on long enough without improving."""
    budget, limits, program = incumbent.budget, incumbent.budget.limits, incumbent.program
    timed = limits.time_limit is not None and limits.patient
    if timed and not evolution.swept:
        return False
    patience = min(600_000 + 40_000 * (len(program.spans) + program.width), 6_000_000)
    patience = max(patience, min(incumbent.improved_at, 30_000_000))
    if timed:
        patience *= 20
    elif limits.target is not None or limits.max_evaluations is not None:
        patience *= 8
    elif incumbent.solution is None:
        patience *= 3
    return budget.work > incumbent.improved_at + patience
