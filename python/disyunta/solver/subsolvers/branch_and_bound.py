"""HiGHS or SCIP on the whole problem, with each disjunction in the form that suits it."""

import math
from collections.abc import Iterator

from disyunta.solver import tuning
from disyunta.solver.exact.proof import Proof
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool


class BranchAndBound(Delegate):
    """HiGHS leads at first, and either leads while its bound is near the incumbent."""

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        super().__init__(propagator, local, pool)
        self._proof = Proof(propagator, local, pool, "mixed")
        self.name = self._proof.solver

    def is_due(self) -> bool:
        program = self.program
        cases = sum(math.log2(len(each)) for each in (*program.spans[:6], *program.listed.values()))
        few = len(program.spans) < 6 and cases <= math.log2(tuning.FEW_CASES)
        if program.atoms:  # where SCIP is slow to find a point, the decomposition goes first
            late = program.size > tuning.MEDIUM and self.incumbent.solution is None
            start = tuning.LATE_START if late else tuning.HEAD_START
        else:
            start = (
                -1
                if few or (program.size > tuning.LARGE and not program.monotone)
                else tuning.HEAD_START
            )
        return self.pool.idle or self.budget.work > start

    def share(self) -> float:
        program, gap = self.program, self.incumbent.gap
        unsolved = self.incumbent.solution is None
        hopeless = not unsolved and gap > tuning.WIDE_GAP and self.work > tuning.QUICK_PROOF / 3
        if program.atoms:  # SCIP's points come later than those of the heuristics
            near = 2.0 if program.size > tuning.LARGE else tuning.LEADING
            return near if gap < tuning.NEAR_GAP else tuning.ASIDE if hopeless else 1.0
        on_trial = self.work < (tuning.QUICK_PROOF if hopeless else tuning.FAIR_TRIAL)
        return tuning.LEADING if on_trial or unsolved or gap < tuning.NEAR_GAP else 2.0

    def turns(self) -> Iterator[None]:
        incumbent, gap = self.incumbent, math.inf
        if self.program.atoms and not self.is_installed("SCIP"):
            return
        for _ in self._proof.steps():
            if incumbent.gap < min(0.8 * gap, tuning.NEAR_GAP):  # a proof is drawing near
                gap, incumbent.improved_at = incumbent.gap, self.budget.work
            yield
        if failure := self._proof.failure:
            incumbent.notes.append(f"{failure}; the search went on without it")
