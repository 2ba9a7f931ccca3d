"""The hybrid method: build a solution, walk from it until it stalls, and breed the next."""

import warnings
from math import inf
from typing import NoReturn

import numpy as np

from disyunta.model.frozen import Model
from disyunta.solver.backends import highs
from disyunta.solver.budget import Budget, Limits, Stop
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.starts import anywhere
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.clauses import Clauses
from disyunta.solver.propagation.probing import probe
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.result import SolveResult
from disyunta.solver.rng import Rng
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.dive import Diver, Outcome
from disyunta.solver.search.enumeration import Enumeration
from disyunta.solver.search.feasibility import approach, valid_selection
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.population import Population
from disyunta.solver.search.scheduler import Scheduler, Subsolver
from disyunta.solver.search.tactics import Task
from disyunta.solver.search.walk import Walk
from disyunta.solver.subsolvers.direct_search import DirectSearch
from disyunta.solver.subsolvers.flip import Flip
from disyunta.solver.subsolvers.lns import Lns
from disyunta.solver.subsolvers.restart import Restart
from disyunta.solver.subsolvers.scan import Scan


def solve_hybrid(model: Model, seed: int, limits: Limits) -> SolveResult:
    """Search until a limit or the search's own judgement ends it, and return the best point."""
    budget = Budget(model, limits)
    with np.errstate(all="ignore"), warnings.catch_warnings(), highs.own_scheduler():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        incumbent = Incumbent(model, Matrix(lower_model(model, budget.call)), budget, seed)
        try:
            budget.reserve_recheck()
            budget.spend(0)
            _Search(model, incumbent, Rng(seed)).run()
        except Stop as stop:
            return incumbent.close(stop.args[0])
        except KeyboardInterrupt:
            return incumbent.close("interrupted")


def _ruler(count: int) -> int:
    """Return 1, 2, 1, 4, 1, 2, 1, 8, …: mostly short tries, and now and then a long one."""
    return count & -count


