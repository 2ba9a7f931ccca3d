"""What a selection leaves of a linear problem, handed whole to HiGHS as an LP or a MILP."""

from math import inf

from disyunta.solver.backends import highs
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.program.program import ALWAYS, Solution
from disyunta.solver.program.scaling import price_scale
from disyunta.solver.propagation.domain import Domain


def solve_selection(
    incumbent: Incumbent, selection: tuple[int, ...], box: Domain, nodes: int, cutoff: float = inf
) -> Solution | None:
    """Return the best solution found in ``box``, which must fix the discrete variables."""
    program, budget = incumbent.program, incumbent.budget
    lower, upper = box.bounds()
    integers = [column for column in program.integers if lower[column] < upper[column]]
    scale, _ = price_scale(program.prices)
    solver = highs.create(
        scale * program.prices,
        lower,
        upper,
        primal_feasibility_tolerance=1e-9,
        mip_feasibility_tolerance=1e-8,
        mip_rel_gap=0.0,
        mip_abs_gap=1e-9,
        mip_max_nodes=min(nodes, 10**9),
        mip_heuristic_run_feasibility_jump=False,
        objective_bound=scale * (cutoff - program.objective.constant),
        objective_target=scale * (incumbent.goal - program.objective.constant)
        if integers
        else -inf,
    )
    rows = [row for owner in (ALWAYS, *selection) for row in program.rows_of[owner]]
    if not highs.add_rows(solver, rows):
        return None
    budget.count()
    _, interrupted = highs.run_integer(solver, integers, budget.seconds_left)
    solution = None
    if (values := highs.point(solver)) is not None:
        solution = incumbent.accept(program.rounded(values), selection, cutoff)
    if interrupted:
        raise KeyboardInterrupt
    budget.spend(1000 + 20 * len(rows) + (2000 + 100 * highs.pivots(solver)) * bool(integers))
    return solution
