"""What a selection leaves of a linear problem, as one LP whose rows are switched on and off."""

from math import inf

import numpy as np

from disyunta.solver.backends import highs
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.program.program import Solution
from disyunta.solver.program.scaling import price_scale
from disyunta.solver.program.sparse import sums
from disyunta.solver.propagation.domain import Domain


class LinearSolver:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, matrix, prices = incumbent, incumbent.matrix, incumbent.program.prices
        options = {"primal_feasibility_tolerance": 1e-9, "simplex_dual_edge_weight_strategy": 1}
        self._solver = highs.create(price_scale(prices)[0] * prices, prices, prices, **options)
        self._loaded = highs.add_matrix(self._solver, matrix.entries, matrix.lower, matrix.upper)
        self.pressure = np.zeros(len(incumbent.program.disjunction_of))
        """How much each disjunct held back the last optimum."""

    def solve(self, selection: tuple[int, ...], box: Domain) -> Solution | None:
        """Return the best solution in ``box``, which must fix the whole columns."""
        incumbent, solver = self._incumbent, self._solver
        matrix, program, budget = incumbent.matrix, incumbent.program, incumbent.budget
        on = matrix.in_force(box.status)
        limits = np.where(on, matrix.lower, -inf), np.where(on, matrix.upper, inf)
        solver.changeColsBounds(program.width, np.arange(program.width), *box.bounds())
        solver.changeRowsBounds(matrix.height, np.arange(matrix.height), *limits)
        budget.count()
        solver.clearSolver()  # HiGHS presolves only afresh, which gains as much as a basis would
        if self._loaded:
            highs.run(solver, budget.seconds_left)
        solution = None
        if (values := highs.point(solver)) is not None:
            duals = np.abs(solver.getSolution().row_dual)
            self.pressure = sums(matrix.owner + 1, duals, len(program.rows_of))[1:]
            values[np.abs(values) < 1e-12] = 0.0  # noise, for which the re-check would be called
            solution = incumbent.accept(program.rounded(values), selection, inf)
        size = matrix.height + program.width
        budget.spend(1000 + 3 * size + highs.pivots(solver) * min(9 + size // 200, 30))
        return solution
