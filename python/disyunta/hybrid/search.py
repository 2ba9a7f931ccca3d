"""The search: build a solution, improve it part by part, and breed from the best when it stalls."""

import math
import warnings
from dataclasses import dataclass
from math import inf

import numpy as np

from disyunta.hybrid import closest, highs, local
from disyunta.hybrid.branching import Decision, P
from disyunta.hybrid.dive import Diver, Outcome
from disyunta.hybrid.enumeration import Enumeration
from disyunta.hybrid.ledger import Ledger, Limits, Stop
from disyunta.hybrid.neighbourhoods import Neighbourhoods, Picker
from disyunta.hybrid.program import Solution
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats
from disyunta.model.frozen import Model
from disyunta.solve_result import SolveResult

_POPULATION = 6
EFF, KICK, STALL, THR, WHOLE = (
    P("EFF", 1),
    P("KICK", 0.5),
    P("STALL", 1),
    P("THR", 0.01),
    P("WHOLE", 0.2),
)
DEBUG = P("DEBUG", 0)


def solve_hybrid(model: Model, seed: int, limits: Limits) -> SolveResult:
    """Search until a limit or the search's own judgement ends it, and return the best point."""
    ledger = Ledger(model, seed, limits)
    stopped = "converged"
    with np.errstate(all="ignore"), warnings.catch_warnings(), highs.own_scheduler():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        try:
            _Search(Workshop(model, ledger)).run()
        except Stop as stop:
            stopped = stop.args[0]
        except KeyboardInterrupt:
            stopped = "interrupted"
    return ledger.close(stopped)


@dataclass
class _Move:
    """A way to pick genes, with the size that suits it and how well it has paid."""

    pick: Picker
    kicks: bool
    size: float
    gain: float = 1.0
    work: float = 0.0


