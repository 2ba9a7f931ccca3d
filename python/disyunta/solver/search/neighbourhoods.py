"""Which choices of a solution to reconsider together.

A *gene* is a disjunction or, numbered after those, an integer that no disjunction dictates. Each
way of picking returns about ``size`` genes, beginning with ``first``.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import compress

import numpy as np

from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.program.program import ALWAYS, OPEN, Solution
from disyunta.solver.program.sparse import Entries, nearest_first
from disyunta.solver.propagation.clauses import as_row
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.branching import Decision, fixing

Picker = Callable[[int, int], list[int]]


class Neighbourhoods:
    """The genes of a problem, and how its columns, rows and logic link them."""

    def __init__(self, propagator: Propagator, local: LocalSolver, root: Domain) -> None:
        self.clauses, self.root, self.rng = propagator.clauses, root, local.rng
        self.matrix, self.budget = local.matrix, local.budget
        self.program = program = local.program
        self.disjunctions = len(program.spans)
        dictated = set().union(*map(self._dictated_by, program.spans))
        self.integers = [
            j
            for j in program.integers
            if j not in dictated and root.low[2 * j] < -root.low[2 * j + 1]
        ]
        self.columns = [
            sorted(set().union(*map(program.columns_of, span))) for span in program.spans
        ] + [[column] for column in self.integers]
        is_open = [OPEN in root.status[span.start : span.stop] for span in program.spans]
        self.genes = list(compress(range(self.disjunctions), is_open))
        self.genes += range(self.disjunctions, len(self.columns))
        self.genes_at: list[list[int]] = [[] for _ in range(program.width)]
        for gene in self.genes:
            for column in self.columns[gene]:
                self.genes_at[column].append(gene)
        self._studied: Solution | None = None
        self._binding = self.genes
        self._gaps = np.empty(0)

    def _dictated_by(self, span: range) -> set[int]:
        rows_of = self.program.rows_of
        fixed = [
            {
                row.terms[0][0]
                for row in rows_of[k]
                if len(row.terms) == 1 and row.lower == row.upper
            }
            for k in span
        ]
        return set.intersection(*fixed)

    def study(self, solution: Solution) -> None:
        """Find the genes that hold the objective back: those whose disjunct has no slack."""
        if solution is self._studied or not self.disjunctions:
            return
        self._studied = solution
        values = self.matrix.completed(solution.values, self.root.status)
        self._gaps = self.matrix.distances.at(values)
        slack = -np.minimum.reduceat(self._gaps, self.matrix.distances.firsts)
        tight = ((slack < 1e-6) | self.clauses.in_logic).tolist()
        self._binding = [g for g in self.genes if g >= self.disjunctions or tight[g]] or self.genes

    def some(self, solution: Solution, pick: Picker, size: float) -> list[int]:
        """Return about ``size`` genes, around one that holds the objective back."""
        self.study(solution)
        return pick(self.rng.choice(self._binding), min(round(size), len(self.genes)))

    def at_random(self, first: int, size: int) -> list[int]:
        binding = self.rng.sample(self._binding, min(size, len(self._binding)))
        return _first(size, [first, *binding, *self.rng.sample(self.genes, size)])

    def linked(self, first: int, size: int) -> list[int]:
        """The genes nearest to ``first`` through columns, rows and logic."""
        self.budget.spend(100 + len(self._links.row) // 8)
        genes = nearest_first(self._links, np.array([first, *self.genes]), 1, self.rng.arrays)
        return _first(size, [first, *genes[: size + 2].tolist()])

    @cached_property
    def _links(self) -> Entries:
        """Rows over the genes, then the Program's columns, then the named parts of the logic."""
        program, first = self.program, len(self.columns)
        nodes = [
            *program.disjunction_of,
            *range(first + program.width, first + program.width + self.clauses.count),
        ]
        groups = [[gene, *(first + j for j in its)] for gene, its in enumerate(self.columns)]
        groups += [
            [first + j for j in program.support(row.terms)] for row in program.rows_of[ALWAYS]
        ]
        groups += [[first + j for j in atom.support] for atom in program.atoms_of[ALWAYS]]
        groups += [[nodes[b] for b, _ in as_row(clause).terms] for clause in self.clauses.all]
        return Entries.of([(node, 1.0) for node in sorted(group)] for group in groups)

    def keep_others(self, solution: Solution, free: Iterable[int]) -> Decision:
        """Return the decision that keeps every gene of ``solution`` but ``free``.

        Where another disjunct also holds, and at no more cost, it may be kept instead.
        """
        self.study(solution)
        kept = np.ones(len(self.columns), dtype=bool)
        kept[list(free)] = False
        literals: list[int] = []
        if self.disjunctions:
            distances, gaps = self.matrix.distances, self._gaps
            score = np.where(gaps <= 0, gaps * (0.2 + self.rng.arrays.random(len(gaps))), 1.0)
            loosest = distances.least(score)
            chosen = np.where(
                self.clauses.in_logic | (score[loosest] > 0), solution.selection, loosest
            )
            literals = (2 * chosen[kept[: self.disjunctions]]).tolist()
        columns = compress(self.integers, kept[self.disjunctions :].tolist())
        limits = [each for j in columns for each in fixing(j, solution.values[j].item())]
        self.budget.spend(100 + len(kept) // 4)
        return Decision(literals, limits)

    def change(self, solution: Solution, gene: int) -> Decision:
        """Return a decision that forces ``gene`` away from its value."""
        if gene < self.disjunctions:
            span, selected = self.program.spans[gene], solution.selection[gene]
            if self.rng.random() < 0.5:
                return Decision([2 * self.rng.choice([k for k in span if k != selected])])
            holding = [k for k in span if k == selected or self._gaps[k] <= 0]
            return Decision(
                [2 * k + 1 for k in (holding if len(holding) < len(span) else [selected])]
            )
        column = self.columns[gene][0]
        value = solution.values[column].item()
        below, above = self.program.beside(column, value)
        lowest, highest = self.program.lower[column], self.program.upper[column]
        down = above > highest or (below >= lowest and self.rng.random() < 0.5)
        room = min(value - lowest if down else highest - value, 10 * abs(value) + 100)
        jump = max(room, 1) ** self.rng.random() if self.rng.random() < 0.5 else 0.0
        jump = min(jump, room)
        if down:
            return Decision(limits=[(2 * column + 1, -min(below, value - jump))])
        return Decision(limits=[(2 * column, max(above, value + jump))])


def _first(size: int, genes: Iterable[int]) -> list[int]:
    return list(dict.fromkeys(genes))[:size]
