"""The search: build a solution, walk from it until it stalls, and breed the next from the best."""

import warnings
from math import inf
from typing import NoReturn

import numpy as np

from disyunta.hybrid import closest, highs, local
from disyunta.hybrid.branching import Decision
from disyunta.hybrid.dive import Diver, Outcome
from disyunta.hybrid.evaluation import with_kinks
from disyunta.hybrid.ledger import Ledger, Limits, Stop
from disyunta.hybrid.linear import Enumeration
from disyunta.hybrid.neighbourhoods import Neighbourhoods
from disyunta.hybrid.program import Solution
from disyunta.hybrid.tactics import Task
from disyunta.hybrid.walk import Walker
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats
from disyunta.model.frozen import Model
from disyunta.solver.result import SolveResult

_POPULATION = 6
_NEW, _CROSSED = 0.25, 0.4  # shares of the offspring; the rest are shaken


def solve_hybrid(model: Model, seed: int, limits: Limits) -> SolveResult:
    """Search until a limit or the search's own judgement ends it, and return the best point."""
    ledger = Ledger(model, seed, limits)
    with np.errstate(all="ignore"), warnings.catch_warnings(), highs.own_scheduler():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        try:
            _begin(Workshop(model, ledger))
        except Stop as stop:
            return ledger.close(stop.args[0])
        except KeyboardInterrupt:
            return ledger.close("interrupted")


def _begin(shop: Workshop) -> NoReturn:
    selection = closest.valid_selection(shop, np.zeros(len(shop.program.disjunction_of)))
    shop.ledger.fall_back_on(selection)
    enumeration = Enumeration(shop)
    enumeration.advance()
    if shop.ledger.infeasible or shop.findings is None:
        _give_up(shop)
    _Search(shop, enumeration).run()


def _give_up(shop: Workshop) -> NoReturn:
    """End a search that has ruled out every selection, with the closest point it can find."""
    for attempt in range(6):
        if closest.approach(shop, _anywhere(shop) if attempt else shop.home):
            break
    raise Stop("proof" if shop.ledger.infeasible and shop.ledger.best == inf else "converged")


def _anywhere(shop: Workshop) -> Floats:
    lower, upper = np.array(shop.program.lower), np.array(shop.program.upper)
    return with_kinks(shop.program, local.scatter(shop.home, lower, upper, 1.0, shop.draw))


def _ruler(count: int) -> int:
    """Return 1, 2, 1, 4, 1, 2, 1, 8, …: mostly short tries, and now and then a long one."""
    return count & -count


class _Search:
    def __init__(self, shop: Workshop, enumeration: Enumeration) -> None:
        self.shop, self.ledger, self.draw = shop, shop.ledger, shop.draw
        self.enumeration = enumeration
        self.diver, self.hoods = Diver(shop), Neighbourhoods(shop)
        self.experience = self.diver.experience
        self.walker = Walker(self.diver, self.hoods, self._dive)
        self.population: list[Solution] = []
        self.best: Solution | None = None
        self.swept = False
        """Whether a dive has been through every selection that the bounds leave."""

    def run(self) -> NoReturn:
        current = self._note(self.enumeration.best) or self._first_solution()
        walks = 0
        while True:
            walks += 1
            began = self.ledger.work
            current = self.walker.walk(current)
            self._admit(self._note(current) or current)
            found = self._try_everything(current, (self.ledger.work - began) * _ruler(walks))
            self.enumeration.advance()
            self._note(self.enumeration.best)
            current = found or self._offspring()

    def _try_everything(self, near: Solution, work: float) -> Solution | None:
        """Dive with all genes free, which can end a small problem, for a share of ``work``."""
        work *= 0.1 + 20 / (10 + len(self.hoods.genes))
        work *= 0.1 if self.experience.guessing else 1
        task = Task(Decision(), self._bar(), self.walker.effort + work, near.values)
        return self._dive(task).solution

    def _note(self, solution: Solution | None) -> Solution | None:
        if solution and (self.best is None or solution.objective < self.best.objective):
            self.best = solution
        return solution

    def _bar(self) -> float:
        return self.shop.program.better_than(self.best.objective) if self.best else inf

    def _dive(self, task: Task) -> Outcome:
        self._check_patience()
        outcome = self.diver.dive(task)
        self._note(outcome.solution)
        if not any(task.decision) and outcome.finished and task.cutoff >= self._bar():
            self.swept = True
            if outcome.exact and self.best is None:
                _give_up(self.shop)
            if outcome.exact:
                raise Stop("converged")
        return outcome

    def _check_patience(self) -> None:
        """Stop when the search has gone on long enough without improving."""
        limits = self.ledger.limits
        timed = limits.time_limit is not None and limits.patient
        if timed and not self.swept:
            return
        size = len(self.hoods.genes) + self.shop.program.width
        patience = min(600_000 + 40_000 * size, 6_000_000)
        patience = max(patience, min(self.ledger.improved_at, 30_000_000))
        if timed:
            patience *= 20
        elif limits.target is not None or limits.max_evaluations is not None:
            patience *= 8
        elif self.best is None:
            patience *= 3
        if self.ledger.work > self.ledger.improved_at + patience:
            raise Stop("converged")

    @property
    def _building_work(self) -> float:
        return self.walker.effort + 300 * len(self.hoods.genes)

    def _first_solution(self) -> Solution:
        attempt = 0
        while self.best is None:
            attempt += 1
            guessing = self.experience.guessing
            start = _anywhere(self.shop) if guessing and attempt % 3 == 2 else None
            self._dive(Task(Decision(), inf, self._building_work * _ruler(attempt), start=start))
            if self.best is None and (attempt.bit_count() == 1 or (guessing and attempt % 3 == 0)):
                self._note(closest.approach(self.shop, _anywhere(self.shop)))
            if self.best is None and attempt % 16 == 0:
                self.enumeration.advance()
                self._note(self.enumeration.best)
                if self.ledger.infeasible:
                    _give_up(self.shop)
        return self.best

    def _admit(self, solution: Solution) -> None:
        """Add a solution to the population, which keeps only the better of two that are alike."""
        members = sorted([solution, *self.population], key=lambda each: each.objective)
        twins = [
            each for each in members if each is solution or not self.hoods.differing(each, solution)
        ]
        kept = [each for each in members if not any(each is twin for twin in twins[1:])]
        self.population = (kept or twins)[:_POPULATION]

    def _offspring(self) -> Solution:
        """Return where to walk from next: a new solution, a child of two, or a shaken one."""
        assert self.best is not None
        draw, hoods, work = self.draw, self.hoods, self._building_work
        pair = draw.choices([self.best, *self.population], k=2)
        parent, kind = min(pair, key=lambda each: each.objective), draw.random()
        if kind < _NEW or not hoods.genes:
            scattered = self.experience.guessing and draw.random() < 0.7
            task = Task(Decision(), inf, work, start=_anywhere(self.shop) if scattered else None)
            return self._dive(task).solution or parent
        mate = draw.choice(self.population)
        free = hoods.differing(mate, parent) if kind < _NEW + _CROSSED else []
        shaken = self.walker.some_genes(parent, 1 if free else 3)
        decision = hoods.keep_others(parent, shaken + free).plus(hoods.change(parent, shaken[0]))
        return self._dive(Task(decision, inf, work, parent.values)).solution or parent
