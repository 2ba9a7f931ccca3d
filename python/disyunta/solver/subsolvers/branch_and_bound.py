"""HiGHS or SCIP on the whole problem, in its big-M form."""

import math
from collections.abc import Iterator

from disyunta.errors import InputError
from disyunta.solver.exact.proof import Proof
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.workers.pool import Pool

_FEW_CASES = 32
_LARGE = 5000  # coefficients
_HEAD_START = 150_000  # the work after which the search alone has solved most small problems
_SCIP_HEAD_START = 1_500_000
_SCIP_SIZE = 150
_TRIAL = 1_000_000  # the least work by which the solver's bound is judged


class BranchAndBound(Delegate):
    """It gets most of the work while its bound is near the incumbent, and little otherwise."""

    def __init__(self, propagator: Propagator, local: LocalSolver, pool: Pool) -> None:
        super().__init__(local.incumbent, pool)
        self._proof = Proof(propagator, local, pool, "bigm")
        self.name = self._proof.solver
        self._work, self._gap = 0, math.inf

    def is_due(self) -> bool:
        program, work = self.program, self.budget.work
        if program.atoms:
            return program.size > _LARGE or (program.size > _SCIP_SIZE and work > _SCIP_HEAD_START)
        cases = sum(math.log2(len(each)) for each in (*program.spans[:6], *program.listed.values()))
        few = len(program.spans) < 6 and cases <= math.log2(_FEW_CASES)
        large = program.size > _LARGE and not program.monotone
        return few or large or self.pool.idle or work > _HEAD_START

    def share(self) -> float:
        gap, program = self.incumbent.gap, self.program
        if program.atoms:
            hopeless = self._work > _TRIAL / 3 and self.incumbent.solution and gap > 0.5
            return 2.0 if gap < 0.1 else 0.3 if hopeless else 1.0
        if self.incumbent.solution is None or self._work < _TRIAL + 30 * program.size:
            return 1.0 if program.monotone else 10.0
        return 20.0 if gap < 0.05 else 3.0 if gap < 0.15 else 0.3

    def turns(self) -> Iterator[None]:
        incumbent, proof, budget = self.incumbent, self._proof, self.budget
        if self.program.atoms and not self.is_installed("SCIP"):
            return
        began = budget.work
        try:
            for _ in proof.steps():
                self._work += budget.work - began
                if incumbent.gap < min(0.8 * self._gap, 0.1):  # a proof is drawing near
                    self._gap, incumbent.improved_at = incumbent.gap, budget.work
                yield
                began = budget.work
        except InputError:  # it has no form that the solver takes
            return
        if proof.failure:
            incumbent.notes.append(f"{proof.failure}; the search went on without it")