class _Search:
    def __init__(self, model: Model, incumbent: Incumbent, rng: Rng) -> None:
        self.incumbent, self.rng = incumbent, rng
        self.program, self.budget = program, budget = incumbent.program, incumbent.budget
        clauses = Clauses(model, program, model.logic)
        self.propagator = propagator = Propagator(program, clauses, budget)
        budget.spend(0)
        prices = np.zeros(len(program.disjunction_of))
        incumbent.fall_back_on(valid_selection(model, propagator, prices))
        self.enumeration = Enumeration(incumbent)
        self.enumeration.advance()
        root = None if incumbent.infeasible else propagator.root()
        presolved = root and probe(program, propagator, root)
        if presolved is None:
            self._give_up()
        relaxation = Relaxation(incumbent.matrix, presolved, budget)
        local = LocalSolver(incumbent.matrix, incumbent, budget, rng)
        self.diver = diver = Diver(propagator, relaxation, local, rng)
        diver.watchers.append(self._watch)
        self.experience = diver.experience
        self.neighbourhoods = neighbourhoods = Neighbourhoods(model, clauses, relaxation, rng)
        self.genes = len(neighbourhoods.genes)
        self.walk = Walk(program, rng)
        self.lns = Lns(diver, neighbourhoods, self.walk)
        self.population = Population(diver, neighbourhoods, self.lns.some_genes)
        subsolvers: list[Subsolver] = [Restart(diver, neighbourhoods)]
        if not program.has_functions and budget.limits.max_evaluations is None:
            subsolvers.append(Scan(model, diver, neighbourhoods))
        if program.has_functions or neighbourhoods.integers:
            subsolvers.append(DirectSearch(diver, neighbourhoods))
        if self.genes:
            subsolvers += [Flip(diver, neighbourhoods), self.lns]
        self.scheduler = Scheduler(subsolvers, budget, rng)
        self.best: Solution | None = None
        self.swept = False
        """Whether a dive has been through every selection that the bounds leave."""

    def run(self) -> NoReturn:
        current = self._note(self.enumeration.best) or self._first_solution()
        walks = 0
        while True:
            walks += 1
            began = self.budget.work
            current = self._walk_from(current)
            self.population.admit(self._note(current) or current)
            found = self._try_everything(current, (self.budget.work - began) * _ruler(walks))
            self.enumeration.advance()
            self._note(self.enumeration.best)
            assert self.best is not None
            current = found or self.population.offspring(self.best, self._building_work)

    def _walk_from(self, start: Solution) -> Solution:
        walk = self.walk
        walk.begin(start)
        while walk.current and walk.failures < self._patience:
            if self.experience.nonconvex:
                effort = self.diver.effort
                found, spent = self.scheduler.step(walk.current, walk.record, effort)
                walk.step(found, min(max(spent / effort, 0.1), 1.0))
            else:
                walk.step(self.lns.improve(walk.current) if self.genes else None, 1.0)
        return walk.best or start

    @property
    def _patience(self) -> int:
        """How many moves in a row may fail before a walk ends."""
        variables = min(3 * self.program.variables, 20) * self.experience.nonconvex
        return min(10 + max(self.genes, variables), 100)

    def _give_up(self) -> NoReturn:
        """End a search that has ruled out every selection, with the closest point it can find."""
        incumbent, program = self.incumbent, self.program
        for attempt in range(6):
            start = anywhere(program, self.rng) if attempt else program.default_point
            if approach(incumbent, self.propagator, self.rng, start):
                break
        raise Stop("proof" if incumbent.infeasible and incumbent.best == inf else "converged")

    def _try_everything(self, near: Solution, work: float) -> Solution | None:
        """Dive with all genes free, which can end a small problem, for a share of ``work``."""
        work *= 0.1 + 20 / (10 + self.genes)
        work *= 0.1 if self.experience.nonconvex else 1
        task = Task(Decision(), self._bar(), self.diver.effort + work, near.values)
        return self.diver.dive(task).solution

    def _note(self, solution: Solution | None) -> Solution | None:
        if solution and (self.best is None or solution.objective < self.best.objective):
            self.best = solution
        return solution

    def _bar(self) -> float:
        return self.program.better_than(self.best.objective) if self.best else inf

    def _watch(self, task: Task, outcome: Outcome) -> None:
        self._note(outcome.solution)
        if not any(task.decision) and outcome.finished and task.cutoff >= self._bar():
            self.swept = True
            if outcome.exact and self.best is None:
                self._give_up()
            if outcome.exact:
                raise Stop("converged")
        self._check_patience()

    def _check_patience(self) -> None:
        """Stop when the search has gone on long enough without improving."""
        limits, improved_at = self.budget.limits, self.incumbent.improved_at
        timed = limits.time_limit is not None and limits.patient
        if timed and not self.swept:
            return
        patience = min(600_000 + 40_000 * (self.genes + self.program.width), 6_000_000)
        patience = max(patience, min(improved_at, 30_000_000))
        if timed:
            patience *= 20
        elif limits.target is not None or limits.max_evaluations is not None:
            patience *= 8
        elif self.best is None:
            patience *= 3
        if self.budget.work > improved_at + patience:
            raise Stop("converged")

    @property
    def _building_work(self) -> float:
        return self.diver.effort + 300 * self.genes

    def _first_solution(self) -> Solution:
        attempt, program, rng = 0, self.program, self.rng
        while self.best is None:
            attempt += 1
            nonconvex = self.experience.nonconvex
            start = anywhere(program, rng) if nonconvex and attempt % 3 == 2 else None
            work = self._building_work * _ruler(attempt)
            self.diver.dive(Task(Decision(), inf, work, start=start))
            if self.best is None and (attempt.bit_count() == 1 or (nonconvex and attempt % 3 == 0)):
                self._note(approach(self.incumbent, self.propagator, rng, anywhere(program, rng)))
            if self.best is None and attempt % 16 == 0:
                self.enumeration.advance()
                self._note(self.enumeration.best)
                if self.incumbent.infeasible:
                    self._give_up()
        return self.best
