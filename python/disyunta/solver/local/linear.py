"""What a selection leaves of a linear problem, as an LP for HiGHS."""

from math import inf

from disyunta.solver.backends import highs
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.program.program import Solution
from disyunta.solver.program.scaling import price_scale
from disyunta.solver.propagation.domain import Domain


def solve_selection(
    incumbent: Incumbent, selection: tuple[int, ...], box: Domain
) -> Solution | None:
    """Return the best solution in ``box``, which must fix the whole columns."""
    matrix, program, budget = incumbent.matrix, incumbent.program, incumbent.budget
    prices = price_scale(program.prices)[0] * program.prices
    solver = highs.create(prices, *box.bounds(), primal_feasibility_tolerance=1e-9)
    on = matrix.in_force(program.status_of(selection))
    if not highs.add_matrix(solver, matrix.entries.rows(on), matrix.lower[on], matrix.upper[on]):
        return None
    budget.count()
    highs.run(solver, budget.seconds_left)
    values = highs.point(solver)
    solution = None if values is None else incumbent.accept(program.rounded(values), selection, inf)
    budget.spend(1000 + 4 * len(matrix.entries.row))
    return solution
