"""Which choices of a solution to reconsider together.

A *gene* is a disjunction or, numbered after those, an integer that no disjunction dictates. Each
way of picking returns about ``size`` genes, as a rule beginning with ``first``.
"""

import heapq
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import compress, groupby

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.model.trees.frozen import Model
from disyunta.solver.program.program import ALWAYS, OPEN, Solution
from disyunta.solver.propagation.clauses import Clauses
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.rng import Rng
from disyunta.solver.search.branching import Decision, fixing
from disyunta.solver.search.logic_links import chains, followers

Picker = Callable[[Solution, int, int], list[int]]
_GENE, _COLUMN, _ROW, _CLAUSE = range(4)


class Neighbourhoods:
    """The genes of a problem, and how its columns, rows and logic link them."""

    def __init__(self, model: Model, clauses: Clauses, relaxation: Relaxation, rng: Rng) -> None:
        self.clauses, self.relaxation, self.rng = clauses, relaxation, rng
        self.matrix, self.budget = relaxation.matrix, relaxation.budget
        self.program, self.root = program, root = relaxation.program, relaxation.root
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
        self._followers, passive = followers(
            model, program, self.columns[: self.disjunctions], is_open
        )
        self.genes = [d for d in compress(range(self.disjunctions), is_open) if d not in passive]
        self.genes += range(self.disjunctions, len(self.columns))
        self.genes_at: list[list[int]] = [[] for _ in range(program.width)]
        for gene in self.genes:
            for column in self.columns[gene]:
                self.genes_at[column].append(gene)
        self.pickers: list[Picker] = [self.linked, self.at_random]
        if any(len(genes) > 1 for genes in self.genes_at):
            self.pickers += [self.sharing_columns, self.near_in_value]
        self._chain_of = chains(model, self.genes)
        if self._chain_of:
            self.pickers.append(self.whole_chains)
        self._relaxed: Floats | None = None
        if not program.monotone and (
            program.cost_columns or self.integers or self.clauses.in_logic.any()
        ):
            self.pickers.append(self.against_relaxation)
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

    def binding_gene(self) -> int:
        return self.rng.choice(self._binding)

    def against_relaxation(self, solution: Solution, first: int, size: int) -> list[int]:
        """Linked genes whose choice does not hold where the problem with no choices is best."""
        if self._relaxed is None:
            self.relaxation.focus(self.root)
            values = self.relaxation.solve(self.root)[1]
            self._relaxed = self.matrix.completed(
                self.program.default_point if values is None else values, self.root.status
            )
        gaps = np.empty(0)
        if self.disjunctions:
            gaps = self.matrix.distances.at(self._relaxed, 0.0)[list(solution.selection)]
        moves = np.abs(self._relaxed - solution.values)[self.integers]
        is_disputed = (np.concatenate([gaps, moves]) > 1e-6).tolist()
        disputed = [gene for gene in self.genes if is_disputed[gene]] or [first]
        near = self.linked(solution, self.rng.choice(disputed), min(4 * size, len(self.genes)))
        return _first(size, [gene for gene in near if is_disputed[gene]] + near)

    def at_random(self, solution: Solution, first: int, size: int) -> list[int]:
        binding = self.rng.sample(self._binding, min(size, len(self._binding)))
        return _first(size, [first, *binding, *self.rng.sample(self.genes, size)])

    def whole_chains(self, solution: Solution, first: int, size: int) -> list[int]:
        """All the genes of a few groups that logic links: every period of some units, say."""
        found = dict.fromkeys([first, *self._chain_of.get(first, ())])
        size = max(size, len(found) + 1)
        for gene in self.rng.sample(list(self._chain_of), len(self._chain_of)):
            if len(found) < size:
                found.update(dict.fromkeys(self._chain_of[gene]))
        return list(found)

    def sharing_columns(self, solution: Solution, first: int, size: int) -> list[int]:
        """All the genes of a few columns: those of some rectangles, say, or of some tasks."""
        found = {first: None}
        gene = first
        for _ in range(size):
            if self.columns[gene]:
                found.update(dict.fromkeys(self.genes_at[self.rng.choice(self.columns[gene])]))
            if len(found) >= size:
                break
            gene = self.binding_gene()
        return list(found)

    def near_in_value(self, solution: Solution, first: int, size: int) -> list[int]:
        """The genes whose columns are all near a value of ``first``: a window in time or space."""
        columns, starts = self._flat_columns
        if not self.columns[first]:
            return self.at_random(solution, first, size)
        centre = solution.values[self.rng.choice(self.columns[first])]
        reach = np.maximum.reduceat(np.abs(solution.values[columns] - centre), starts)
        order = np.argsort(reach * (1 + 0.3 * self.rng.arrays.random(len(reach))), kind="stable")
        return _first(size, [first, *(self.genes[i] for i in order[:size].tolist())])

    @cached_property
    def _flat_columns(self) -> tuple[np.ndarray, np.ndarray]:
        plain = self.program.plain
        lists = [[j for j in self.columns[gene] if plain[j]] or [0] for gene in self.genes]
        return np.concatenate(lists), np.cumsum([0, *map(len, lists[:-1])])

    def linked(self, solution: Solution, first: int, size: int) -> list[int]:
        """The genes nearest to ``first`` through columns, rows and logic, at random tolls."""
        links, kinds = self._graph
        random = self.rng.random
        tolls = [10 ** (2 * random()) for _ in range(4)]
        tolls[_GENE] = 0.0
        wanted = set(self.genes)
        found: list[int] = []
        heap, seen = [(0.0, first)], set()
        while heap and len(found) < size:
            distance, node = heapq.heappop(heap)
            if node in seen:
                continue
            seen.add(node)
            if node in wanted:
                found.append(node)
            toll = tolls[kinds[node]] * (len(links[node]) - 1) + 0.1
            for other in links[node]:
                if other not in seen:
                    heapq.heappush(heap, (distance + toll * random(), other))
        self.budget.spend(len(heap) + 2 * len(seen))
        return _first(size, [*found, *self.rng.sample(self.genes, size)])

    @cached_property
    def _graph(self) -> tuple[list[list[int]], list[int]]:
        program, clauses = self.program, self.clauses
        first_column = len(self.columns)
        first_name = first_column + program.width - len(program.disjunction_of)
        kinds = [_GENE] * first_column + [_COLUMN] * program.width
        kinds += [_GENE] * (clauses.count - len(program.disjunction_of))
        links: list[list[int]] = [[] for _ in kinds]

        def join(node: int, others: Iterable[int]) -> None:
            for other in sorted(set(others)):
                links[node].append(other)
                links[other].append(node)

        def add(kind: int, others: Iterable[int]) -> None:
            kinds.append(kind)
            links.append([])
            join(len(links) - 1, others)

        for gene, columns in enumerate(self.columns):
            join(gene, (first_column + j for j in columns))
        groups = [program.support(row.terms) for row in program.rows_of[ALWAYS]]
        for group in groups + [set(atom.support) for atom in program.atoms_of[ALWAYS]]:
            if len(group) > 1:
                add(_ROW, (first_column + j for j in group))
        for literals, _, unless in clauses.all:
            booleans = [literal >> 1 for literal in (*literals, unless) if literal is not None]
            of = program.disjunction_of
            add(_CLAUSE, (of[b] if b < len(of) else first_name + b for b in booleans))
        return links, kinds

    def differing(self, first: Solution, second: Solution) -> list[int]:
        """Return the genes in which ``second`` does not satisfy the choice of ``first``."""
        self.study(second)
        return [
            gene
            for gene in self.genes
            if (
                first.values[self.columns[gene][0]] != second.values[self.columns[gene][0]]
                if gene >= self.disjunctions
                else first.selection[gene] != second.selection[gene]
                and (self.clauses.in_logic[gene] or self._gaps[first.selection[gene]] > 0)
            )
        ]

    def keep_others(self, solution: Solution, free: Iterable[int]) -> Decision:
        """Return the decision that keeps every gene of ``solution`` but ``free`` and its followers.

        Where another disjunct also holds, and at no more cost, it may be kept instead.
        """
        self.study(solution)
        kept = np.ones(len(self.columns), dtype=bool)
        kept[[each for gene in free for each in (gene, *self._followers.get(gene, ()))]] = False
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

    def nearest_to(self, point: Floats, genes: Iterable[int]) -> Decision:
        """Return the decision that gives each disjunction in ``genes`` its nearest disjunct."""
        chosen = [gene for gene in genes if gene < self.disjunctions]
        if not chosen:
            return Decision()
        distances, true = (
            self.matrix.distances,
            self.matrix.completed(point, self.root.status),
        )
        return Decision((2 * distances.least(distances.at(true, 0.0))[chosen]).tolist())

    def change_run(self, solution: Solution, gene: int) -> Decision:
        """Return a decision that changes ``gene``, and those beside it in its chain that agree."""
        spans, selection = self.program.spans, solution.selection
        runs = groupby(self._chain_of.get(gene, ()), lambda d: selection[d] - spans[d].start)
        for run in (list(members) for _, members in runs):
            if gene in run:
                return Decision([2 * selection[d] + 1 for d in run])
        return self.change(solution, gene)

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
