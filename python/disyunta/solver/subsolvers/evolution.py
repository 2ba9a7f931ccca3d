"""The evolutionary search: build a solution, walk from it until it stalls, and breed the next."""

from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import count
from math import inf

from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.starts import anywhere
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.probing import probe
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.dive import Diver
from disyunta.solver.search.feasibility import approach
from disyunta.solver.search.move import Move
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.population import Population
from disyunta.solver.search.scheduler import Scheduler
from disyunta.solver.search.tactics import Task
from disyunta.solver.search.walk import Walk
from disyunta.solver.subsolvers.direct_search import DirectSearch
from disyunta.solver.subsolvers.flip import Flip
from disyunta.solver.subsolvers.lns import Lns
from disyunta.solver.subsolvers.restart import Restart
from disyunta.solver.subsolvers.scan import Scan

_TURN = 10_000


def _ruler(count: int) -> int:
    """Return 1, 2, 1, 4, 1, 2, 1, 8, …: mostly short tries, and now and then a long one."""
    return count & -count


class Evolution:
    """A Subsolver that dives, and shares out the steps of its walks among the moves."""

    name = "dive"

    def __init__(self, propagator: Propagator, local: LocalSolver) -> None:
        self._propagator, self._local = propagator, local
        self.incumbent, self.program = local.incumbent, local.program
        self.budget, self.rng = local.budget, local.rng
        self.weight = 1.0
        self.genes = 0
        self.swept = False
        """Whether it has been through every selection that the bounds leave."""
        self._steps = self._search()

    @cached_property
    def diver(self) -> Diver | None:
        """None if the bounds alone rule everything out."""
        propagator, local = self._propagator, self._local
        root = propagator.root()
        presolved = root and probe(self.program, propagator, root)
        if presolved is None:
            return None
        return Diver(propagator, Relaxation(local.matrix, presolved, self.budget), local, self.rng)

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        assert self.diver is not None
        clauses, relaxation = self._propagator.clauses, self.diver.relaxation
        return Neighbourhoods(self.incumbent.model, clauses, relaxation, self.rng)

    def step(self) -> None:
        end = self.budget.work + _TURN
        while self.weight and self.budget.work < end:
            self.budget.spend(1)
            finished = next(self._steps, True) is not None
            if finished or not self.diver or self.diver.exhausted:
                self.weight = 0.0
                self.swept = True
            else:
                self.swept = self.diver.swept

    def _search(self) -> Iterator[None]:
        if (diver := self.diver) is None:
            return
        program, incumbent, neighbourhoods = self.program, self.incumbent, self.neighbourhoods
        self.genes = genes = len(neighbourhoods.genes)
        walk = Walk(program, self.rng)
        lns = Lns(diver, neighbourhoods, walk)
        population = Population(diver, neighbourhoods, lns.some_genes)
        scheduler = Scheduler(self._moves(diver, walk, lns), incumbent)
        if not program.steps:  # whose rows leave out a sliver
            incumbent.claim("ranges", diver.relaxation.root.span(program.objective)[0])
        current = yield from self._first_solution(diver)
        for walks in count(1):
            began = self.budget.work
            walk.begin(current)
            variables = min(3 * program.variables, 20)
            while walk.failures < min(10 + max(genes, variables * diver.experience.nonconvex), 100):
                if not scheduler.step():
                    break
                paused, best = self.budget.work, incumbent.solution
                yield
                began += self.budget.work - paused
                if incumbent.solution and incumbent.solution is not best:  # another's, and better
                    walk.begin(incumbent.solution)
            assert walk.best and incumbent.solution
            incumbent.finder = self.name
            population.admit(walk.best)
            if walks == 1 and not program.steps and not program.monotone:
                incumbent.claim("relaxation", diver.relaxation.root_bound())
            found = yield from self._sweep(
                diver, walk.best, (self.budget.work - began) * _ruler(walks)
            )
            yield
            current = found or population.offspring(incumbent.solution, self._building_work(diver))

    def _moves(self, diver: Diver, walk: Walk, lns: Lns) -> Iterator[Move]:
        program, neighbourhoods = self.program, self.neighbourhoods
        if self.genes:
            yield from (lns, Flip(diver, neighbourhoods, walk))
        yield Restart(diver, neighbourhoods, walk)
        if not program.has_functions and self.budget.limits.max_evaluations is None:
            yield Scan(diver, neighbourhoods, walk)
        if program.has_functions or neighbourhoods.integers:
            yield DirectSearch(diver, neighbourhoods, walk)

    def _sweep(
        self, diver: Diver, near: Solution, work: float
    ) -> Generator[None, None, Solution | None]:
        """Dive with all genes free, which can end a small problem, for a share of ``work``."""
        work *= 0.1 + 20 / (10 + self.genes)
        work *= 0.1 if diver.experience.nonconvex else 1
        bar = self.program.better_than(self.incumbent.best)
        outcome = yield from diver.dive_in_steps(
            Task(Decision(), bar, diver.effort + work, near.values)
        )
        return outcome.solution

    def _building_work(self, diver: Diver) -> float:
        return diver.effort + 300 * self.genes

    def _first_solution(self, diver: Diver) -> Generator[None, None, Solution]:
        incumbent, program, rng, attempt = self.incumbent, self.program, self.rng, 0
        while incumbent.solution is None:
            attempt += 1
            nonconvex = diver.experience.nonconvex
            start = anywhere(program, rng) if nonconvex and attempt % 3 == 2 else None
            task = Task(Decision(), inf, self._building_work(diver) * _ruler(attempt), start=start)
            yield from diver.dive_in_steps(task)
            yield
            due = attempt.bit_count() == 1 or (nonconvex and attempt % 3 == 0)
            if incumbent.solution is None and due:
                approach(incumbent, self._propagator, rng, anywhere(program, rng))
        return incumbent.solution
