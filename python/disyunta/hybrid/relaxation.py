"""One warm LP that bounds every partial selection.

A disjunct's rows are switched on and off by their limits, so the rows of open disjunctions are
simply absent. Atoms are held by tangents, which are pooled as the search finds them.
"""

from math import inf

import numpy as np

from disyunta.hybrid import highs, lines
from disyunta.hybrid.domains import State
from disyunta.hybrid.evaluation import Table
from disyunta.hybrid.ledger import Ledger
from disyunta.hybrid.probing import Findings
from disyunta.hybrid.program import TRUE, Atom, LinearRow
from disyunta.model.arithmetic import Floats


class Relaxation:
    """The LP. Rows of one column are left out, since propagation turns them into bounds."""

    def __init__(self, table: Table, findings: Findings, ledger: Ledger) -> None:
        self.table, self.ledger = table, ledger
        self.program = program = table.program
        self._curvature = findings.curvature
        self._lower, self._upper = findings.root.bounds()
        self._scale = 1 / max(np.abs(program.prices).max(), 1e-300)
        self._scale = 1.0 if 1e-4 < self._scale < 1 or self._scale > 1e200 else self._scale
        self._solver = highs.create(
            program.prices * self._scale,
            self._lower,
            self._upper,
            presolve="off",
            primal_feasibility_tolerance=1e-9,
            simplex_dual_edge_weight_strategy=1,
        )
        self._limits = np.empty((2, 0))
        self._owner = np.empty(0, dtype=np.int64)
        self._on = np.empty(0, dtype=bool)
        self._last_used = np.empty(0, dtype=np.int64)
        self._solves = 0
        rows = [row for row in program.rows if len(row.terms) > 1]
        self._add([row for row in rows if _is_tame(row)] + findings.lines)
        self._permanent = len(self._owner)
        self._room = 60 + 3 * len(program.atoms)

    def _add(self, rows: list[LinearRow]) -> None:
        if rows and highs.add_rows(self._solver, rows):
            limits = [[row.lower for row in rows], [row.upper for row in rows]]
            self._limits = np.concatenate([self._limits, limits], axis=1)
            self._owner = np.concatenate([self._owner, [row.owner for row in rows]])
            self._on = np.concatenate([self._on, [True] * len(rows)])
            self._last_used = np.concatenate([self._last_used, [self._solves] * len(rows)])

    def solve(self, state: State) -> tuple[float, Floats | None]:
        """Return the bound and its point: infinity if infeasible, minus infinity if unknown."""
        solver = self._solver
        self.ledger.count()
        lower, upper = state.bounds()
        moved = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        solver.changeColsBounds(len(moved), moved, lower[moved], upper[moved])
        self._lower, self._upper = lower, upper
        on = np.frombuffer(state.status, dtype=np.uint8)[self._owner] == TRUE
        for row in np.flatnonzero(on != self._on).tolist():
            limits = self._limits[:, row].tolist() if on[row] else (-inf, inf)
            solver.changeRowBounds(row, *limits)
        self._on = on
        status = highs.run(solver, self.ledger.seconds_left)
        self._solves += 1
        size = len(on) + len(lower)
        steps = max(solver.getInfoValue("simplex_iteration_count")[1], 0)
        self.ledger.spend(150 + size // 2 + steps * (4 + size // 60))
        if status == highs.INFEASIBLE:
            return inf, None
        if status != highs.OPTIMAL:
            solver.clearSolver()
            return -inf, None
        solution = solver.getSolution()
        if len(on) > self._permanent:
            self._last_used[np.flatnonzero(solution.row_dual)] = self._solves
        bound = solver.getObjectiveValue() / self._scale + self.program.objective.constant
        return bound, np.array(solution.col_value)

    def cut_off(self, values: Floats, true: Floats, state: State, tolerance: float) -> bool:
        """Add tangents that the LP's ``values`` violate, where the ``true`` ones break a row."""
        table = self.table
        broken = (table.excess(true) > tolerance) & table.in_force(state.status)
        broken[-1] = not self.program.objective.at((true - values).tolist()) <= (
            self.program.objective.constant + tolerance * abs((self.program.prices * values).sum())
        )
        involved = set(table.entries.column[broken[table.entries.row]].tolist())
        listed, rows = values.tolist(), []
        for atom in reversed(table.atoms_in_force(state.status) if involved else ()):
            if atom.column in involved:
                involved.update(j for arg in atom.args for j, _ in arg.terms)
                row = self._tangent(atom, listed, state)
                least = 0.1 * tolerance * abs(listed[atom.column]) + 2e-9
                if row and row.lower - sum([a * listed[j] for j, a in row.terms]) > least:
                    rows.append(row)
        self._add(rows)
        self.ledger.spend(40 + 10 * len(involved))
        return bool(rows)

    def touch(self, values: Floats, state: State) -> None:
        """Add the tangents at a true point."""
        listed = values.tolist()
        atoms = self.table.atoms_in_force(state.status)
        self._add([row for atom in atoms if (row := self._tangent(atom, listed, state))])

    def _tangent(self, atom: Atom, values: list[float], state: State) -> LinearRow | None:
        curvature = self._curvature.get(atom.column)
        if not curvature:
            return None
        at = [arg.at(values) for arg in atom.args]
        if len(at) > 1:
            return lines.tangent(atom, curvature, at)
        low, high = state.span(atom.args[0])
        point = min(max(at[0], low), high)
        middle = (
            min(max(1.0, low + 0.01 * min(high - low, 1)), high) if low > -inf else min(0, high)
        )
        for _ in range(12):  # where it is too steep or too flat, a point further in will do
            if row := lines.tangent(atom, curvature, [point]):
                return row
            point = middle + 0.5 * (point - middle)
        return None

    def tidy(self) -> None:
        """Drop the tangents that have been idle longest, if there are too many."""
        spare = len(self._owner) - self._permanent - self._room
        if spare > 0:
            oldest = np.argsort(self._last_used[self._permanent :], kind="stable")
            gone = np.sort(oldest[: spare + self._room // 2]) + self._permanent
            self._solver.deleteRows(len(gone), gone)
            self._limits = np.delete(self._limits, gone, axis=1)
            self._owner, self._on = np.delete(self._owner, gone), np.delete(self._on, gone)
            self._last_used = np.delete(self._last_used, gone)


def _is_tame(row: LinearRow) -> bool:
    """Whether HiGHS would take the row as it is; a relaxation may go without the others."""
    return all(1e-9 < abs(a) < 1e14 for _, a in row.terms)
