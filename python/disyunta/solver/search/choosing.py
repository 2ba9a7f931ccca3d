"""The best disjuncts for a point, within the logic."""

from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.model.trees.frozen import Model
from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import ALWAYS, OPEN, RUNAWAY, TRUE
from disyunta.solver.program.sparse import sums
from disyunta.solver.propagation.clauses import refuse_contradiction
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator


class Chooser:
    """Prices each disjunct at a point: by its cost, and far higher if it does not hold.

    A column that one disjunction alone constrains, such as a residual or a bill, *follows* it: it
    takes the best value that each disjunct allows, and its part of the objective is the cost.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.program = matrix, (program := matrix.program)
        row, column, _ = matrix.entries
        of = np.array([*program.disjunction_of, -1])[matrix.owner[row]]
        is_kink = np.isin(np.arange(program.width), list(program.kinks))
        counts = (row < matrix.height - 1) & ~((sums(row, is_kink[column])[row] > 0) & (of < 0))
        least, most = np.full(program.width, len(program.spans)), np.full(program.width, -1)
        np.minimum.at(least, column[counts], of[counts])
        np.maximum.at(most, column[counts], of[counts])
        self._leader = leader = np.where((least == most) & ~np.array(program.whole), least, -1)
        leader[
            [j for atom in program.atoms.values() if atom.owner != ALWAYS for j in atom.support]
        ] = -1
        self.followers = (leader >= 0) & (np.arange(program.width) < program.variables)
        self._costs = np.isin(np.arange(program.width), list(program.cost_columns.values()))
        for j in sorted([*program.atoms, *program.kinks]):
            args = program.kinks.get(j) or program.atoms[j].args
            leader[j] = max([leader[inner] for arg in args for inner, _ in arg.terms], default=-1)

    def prices(self, point: Floats, *, follow: bool = True) -> Floats:
        """Return a price below 1 for each disjunct that holds, and of at least 3 for the others."""
        matrix, program, distances = self.matrix, self.program, self.matrix.distances
        blank, led = program.status_of(()), self._leader >= 0
        point = matrix.completed(with_kinks(program, point), blank)
        gaps, costs = np.zeros((2, len(program.disjunction_of)))
        for place in range(distances.sizes.max(initial=0)):
            chosen = distances.firsts + np.minimum(place, distances.sizes - 1)
            rows, values = np.isin(matrix.owner, chosen), point.copy()
            if follow and self._follow(values, rows, self.followers):
                values = matrix.completed(with_kinks(program, values), blank)
            self._follow(values, rows, self._costs)
            gaps[chosen] = np.maximum(distances.at(values, 0.0)[chosen] - 1e-7, 0.0)
            terms = np.where(program.prices != 0, program.prices * values, 0.0)
            costs[chosen] = sums(self._leader[led], terms[led], len(chosen))
        broken = (gaps > 0) | ~np.isfinite(costs)
        costs[broken] = 0.0
        return costs / max(np.abs(costs).sum(), 1e-300) + broken * (4 + gaps / (1 + gaps))

    def _follow(self, values: Floats, rows: Mask, columns: Mask) -> bool:
        """Move ``columns`` to their best, within the ``rows`` that have just one of them."""
        matrix, program, (row, column, value) = self.matrix, self.program, self.matrix.entries
        values[columns] = 0.0
        alone = columns[column] & (rows & (sums(row, columns[column], len(rows)) == 1))[row]
        room = np.array([matrix.lower, matrix.upper]) - matrix.entries.times(values, len(rows))
        limits = np.sort(room[:, row[alone]] / value[alone], axis=0)
        lower, upper = np.array(program.lower), np.array(program.upper)
        np.maximum.at(lower, column[alone], limits[0])
        np.minimum.at(upper, column[alone], limits[1])
        best = np.clip(
            np.nan_to_num(-inf * program.prices, neginf=-RUNAWAY, posinf=RUNAWAY), lower, upper
        )
        values[columns] = np.clip(best, program.lower, program.upper)[columns]
        return bool(columns.any())


def valid_selection(model: Model, propagator: Propagator, prices: Floats) -> tuple[int, ...]:
    """Return a cheap selection that satisfies the logic. Who has most to lose chooses first."""
    program, clauses, budget = propagator.program, propagator.clauses, propagator.budget
    listed = prices.tolist()
    ranked = [sorted(span, key=listed.__getitem__) for span in program.spans]
    if not clauses.all:
        return tuple(each[0] for each in ranked)

    def choose(domain: Domain | None, waiting: list[list[int]]) -> Domain | None:
        if not domain or not (
            waiting := [w for w in waiting if OPEN in map(domain.status.__getitem__, w)]
        ):
            return domain
        if after := propagator.narrow(domain, [2 * each[0] for each in waiting], logic_only=True):
            return after
        if half := len(waiting) // 2:
            return choose(choose(domain, waiting[:half]), waiting[half:])
        return choose(
            propagator.narrow(domain, [2 * waiting[0][0] + 1], logic_only=True), [waiting[0][1:]]
        )

    root = propagator.root(logic_only=True)
    order = sorted(ranked, key=lambda each: listed[each[0]] - listed[each[len(each) > 1]])
    domain = choose(root and root._replace(low=[]), order)  # bounds are slow to copy
    if domain and OPEN not in domain.status:
        return tuple(k for k in range(len(listed)) if domain.status[k] == TRUE)
    found = clauses.solve(np.argsort(np.argsort(prices, kind="stable")).astype(float), budget)
    if found is None:
        refuse_contradiction(model, program, budget)
    assert found is not None
    return found


def widest_selection(model: Model, propagator: Propagator, matrix: Matrix) -> tuple[int, ...]:
    """Return a valid selection that forces few columns to a bound, as a closed plant does many."""
    program, (row, column, value) = matrix.program, matrix.entries
    ends = value * np.array([program.lower, program.upper])[:, column]
    forcing = sums(row, ends.min(axis=0), matrix.height) >= matrix.upper
    shut = sums(matrix.owner[row] + 1, forcing[row], len(program.rows_of))[1:]
    return valid_selection(model, propagator, shut)
