"""One run of a method on a model: what every method begins and ends with."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from disyunta.errors import EngineError, InputError, require_extra
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.logic import Contradiction
from disyunta.solver import hybrid
from disyunta.solver.backends import highs
from disyunta.solver.budget import Budget, Limits, Stop
from disyunta.solver.exact.proof import Proof
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.starts import anywhere
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import Program
from disyunta.solver.program.scaling import scale
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.result import SolveResult
from disyunta.solver.rng import Rng
from disyunta.solver.search.feasibility import approach, valid_selection
from disyunta.solver.search.warm_start import begin_from
from disyunta.solver.start import Start, read_start
from disyunta.solver.workers.pool import Pool

_CLOSEST_TRIES = 6


class Options(NamedTuple):
    """What ``solve`` was asked, but for the limits."""

    method: str
    seed: int
    certify: bool = False
    start: Start | None = None
    jobs: int | None = None
    scheduler: str | None = None
    sizes: Sequence[float] = ()
    """The variables' sizes, where a point has shown them."""


def run(model: Model, options: Options, limits: Limits) -> tuple[SolveResult, list[str]]:
    """Return the result, and what the user is to be warned of."""
    spare = (limits.time_limit or 0.0) / 2 * options.certify
    if options.certify:
        limits = limits._replace(time_limit=spare or None, patient=False)
    wants_proof = options.certify or options.method != "hybrid"
    budget = Budget(model, limits)
    with np.errstate(all="ignore"), highs.own_scheduler():
        matrix = scale(Matrix(lower_model(model, budget.call)), options.sizes)
        if wants_proof:
            _require_solver(matrix.program)
        budget.reserve_recheck()
        incumbent = Incumbent(model, matrix, budget, options.seed, options.method)
        methods = _Methods(incumbent, options)
        if options.method == "hybrid":
            stopped = _until_stopped(methods.hybrid)
            if options.certify and stopped not in ("proof", "interrupted", "callback"):
                budget.extend(spare)
                later = _until_stopped(methods.certify)
                stopped = stopped if later == "converged" else later
            if stopped in ("proof", "converged") and incumbent.solution is None:
                _until_stopped(methods.closest)
            result = incumbent.result(stopped)
        else:
            result = methods.exact()
    if wants_proof and result.stopped == "converged" and result.feasible:
        sizes = incumbent.better_sizes()
        if sizes and not options.sizes:
            return _again(model, options._replace(sizes=sizes), result, budget.seconds_left)
        if not incumbent.notes:
            incumbent.notes.append("the answer has no proof: the solver's tolerances leave a gap")
    if incumbent.missing and result.stopped not in ("proof", "target"):
        solvers = " and ".join(dict.fromkeys(incumbent.missing))
        advice = 'in the source folder, run pip install ".[solvers]"'
        incumbent.notes.append(f"{solvers} would help on this problem: {advice}")
    return result, incumbent.notes


def _again(
    model: Model, options: Options, first: SolveResult, seconds: float
) -> tuple[SolveResult, list[str]]:
    """Try for a proof once more, from the first result's point."""
    method = "bigm" if options.certify else options.method
    options = options._replace(method=method, certify=False, start=read_start(model, first))
    limits = Limits(perf_counter(), seconds if seconds < inf else None)
    try:
        second, notes = run(model, options, limits)
    except (InputError, EngineError) as error:
        return first, [f"the answer has no proof: {error}"]
    if not second.feasible:
        return first, notes
    return replace(
        second,
        method=first.method,
        evaluations=first.evaluations,
        seconds=first.seconds + second.seconds,
        found_by=first.found_by if second.x == first.x else second.found_by,
    ), notes


def _require_solver(program: Program) -> None:
    if program.atoms:  # the extra "solvers" has SCIP too, among heavier things
        require_extra("pyomo", "a proof for a nonlinear problem", "pyscipopt")


def _until_stopped(work: Callable[[], object]) -> str:
    try:
        work()
    except Stop as stop:
        return str(stop.args[0])
    except KeyboardInterrupt:
        return "interrupted"
    return "converged"


class _Methods:
    def __init__(self, incumbent: Incumbent, options: Options) -> None:
        self.incumbent, self.options = incumbent, options
        self.model, self.program, self.budget = incumbent.model, incumbent.program, incumbent.budget
        self.local = LocalSolver(incumbent.matrix, incumbent, self.budget, Rng(options.seed))
        self.proof: Proof | None = None

    @cached_property
    def propagator(self) -> Propagator:
        return Propagator.of(self.model, self.program, self.budget)

    def hybrid(self) -> None:
        self.incumbent.fallback = tuple(span[0] for span in self.model.spans)
        self._begin()
        self.incumbent.fallback = self._valid_selection()
        with self._pool() as pool:
            hybrid.search(self.propagator, self.local, pool)

    def closest(self) -> None:
        """Give a search that has found no solution the closest point that it can."""
        program, rng = self.program, self.local.rng
        for attempt in range(_CLOSEST_TRIES):
            start = anywhere(program, rng) if attempt else program.default_point
            if approach(self.incumbent, self.propagator, rng, start):
                break

    def certify(self) -> None:
        """Whatever becomes of the solver, the hybrid's point stays."""
        try:
            self._prove("bigm")
        except (InputError, EngineError) as error:
            self.incumbent.notes.append(f"the answer has no proof: {error}")

    def exact(self) -> SolveResult:
        def work() -> None:
            self._begin()
            self._prove(self.options.method)

        result = self.incumbent.result(_until_stopped(work))
        result = replace(result, evaluations=self.proof.nodes if self.proof else 0)
        if result.status == "infeasible" and self.model.logic:
            try:
                _until_stopped(self._valid_selection)
            except Contradiction as error:
                return replace(result, violations=[str(error)])
        return result

    def _begin(self) -> None:
        if self.options.start:
            begin_from(self.options.start, self.propagator, self.local)
        self.budget.spend(0)

    def _valid_selection(self) -> tuple[int, ...]:
        prices = np.zeros(len(self.program.disjunction_of))
        return valid_selection(self.model, self.propagator, prices)

    def _pool(self) -> Pool:
        return Pool(self.budget, self.options.jobs, self.options.scheduler)

    def _prove(self, method: str) -> None:
        incumbent = self.incumbent
        with self._pool() as pool:
            pool.idle = True
            self.proof = proof = Proof(self.propagator, self.local, pool, method)
            try:
                for _ in proof.steps():
                    pass
            finally:
                if proof.obstacle and not incumbent.judgement().final:
                    incumbent.notes.append(f"the solver's bound is no proof: {proof.obstacle}")
        if proof.failure:
            if incumbent.solution is None or self.options.certify:
                raise EngineError(proof.failure)
            incumbent.notes.append(f"the answer has no proof: {proof.failure}")
