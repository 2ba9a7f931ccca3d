"""Points that come from outside the search: from another solver, another job or the user."""

from collections.abc import Sequence
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.budget import Stop
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.program.evaluation import complete, with_kinks
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import ALWAYS, TRUE, Solution
from disyunta.solver.propagation.domain import Domain

_CLEAN = 1e-11
_SMALL = 5000


def completed(
    matrix: Matrix, variables: Floats, selection: Sequence[int]
) -> tuple[Floats, tuple[int, ...]]:
    """Return all the columns and the sides of all kinks, from the user's variables and choices.

    ``variables`` are in the program's units. Any further columns and choices are ignored.
    """
    program = matrix.program
    values = np.zeros(program.width)
    values[: program.variables] = variables[: program.variables]
    values = program.rounded(np.clip(values, program.lower, program.upper))
    chosen = list(selection[: program.disjunctions])
    status = program.status_of(chosen)
    for _ in range(1 + bool(program.has_functions and (program.kinks or program.steps))):
        listed = with_kinks(program, values).tolist()
        complete(listed, matrix.atoms_in_force(status))
        values = np.array(listed)
    gaps = matrix.distances.at(values) if len(program.spans) > len(chosen) else np.empty(0)
    for span in program.spans[len(chosen) :]:
        owner = program.idle.get(span[-1], ALWAYS)
        sides = span if owner == ALWAYS else span[:-1]
        chosen.append(min(sides, key=gaps.__getitem__) if status[owner] == TRUE else span[-1])
    return values, tuple(chosen)


def adopt(local: LocalSolver, variables: Floats, selection: Sequence[int]) -> Solution | None:
    """Give the incumbent a point if it is better, once cleaned of what a tolerance has left."""
    matrix, program, incumbent = local.matrix, local.program, local.incumbent
    values, chosen = completed(matrix, variables, selection)
    status = program.status_of(chosen)
    objective = matrix.objective(values, status)
    if objective >= incumbent.best:
        return None
    is_clean = matrix.excess(values)[matrix.in_force(status)].max() <= _CLEAN
    if not program.atoms and program.size < _SMALL:  # an M's rounding would give 54.99999999999999
        is_clean = False
    if is_clean and (solution := incumbent.accept(values, chosen, inf)):
        return solution
    offered = incumbent.offered
    try:
        return polish(local, values, chosen) or incumbent.offer(values, chosen)
    except (Stop, KeyboardInterrupt):
        if incumbent.offered == offered:
            incumbent.remember(Solution(objective, values, chosen))
        raise


def polish(local: LocalSolver, values: Floats, selection: tuple[int, ...]) -> Solution | None:
    """Solve again for the continuous variables alone."""
    program, incumbent = local.program, local.incumbent
    box = Domain.of_selection(program, selection).fixed(program.integers, values)
    if not program.atoms:
        return local.linear.solve(selection, box)
    found = local.solve(box, values, selection)
    return None if found is None else incumbent.accept(found, selection, inf)
