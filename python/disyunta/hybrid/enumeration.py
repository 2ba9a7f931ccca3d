"""A linear problem with few selections: each goes to HiGHS as an LP or MILP, which is a proof."""

import math
from itertools import product
from math import inf

import numpy as np

from disyunta.hybrid import highs
from disyunta.hybrid.ledger import Stop
from disyunta.hybrid.program import ALWAYS, Solution
from disyunta.hybrid.workshop import Workshop
from disyunta.model.logic import satisfies

MAX_CASES = 32
_Case = tuple[tuple[int, ...], tuple[float, ...]]


class Enumeration:
    """The cases that are still unsolved: each is a selection and the discrete variables' values."""

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        program, model = shop.program, shop.model
        counts = map(len, (*program.spans, *program.listed.values()))
        self.linear = not program.atoms
        self._provable = (
            self.linear
            and math.prod(counts) <= MAX_CASES
            and all(1e-9 < abs(a) < 1e14 for row in program.rows for _, a in row.terms)
        )
        self._cases: list[_Case] = [
            (selection, values)
            for selection in (product(*program.spans) if self._provable else ())
            if satisfies(model, selection[: len(model.spans)])
            and all((idle in selection) != (k in selection) for idle, k in program.idle.items())
            for values in product(*program.listed.values())
        ]
        self._provable &= not program.has_steps
        self._nodes = 500
        self.best: Solution | None = None

    def advance(self) -> None:
        """Solve the cases, with more nodes than last time; raise Stop if that proves the answer."""
        self._cases = [case for case in self._cases if not self._solve(case, self._nodes)]
        self._nodes *= 4
        if self._provable and not self._cases:
            if self.best is not None:
                raise Stop("proof")
            self.shop.ledger.infeasible = True

    def polish(self, solution: Solution) -> Solution:
        """Return the solution with the best integers that HiGHS finds for its selection."""
        program = self.shop.program
        if self.linear and len(program.integers) > len(program.listed) and not self._cases:
            self._solve((solution.selection, tuple(solution.values[list(program.listed)])), 200)
        return self.best if self.best and self.best.objective < solution.objective else solution

    def _solve(self, case: _Case, nodes: int) -> bool:
        """Return whether the case is settled."""
        shop, program, ledger = self.shop, self.shop.program, self.shop.ledger
        selection, listed = case
        lower, upper = np.array(program.lower), np.array(program.upper)
        lower[list(program.listed)] = upper[list(program.listed)] = listed
        integers = [column for column in program.integers if column not in program.listed]
        scale = 1 / min(np.abs(program.prices).max() or 1.0, 1.0)
        solver = highs.create(
            program.prices * scale,
            lower,
            upper,
            primal_feasibility_tolerance=1e-9,
            mip_feasibility_tolerance=1e-9,
            mip_rel_gap=0.0,
            mip_abs_gap=1e-9,
            mip_max_nodes=min(nodes, 10**9),
            mip_heuristic_run_feasibility_jump=False,
        )
        if integers:
            target = (ledger.goal - program.objective.constant) * scale
            solver.setOptionValue("objective_target", target)
        rows = [row for owner in (ALWAYS, *selection) for row in program.rows_of[owner]]
        if not highs.add_rows(solver, rows):
            return False
        ledger.count()
        status, interrupted = highs.run_integer(solver, integers, ledger.seconds_left)
        solution = None
        if (values := highs.point(solver)) is not None:
            values[integers] = np.round(values[integers])
            solution = shop.accept(values, selection, inf)
            if solution and (self.best is None or solution.objective < self.best.objective):
                self.best = solution
        if interrupted:
            raise KeyboardInterrupt
        info = solver.getInfo()
        ledger.spend(
            500 + 40 * max(info.simplex_iteration_count, 0) + 100 * max(info.mip_node_count, 0)
        )
        return bool(status == highs.INFEASIBLE or (status == highs.OPTIMAL and solution))
