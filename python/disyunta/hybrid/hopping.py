"""Moves for problems that are not convex, where the relaxation is a poor guide.

Each goes straight to another valley, and returns its bottom if that is an improvement.
"""

from collections.abc import Callable
from functools import cached_property, reduce
from math import inf

import numpy as np

from disyunta.hybrid import local
from disyunta.hybrid.branching import Decision, fixing
from disyunta.hybrid.dive import Outcome
from disyunta.hybrid.evaluation import with_kinks
from disyunta.hybrid.neighbourhoods import Neighbourhoods
from disyunta.hybrid.polling import poll
from disyunta.hybrid.program import Solution
from disyunta.hybrid.sampling import Sampler
from disyunta.hybrid.tactics import Task


class Hopper:
    """``hops`` are the moves that suit, each with a weight; ``effort`` is the work of a dive."""

    def __init__(
        self, hoods: Neighbourhoods, dive: Callable[[Task], Outcome], effort: Callable[[], float]
    ) -> None:
        self.hoods, self._dive, self._effort = hoods, dive, effort
        self.shop = shop = hoods.shop
        self.program, self.draw = shop.program, shop.draw
        functions = self.program.has_functions
        self.hops = [(self._restart, 1.0)]
        if not functions and shop.ledger.limits.max_evaluations is None:
            self.hops.append((self._scan, 1.0))
        if functions or hoods.integers:
            self.hops.append((self._poll, 5.0 if functions else 1.0))
        if hoods.genes:
            self.hops.append((self._flip, 1.0 if functions else 2.5))
        self._flipped_from: Solution | None = None
        self._flipped: set[frozenset[object]] = set()

    def _improve(self, current: Solution, task: Task) -> Solution | None:
        found = self._dive(task).solution
        better = self.program.better_than(current.objective)
        return found if found and found.objective <= better else None

    def _poll(self, current: Solution) -> Solution | None:
        """Search directly, and finish with a local solve, which is more exact."""
        found = poll(self.shop, current, 20 if self.program.has_functions else 40)
        if not found:
            return None
        task = Task(self.hoods.keep_others(found, ()), inf, self._effort(), start=found.values)
        return self._improve(found, task) or found

    def _flip(self, current: Solution) -> Solution | None:
        """Change one gene, or two that are closely linked, in a way not yet tried from here."""
        hoods, draw = self.hoods, self.draw
        if current is not self._flipped_from:
            self._flipped_from, self._flipped = current, set()
        hoods.study(current)
        for _ in range(5):
            genes = [hoods.binding_gene()]
            if draw.random() < 0.65:
                genes += self._partner(current, genes[0])
            change = reduce(Decision.plus, [hoods.change(current, gene) for gene in genes])
            if (key := frozenset([*change.literals, *change.limits])) not in self._flipped:
                self._flipped.add(key)
                decision = hoods.keep_others(current, genes).plus(change)
                better = self.program.better_than(current.objective)
                return self._improve(
                    current, Task(decision, better, self._effort(), current.values)
                )
        return None

    def _partner(self, current: Solution, gene: int) -> list[int]:
        """Return a gene near ``gene``, if there is one, with which it could trade its choice."""
        hoods, spans = self.hoods, self.program.spans

        def choice(d: int) -> int:
            return current.selection[d] - spans[d].start if d < hoods.disjunctions else -1 - d

        near = hoods.linked(current, gene, min(self.draw.choice([4, 8]), len(hoods.genes)))
        unlike = [other for other in near if choice(other) != choice(gene)]
        return self.draw.sample(unlike, min(len(unlike), 1))

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.shop)

    def _scan(self, current: Solution) -> Solution | None:
        """Solve locally from a point that a scan of a few variables has picked out."""
        hoods, moves = self.hoods, self._sampler.promising(current)
        if not moves:
            return None
        start = current.values.copy()
        start[list(moves)] = list(moves.values())
        start = with_kinks(self.program, start)
        changed = np.flatnonzero(np.abs(start - current.values) > 0).tolist()
        free = sorted({gene for column in changed for gene in hoods.genes_at[column]})
        whole = [
            each for j in hoods.integers if j in changed for each in fixing(j, start[j].item())
        ]
        unlinked = [d for d in free if d < hoods.disjunctions and not self.shop.in_logic[d]]
        decision = hoods.keep_others(current, free).plus(hoods.nearest_to(start, unlinked))
        decision = decision.plus(Decision(limits=whole))
        return self._improve(current, Task(decision, inf, self._effort(), start=start))

    def _restart(self, current: Solution) -> Solution | None:
        """Solve locally again, with some or all of the variables thrown elsewhere."""
        draw, hoods = self.draw, self.hoods
        lower, upper = self.shop.root.bounds()
        reach = 1.0 if draw.random() < 0.6 else 10 ** draw.uniform(-2, 0)
        scattered = local.scatter(np.nan_to_num(current.values), lower, upper, reach, draw)
        columns = np.flatnonzero((lower < upper)[: len(self.shop.model.variables)]).tolist()
        count = draw.choice([1, 1, 2, draw.randint(1, len(columns) or 1), len(columns)])
        moved = draw.sample(columns, min(count, len(columns)))
        start = current.values.copy()
        start[moved] = scattered[moved]
        start = with_kinks(self.program, start)
        touched = sorted({gene for column in moved for gene in hoods.genes_at[column]})
        free = draw.sample(touched, min(len(touched), draw.choice([0, 1, 3, 3])))
        better = self.program.better_than(current.objective)
        # A cut-off narrows the box, which can pull the start back to where it came from.
        cutoff = draw.choice([inf, better])
        decision = hoods.keep_others(current, free)
        if draw.random() < 0.6:
            decision = decision.plus(hoods.nearest_to(start, free))
        task = Task(decision, cutoff, self._effort(), start=start)
        if draw.random() < 0.4 and not self.program.has_functions:
            centre = self.shop.table.completed(start, self.shop.root.status)
            task = task._replace(cutoff=better, near=centre, estimate=True)
        return self._improve(current, task)
