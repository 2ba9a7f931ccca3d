"""One warm LP that bounds every partial selection.

A disjunct's rows are switched on and off by their limits, so the rows of open disjunctions are
simply absent. Atoms are held by tangents, which are pooled as the search finds them.
"""

from itertools import compress
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.backends import highs
from disyunta.solver.budget import Budget
from disyunta.solver.program import estimators
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import TRUE, Atom, LinearRow
from disyunta.solver.program.sparse import Entries
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.probing import Presolved

_TOLERANCES = (1e-9, 1e-6, 1e-3)
"""They are absolute, so large values can put the first out of reach. Any gives a true bound."""


class Relaxation:
    """The LP. Rows of one column are left out, since propagation turns them into bounds."""

    def __init__(self, matrix: Matrix, presolved: Presolved, budget: Budget) -> None:
        self.matrix, self.budget = matrix, budget
        self.program = program = matrix.program
        self._curvature = presolved.curvature
        self.root = presolved.root
        self._lower, self._upper = presolved.root.bounds()
        self._scale = 1 / max(np.abs(program.prices).max(), 1e-300)
        self._scale = 1.0 if 1e-4 < self._scale < 1 or self._scale > 1e200 else self._scale
        self._solver = highs.create(
            program.prices * self._scale,
            self._lower,
            self._upper,
            presolve="off",
            simplex_dual_edge_weight_strategy=1,
            dual_simplex_cost_perturbation_multiplier=0.0,
            simplex_iteration_limit=2000 + 20 * (program.width + len(program.rows)),
        )
        # The pool of all rows. HiGHS holds only those that were wanted lately, some switched off.
        self._rows: list[LinearRow] = []
        self._owner = np.empty(0, dtype=np.int64)
        self._last_used = np.empty(0, dtype=np.int64)
        self._useful = np.empty(0, dtype=bool)
        self._held = np.empty(0, dtype=np.int64)
        self._on = np.empty(0, dtype=bool)
        self._solves = 0
        self._add([row for row in program.rows if len(row.terms) > 1 and highs.is_tame(row)])
        self._add(presolved.cuts)
        self._permanent = len(self._rows)
        self._room = 40 + 2 * len(program.atoms)

    def _add(self, rows: list[LinearRow]) -> None:
        if rows:
            self._rows += rows
            self._owner = np.concatenate([self._owner, [row.owner for row in rows]])
            self._last_used = np.concatenate([self._last_used, [self._solves] * len(rows)])
            self._useful = np.concatenate([self._useful, [True] * len(rows)])

    def focus(self, domain: Domain) -> None:
        """Shed what the completions of ``domain`` will not need, and tangents that lie idle."""
        status = np.frombuffer(domain.status, dtype=np.uint8)
        cuts = np.flatnonzero(self._useful[self._permanent :]) + self._permanent
        if len(cuts) > self._room:
            oldest = np.argsort(self._last_used[cuts], kind="stable")
            self._useful[cuts[oldest[: len(cuts) - 3 * self._room // 4]]] = False
        # Only rows that are already off go, since deleting a binding one would lose the basis.
        gone = ~self._on & ~(self._useful & (status[self._owner] == TRUE))[self._held]
        if gone.sum() > 10:
            self._solver.deleteRows(int(gone.sum()), np.flatnonzero(gone))
            self._held, self._on = self._held[~gone], self._on[~gone]
            kept = self._useful.copy()
            kept[: self._permanent] = kept[self._held] = True
            self._held = (np.cumsum(kept) - 1)[self._held]
            self._rows = list(compress(self._rows, kept.tolist()))
            self._owner, self._last_used = self._owner[kept], self._last_used[kept]
            self._useful = self._useful[kept]

    def _switch(self, domain: Domain) -> None:
        solver = self._solver
        lower, upper = domain.bounds()
        moved = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        solver.changeColsBounds(len(moved), moved, lower[moved], upper[moved])
        self._lower, self._upper = lower, upper
        wanted = self._useful & (np.frombuffer(domain.status, dtype=np.uint8)[self._owner] == TRUE)
        on = wanted[self._held]
        for place in np.flatnonzero(on != self._on).tolist():
            row = self._rows[self._held[place]]
            solver.changeRowBounds(place, *((row.lower, row.upper) if on[place] else (-inf, inf)))
        self._on = on
        wanted[self._held] = False
        new = np.flatnonzero(wanted)
        if len(new) and highs.add_rows(solver, [self._rows[i] for i in new.tolist()]):
            self._held = np.concatenate([self._held, new])
            self._on = np.concatenate([on, wanted[new]])
        self.budget.spend(60 + 3 * len(new))

    def solve(self, domain: Domain) -> tuple[float, Floats | None]:
        """Return the bound and its point: infinity if infeasible, minus infinity if unknown."""
        solver = self._solver
        self.budget.count()
        self._switch(domain)
        for tolerance in _TOLERANCES:
            solver.setOptionValue("primal_feasibility_tolerance", tolerance)
            status = highs.run(solver, self.budget.seconds_left)
            self.budget.spend(highs.work(solver, len(self._held) + self.program.width))
            if status != highs.UNKNOWN:
                break
        self._solves += 1
        if status == highs.INFEASIBLE:
            return inf, None
        if status != highs.OPTIMAL:
            solver.clearSolver()
            return -inf, None
        solution = solver.getSolution()
        if len(self._rows) > self._permanent:
            self._last_used[self._held[np.flatnonzero(solution.row_dual)]] = self._solves
        bound = solver.getObjectiveValue() / self._scale + self.program.objective.constant
        return bound, np.array(solution.col_value)

    def root_bound(self) -> float:
        """Return a bound on every solution, from the duals, so that no tolerance can spoil it."""
        self.focus(self.root)
        if not len(self._rows) or self.solve(self.root)[1] is None:
            return -inf
        rows = [self._rows[i] for i in self._held.tolist()]
        duals = np.array(self._solver.getSolution().row_dual) * self._on / self._scale
        limits = np.where(duals > 0, [row.lower for row in rows], [row.upper for row in rows])
        duals[~np.isfinite(limits)] = 0.0
        row, column, value = Entries.of(each.terms for each in rows)
        parts, prices = duals[row] * value, self.program.prices
        reduced = prices - np.bincount(column, parts, len(prices))
        reduced[np.abs(reduced) < 1e-13 * np.bincount(column, np.abs(parts), len(prices))] = 0.0
        ends = np.where(reduced > 0, self._lower, self._upper)
        terms = np.concatenate([(duals * limits)[duals != 0], (reduced * ends)[reduced != 0]])
        return float(terms.sum() - 1e-12 * np.abs(terms).sum() + self.program.objective.constant)

    def cut_off(self, values: Floats, true: Floats, domain: Domain, tolerance: float) -> bool:
        """Add tangents that the LP's ``values`` violate, where the ``true`` ones break a row."""
        matrix = self.matrix
        broken = (matrix.excess(true) > tolerance) & matrix.in_force(domain.status)
        broken[-1] = not self.program.objective.at((true - values).tolist()) <= (
            self.program.objective.constant + tolerance * abs((self.program.prices * values).sum())
        )
        involved = set(matrix.entries.column[broken[matrix.entries.row]].tolist())
        listed, rows = values.tolist(), []
        for atom in reversed(matrix.atoms_in_force(domain.status) if involved else ()):
            if atom.column in involved:
                involved.update(j for arg in atom.args for j, _ in arg.terms)
                row = self._tangent(atom, listed, domain)
                least = 0.1 * tolerance * abs(listed[atom.column]) + 2e-9
                if row and row.lower - sum([a * listed[j] for j, a in row.terms]) > least:
                    rows.append(row)
        self._add(rows)
        self.budget.spend(40 + 10 * len(involved))
        return bool(rows)

    def touch(self, values: Floats, domain: Domain) -> None:
        """Add the tangents at a true point."""
        listed = values.tolist()
        atoms = self.matrix.atoms_in_force(domain.status)
        self._add([row for atom in atoms if (row := self._tangent(atom, listed, domain))])

    def _tangent(self, atom: Atom, values: list[float], domain: Domain) -> LinearRow | None:
        curvature = self._curvature.get(atom.column)
        if not curvature:
            return None
        at = [arg.at(values) for arg in atom.args]
        if len(at) > 1:
            return estimators.tangent(atom, curvature, at)
        low, high = domain.span(atom.args[0])
        point = min(max(at[0], low), high)
        if atom.operation.steep_at_zero and low >= 0:
            point = max(point, 1e-3 * min(high, 1.0))
        middle = (
            min(max(1.0, low + 0.01 * min(high - low, 1)), high) if low > -inf else min(0, high)
        )
        for _ in range(12):  # where it is too steep or too flat, a point further in will do
            if row := estimators.tangent(atom, curvature, [point]):
                return row
            point = middle + 0.5 * (point - middle)
        return None
