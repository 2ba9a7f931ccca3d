"""One warm LP that bounds every partial selection.

A disjunct's rows are switched on and off by their limits, so the rows of open disjunctions are
simply absent. Atoms are held by tangents, which are pooled as the search finds them.
"""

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
        self._rows: list[LinearRow] = []
        self._owner, self._on = np.empty(0, dtype=np.int64), np.empty(0, dtype=bool)
        self._add([row for row in program.rows if len(row.terms) > 1 and highs.is_tame(row)])
        self._add(presolved.cuts)
        self._permanent = len(self._rows)

    def _add(self, rows: list[LinearRow]) -> None:
        if rows and highs.add_rows(self._solver, rows):
            self._rows += rows
            self._owner = np.append(self._owner, [row.owner for row in rows])
            self._on = np.append(self._on, [True] * len(rows))

    def shed(self) -> None:
        """Drop the oldest tangents, if there are many."""
        old = np.arange(self._permanent, len(self._rows) - 40 - 2 * len(self.program.atoms))
        if len(old):
            self._solver.deleteRows(len(old), old)
            del self._rows[old[0] : old[-1] + 1]
            self._owner, self._on = np.delete(self._owner, old), np.delete(self._on, old)

    def _switch(self, domain: Domain) -> None:
        lower, upper = domain.bounds()
        moved = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._solver.changeColsBounds(len(moved), moved, lower[moved], upper[moved])
        on = np.frombuffer(domain.status, dtype=np.uint8)[self._owner] == TRUE
        for i in np.flatnonzero(on != self._on).tolist():
            self._solver.changeRowBounds(i, *(self._rows[i][1:3] if on[i] else (-inf, inf)))
        self._lower, self._upper, self._on = lower, upper, on
        self.budget.spend(60)

    def solve(self, domain: Domain) -> tuple[float, Floats | None]:
        """Return the bound and its point: infinity if infeasible, minus infinity if unknown."""
        solver = self._solver
        self.budget.count()
        self._switch(domain)
        for tolerance in _TOLERANCES:
            solver.setOptionValue("primal_feasibility_tolerance", tolerance)
            status = highs.run(solver, self.budget.seconds_left)
            self.budget.spend(highs.work(solver, len(self._rows) + self.program.width))
            if status != highs.UNKNOWN:
                break
        if status == highs.INFEASIBLE:
            return inf, None
        if status != highs.OPTIMAL:
            solver.clearSolver()
            return -inf, None
        bound = solver.getObjectiveValue() / self._scale + self.program.objective.constant
        return bound, np.array(solver.getSolution().col_value)

    def root_bound(self) -> float:
        """Return a bound on every solution, from the duals, so that no tolerance can spoil it."""
        if not len(self._rows) or self.solve(self.root)[1] is None:
            return -inf
        rows = self._rows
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
