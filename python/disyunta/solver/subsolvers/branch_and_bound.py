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
        if program.atoms:  # SCIP's root can take seconds, in which the heuristics would find more
            start = min(max(3000 * program.size, tuning.HEAD_START), tuning.LATE_START / 2)
            late = program.size > tuning.MEDIUM and self.incumbent.solution is None
            return self.pool.idle or self.budget.work > (tuning.LATE_START if late else start)
        cases = sum(math.log2(len(each)) for each in (*program.spans[:6], *program.listed.values()))
        few = len(program.spans) < 6 and cases <= math.log2(tuning.FEW_CASES)
        large = program.size > tuning.LARGE and not program.monotone
        return few or large or self.pool.idle or self.budget.work > tuning.HEAD_START

    def share(self) -> float:
        program, gap = self.program, self.incumbent.gap
        if gap < tuning.SMALL_GAP and self.work < tuning.LONG_TRIAL:
            return tuning.ALONE
        if not program.atoms:
            trial = tuning.FAIR_TRIAL if gap < tuning.WIDE_GAP else tuning.QUICK_PROOF / 2
            on_trial = self.work < (tuning.LONG_TRIAL if gap < tuning.NEAR_GAP else trial)
            return tuning.LEADING if on_trial or not self.incumbent.solution else tuning.KEEN / 3
        if program.size > tuning.LARGE:  # SCIP's points come later than those of the heuristics
            return tuning.KEEN / 2 if gap < tuning.NEAR_GAP else tuning.ASIDE
        if gap < tuning.NEAR_GAP:
            return tuning.LEADING
        hopeless = tuning.WIDE_GAP < gap < math.inf and self.work > tuning.QUICK_PROOF / 3
        return tuning.ASIDE if hopeless else tuning.KEEN / 2

    def turns(self) -> Iterator[None]:
        incumbent, gap = self.incumbent, math.inf
        if self.program.atoms and not self.local.has("SCIP"):
            return
        for _ in self._proof.steps():
            if incumbent.gap < min(0.8 * gap, tuning.NEAR_GAP):  # a proof is drawing near
                gap, incumbent.improved_at = incumbent.gap, self.budget.work
            yield
        if failure := self._proof.failure:
            incumbent.notes.append(f"{failure}; the search went on without it")
