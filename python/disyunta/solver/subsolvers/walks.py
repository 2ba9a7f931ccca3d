"""The search of our own: build a solution, walk from it until that stalls, and begin again."""

from collections.abc import Generator, Iterator
from itertools import count
from math import inf

from disyunta.solver import tuning
from disyunta.solver.local.starts import anywhere
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.probing import probe
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.search.branching import Decision
from disyunta.solver.search.delegate import Delegate
from disyunta.solver.search.dive import Diver, Task
from disyunta.solver.search.neighbourhoods import Neighbourhoods
from disyunta.solver.search.scheduler import Scheduler
from disyunta.solver.search.walk import Walk
from disyunta.solver.subsolvers.alternation import Alternation
from disyunta.solver.subsolvers.direct_search import DirectSearch
from disyunta.solver.subsolvers.jumps import Flip, Restart
from disyunta.solver.subsolvers.lns import Lns


def _ruler(count: int) -> int:
    """Return 1, 2, 1, 4, 1, 2, 1, 8, …: mostly short tries, and now and then a long one."""
    return count & -count


class Walks(Delegate):
    """Dives, and shares out the steps of each walk among the moves."""

    name = "dive"
    swept = False
    """Whether it has been through every selection that the bounds leave."""

    def is_due(self) -> bool:
        return True

    def share(self) -> float:
        if self.program.atoms or self.pool.idle:
            return 1.0
        if self.incumbent.gap > tuning.WIDE_GAP and self.program.size < tuning.HUGE:
            return self.fading(tuning.KEEN, tuning.DROUGHT / 3)
        return self.fading(1.0, tuning.TURN)

    def turns(self) -> Iterator[None]:
        propagator, budget = self.propagator, self.budget
        root = propagator.root()
        if presolved := root and probe(self.local.matrix, propagator, root):
            diver = Diver(propagator, Relaxation(self.local.matrix, presolved, budget), self.local)
            end = budget.work + tuning.WALK_TURN
            for _ in self._search(diver):
                budget.spend(1)
                if diver.exhausted:
                    break
                if budget.work >= end:
                    self.swept = diver.swept
                    yield
                    end = budget.work + tuning.WALK_TURN
        self.swept = True

    def _search(self, diver: Diver) -> Iterator[None]:
        program, incumbent, budget = self.program, self.incumbent, self.budget
        neighbourhoods = Neighbourhoods(self.propagator, self.local, diver.relaxation.root)
        genes = len(neighbourhoods.genes)
        building = diver.effort + 300 * genes  # the work of a dive for a new solution
        walk = Walk(diver, neighbourhoods)
        moves = [Lns, Flip] * bool(genes) + [Restart]
        moves += [DirectSearch] * bool(program.has_functions or neighbourhoods.integers)
        scheduler = Scheduler([move(walk) for move in moves], incumbent)
        if not program.steps:  # whose rows leave out a sliver
            incumbent.claim("ranges", diver.relaxation.root.span(program.objective)[0])
        current = yield from self._first_solution(diver, building)
        for walks in count(1):
            began = budget.work
            walk.begin(current)
            variables = min(3 * program.variables, 20)
            while walk.failures < min(10 + max(genes, variables * diver.nonconvex), 100):
                if not scheduler.step():
                    break
                paused, best = budget.work, incumbent.solution
                yield
                began += budget.work - paused
                if incumbent.solution and incumbent.solution is not best:  # another's, and better
                    walk.begin(incumbent.solution)
            assert walk.best
            incumbent.finder = self.name
            if walks == 1 and not program.steps and not program.monotone:
                incumbent.claim("relaxation", diver.relaxation.root_bound())
            # A dive with all genes free, which can end a small problem, gets a share of the work.
            share = _ruler(walks) * (0.1 + 20 / (10 + genes)) * (0.1 if diver.nonconvex else 1)
            work = diver.effort + share * (budget.work - began)
            bar = program.better_than(incumbent.best)
            outcome = yield from diver.dive_in_steps(Task(Decision(), bar, work, walk.best.values))
            yield
            current = outcome.solution or self._afresh(diver, building + diver.effort) or walk.best

    def _afresh(self, diver: Diver, work: float) -> Solution | None:
        rng = self.local.rng
        start = anywhere(self.program, rng) if diver.nonconvex and rng.random() < 0.7 else None
        return diver.dive(Task(Decision(), inf, work, start=start)).solution

    def _first_solution(self, diver: Diver, building: float) -> Generator[None, None, Solution]:
        incumbent, program, rng, attempt = self.incumbent, self.program, diver.rng, 0
        alternation = Alternation(self.propagator, self.local, self.pool)
        while incumbent.solution is None:
            attempt += 1
            start = anywhere(program, rng) if diver.nonconvex and attempt % 3 == 2 else None
            work = building * _ruler(attempt)
            yield from diver.dive_in_steps(Task(Decision(), inf, work, start=start))
            yield
            due = attempt.bit_count() == 1 or (diver.nonconvex and attempt % 3 == 0)
            if incumbent.solution is None and due:
                yield from alternation.descend(anywhere(program, rng))
        return incumbent.solution
