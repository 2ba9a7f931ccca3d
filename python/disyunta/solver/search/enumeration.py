"""Selections of a linear problem, handed whole to HiGHS as LPs or MILPs."""

import math
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.arithmetic import Floats
from disyunta.model.logic import satisfies
from disyunta.solver.backends import highs
from disyunta.solver.budget import Stop
from disyunta.solver.incumbent import Incumbent
from disyunta.solver.program.program import ALWAYS, Solution
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.scaling import price_scale

MAX_CASES = 32


class Case(NamedTuple):
    """A selection, and a value for each discrete variable, since HiGHS has no such kind."""

    selection: tuple[int, ...]
    listed: Floats


def solve_case(
    incumbent: Incumbent, case: Case, box: Domain, nodes: int, cutoff: float = inf
) -> tuple[Solution | None, bool]:
    """Return the best solution found in ``box``, and whether it is proven that none is better."""
    selection, listed = case
    program, budget = incumbent.program, incumbent.budget
    lower, upper = box.bounds()
    lower[list(program.listed)] = upper[list(program.listed)] = listed
    integers = [column for column in program.integers if column not in program.listed]
    scale, sees_prices = price_scale(program.prices)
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
        return None, False
    budget.count()
    status, interrupted = highs.run_integer(solver, integers, budget.seconds_left)
    solution = None
    if (values := highs.point(solver)) is not None:
        solution = incumbent.accept(
            program.rounded(values), selection, cutoff, doubtful=cutoff == inf
        )
    if interrupted:
        raise KeyboardInterrupt
    budget.spend(1000 + 20 * len(rows) + (2000 + 100 * highs.pivots(solver)) * bool(integers))
    is_best = status == highs.OPTIMAL and sees_prices and solution is not None
    return solution, is_best or status == highs.INFEASIBLE


class Enumeration:
    """All the cases of a linear problem that has few. Solving every one is a proof."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        program, model = incumbent.program, incumbent.model
        counts = map(len, (*program.spans, *program.listed.values()))
        suits = (
            not program.atoms
            and math.prod(counts) <= MAX_CASES
            and all(map(highs.is_tame, program.rows))
        )
        self._cases = [
            Case(selection, np.array(values))
            for selection in (product(*program.spans) if suits else ())
            if satisfies(model, selection[: len(model.spans)])
            and all((idle in selection) != (k in selection) for idle, k in program.idle.items())
            for values in product(*program.listed.values())
        ]
        self._proves = suits and not program.steps  # a floor leaves out a sliver
        self._nodes = 500
        self.best: Solution | None = None

    def advance(self) -> None:
        """Solve the open cases, with more nodes than last time; raise Stop on a proven optimum."""
        still_open = []
        for case in self._cases:
            box = Domain.of_selection(self.incumbent.program, case.selection)
            solution, settled = solve_case(self.incumbent, case, box, self._nodes)
            if solution and (self.best is None or solution.objective < self.best.objective):
                self.best = solution
            if not settled:
                still_open.append(case)
        self._cases, self._nodes = still_open, 4 * self._nodes
        if self._proves and not still_open:
            if self.best is not None:
                raise Stop("proof")
            self.incumbent.infeasible = True