class _Search:
    def __init__(self, shop: Workshop) -> None:
        self.shop, self.ledger, self.draw, self.program = shop, shop.ledger, shop.draw, shop.program
        self.diver = Diver(shop)
        self.population: list[Solution] = []
        self.improved_at = 0
        self.best: Solution | None = None
        self.swept = False
        size = len(self.program.rows) + self.program.width
        self.least_effort = EFF * (8_000 + 10 * size)

    @property
    def effort(self) -> float:
        """The work of one dive."""
        return self.least_effort + P("LEAF", 5) * self.diver.refiner.typical_work

    def run(self) -> None:
        shop, ledger = self.shop, self.ledger
        selection = closest.valid_selection(shop, np.zeros(len(self.program.disjunction_of)))
        ledger.fallback = (ledger.fallback[0], selection[: len(shop.model.spans)])
        self.enumeration = Enumeration(shop)
        self.enumeration.advance()
        if ledger.infeasible or shop.findings is None:
            self._give_up()
        self.hoods = Neighbourhoods(shop)
        genes = len(self.hoods.genes)
        self.moves = [
            _Move(pick, kicks, min(genes, 4 + genes**0.5))
            for pick in self.hoods.pickers
            for kicks in (False, True)
        ]
        current = self._note(self.enumeration.best) or self._first_solution()
        while True:
            began = ledger.work
            current = self._improve(current)
            self._admit(self._note(self.enumeration.polish(current)) or current)
            self._whole(WHOLE * (ledger.work - began))
            self.enumeration.advance()
            self._note(self.enumeration.best)
            current = self._offspring()

    def _give_up(self) -> None:
        for attempt in range(6):
            if closest.approach(self.shop, self._anywhere() if attempt else self.shop.home):
                break
        raise Stop("proof" if self.ledger.infeasible and self.ledger.best == inf else "converged")

    def _anywhere(self) -> Floats:
        lower, upper = np.array(self.program.lower), np.array(self.program.upper)
        return local.scatter(self.shop.home, lower, upper, 1.0, self.draw)

    def _note(self, solution: Solution | None) -> Solution | None:
        if solution and (self.best is None or solution.objective < self.best.objective):
            if self.best is None or solution.objective < self.best.objective - 1e-6 * abs(
                solution.objective
            ):
                self.improved_at = self.ledger.work
            self.best = solution
            if DEBUG:
                print(
                    self.ledger.work,
                    round(-self.ledger.seconds_left + self.ledger.limits.time_limit, 3),
                    solution.objective,
                )
        return solution

    def _dive(
        self,
        decision: Decision,
        cutoff: float,
        work: float,
        near: Solution | None = None,
        start: Floats | None = None,
    ) -> Outcome:
        self._check_patience()
        if self.program.atoms:
            self.shop.relaxation.tidy()
        outcome = self.diver.dive(decision, cutoff, work, near and near.values, start)
        self._note(outcome.solution)
        whole = not decision.literals and not decision.limits
        if whole and outcome.finished and cutoff >= self._bar():
            self.swept = True
            if outcome.exact:
                if self.best is None:
                    self._give_up()
                raise Stop("converged")
        return outcome

    def _bar(self) -> float:
        return self.program.better_than(self.best.objective) if self.best else inf

    def _check_patience(self) -> None:
        """Stop when the search has gone on long enough without improving."""
        limits = self.ledger.limits
        genes = len(self.hoods.genes)
        patience = min(250_000 + 25_000 * (genes + self.program.width), 5_000_000)
        patience = max(patience, min(self.improved_at, 30_000_000)) * (1 if self.best else 3)
        timed = limits.time_limit is not None and limits.patient
        if timed and not self.swept:
            return
        if timed or limits.target is not None:
            patience *= 10
        if self.ledger.work > self.improved_at + patience:
            raise Stop("converged")

    def _first_solution(self) -> Solution:
        attempt = 0
        while self.best is None:
            attempt += 1
            work = (self.effort + 300 * len(self.hoods.genes)) * (attempt & -attempt)
            start = self._anywhere() if attempt % 3 == 2 and self.diver.guessing else None
            self._dive(Decision(), inf, work, start=start)
            if self.best is None and (
                attempt.bit_count() == 1 or (self.diver.guessing and attempt % 3 == 0)
            ):
                self._note(closest.approach(self.shop, self._anywhere()))
            if self.best is None and attempt % 16 == 0:
                self.enumeration.advance()
                self._note(self.enumeration.best)
                if self.ledger.infeasible:
                    self._give_up()
        return self.best

    def _whole(self, work: float) -> None:
        """Try for a better solution with every gene free."""
        self._dive(Decision(), self._bar(), max(work, self.effort), self.best)

    def _improve(self, current: Solution) -> Solution:
        """Return the best solution of a walk from ``current``, which ends when it stalls."""
        best, failures = current, 0
        patience = STALL * min(8 + len(self.hoods.genes), 100)
        while failures < patience:
            if self.diver.guessing and (not self.hoods.genes or self.draw.random() < 0.3):
                found = self._restart(current)
            elif self.hoods.genes:
                found = self._step(current, best)
            else:
                break
            current = found or current
            failures += 1
            if current.objective <= self.program.better_than(best.objective):
                best, failures = current, 0
        return best

    def _step(self, current: Solution, best: Solution) -> Solution | None:
        hoods, draw = self.hoods, self.draw
        weights = [
            (KICK if move.kicks else 1 - KICK) * move.gain / (move.work + 3 * self.effort)
            for move in self.moves
        ]
        (move,) = draw.choices(self.moves, weights)
        began = self.ledger.work
        hoods.study(current)
        first = hoods.binding_gene()
        free = move.pick(current, first, min(round(move.size), len(hoods.genes)))
        decision = hoods.keep_others(current, free, not hoods.disjunctions or draw.random() < 0.5)
        cutoff = self.program.better_than(current.objective)
        if move.kicks:
            forced = hoods.change(current, first)
            decision = Decision(
                [*decision.literals, *forced.literals], [*decision.limits, *forced.limits]
            )
            size = abs(best.objective - self.program.objective.constant)
            cutoff = max(
                current.objective + 1e-9 * size,
                best.objective - THR * size * math.log(1 - draw.random()),
            )
        outcome = self._dive(decision, cutoff, self.effort, current)
        move.size *= 1.08 if outcome.finished else 0.8
        move.size = min(max(move.size, 1.0), len(hoods.genes))
        found = outcome.solution
        paid = found is not None and found.objective <= self.program.better_than(current.objective)
        move.gain = 0.98 * move.gain + 0.02 + paid + 0.1 * (found is not None)
        move.work = 0.98 * move.work + self.ledger.work - began
        return found

    def _restart(self, current: Solution) -> Solution | None:
        """Solve locally again, with some or all of the variables thrown elsewhere."""
        assert self.shop.findings is not None
        draw, hoods = self.draw, self.hoods
        lower, upper = self.shop.findings.root.bounds()
        reach = 1.0 if draw.random() < 0.5 else 10 ** draw.uniform(-2, 0)
        scattered = local.scatter(np.nan_to_num(current.values), lower, upper, reach, draw)
        columns = np.flatnonzero(self.program.plain & (lower < upper)).tolist()
        count = draw.choice([1, 2, draw.randint(1, len(columns) or 1), len(columns)])
        moved = draw.sample(columns, min(count, len(columns)))
        start = current.values.copy()
        start[moved] = scattered[moved]
        touched = sorted({gene for column in moved for gene in hoods.genes_at[column]})
        decision = hoods.keep_others(
            current, draw.sample(touched, min(len(touched), draw.randint(0, 3)))
        )
        cutoff = self.program.better_than(current.objective)
        # A cut-off narrows the box, which would pull the start back to where it came from.
        found = self._dive(
            decision, inf if draw.random() < 0.5 else cutoff, self.effort / 2, current, start
        ).solution
        return found if found and found.objective <= cutoff else None

    def _admit(self, solution: Solution) -> None:
        others = [
            each
            for each in self.population
            if self.hoods.differing(each, solution) or each.objective < solution.objective
        ]
        if all(self.hoods.differing(each, solution) for each in others):
            others.append(solution)
        self.population = sorted(others, key=lambda each: each.objective)[:_POPULATION]
        if DEBUG:
            print(
                "episode",
                self.ledger.work,
                solution.objective,
                [round(e.objective, 2) for e in self.population],
                [(round(m.size), round(m.gain, 1), int(m.work / 1000)) for m in self.moves],
            )

    def _offspring(self) -> Solution:
        """Return where to walk from next: a child of two members, a shaken member, or a new one."""
        assert self.best is not None
        draw, hoods = self.draw, self.hoods
        work = self.effort + 300 * len(hoods.genes)
        parent = min(
            draw.choices([self.best, *self.population], k=2), key=lambda each: each.objective
        )
        kind = draw.random()
        if kind < 0.25 or not hoods.genes:
            start = self._anywhere() if self.diver.guessing else None
            return self._dive(Decision(), inf, work, start=start).solution or parent
        other = draw.choice(self.population)
        free = hoods.differing(other, parent) if kind < 0.65 else []
        hoods.study(parent)
        first = hoods.binding_gene()
        move = draw.choice(self.moves)
        free += move.pick(
            parent, first, min(round((1 if free else 3) * move.size), len(hoods.genes))
        )
        kept, forced = hoods.keep_others(parent, free), hoods.change(parent, first)
        decision = Decision([*kept.literals, *forced.literals], [*kept.limits, *forced.limits])
        return self._dive(decision, inf, work, parent).solution or parent
