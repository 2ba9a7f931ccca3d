"""For a linear problem so large that any relaxation takes long: LPs on one selection at a time.

It begins with the disjuncts nearest to the start. Where an LP's optimum presses against a disjunct
and another of that disjunction holds there too, it crosses over, which can only lower the next.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver import tuning
from disyunta.solver.backends import highs
from disyunta.solver.program.program import OPEN, TRUE, Solution
from disyunta.solver.program.scaling import price_scale
from disyunta.solver.program.sparse import sums
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.search.choosing import valid_selection
from disyunta.solver.search.delegate import Delegate

_PATIENCE = 6  # crossings that gain nothing
_DEAR_SHARE = 0.15  # of the crossings on offer, how many may draw other choices after them at once


class Crossing(Delegate):
    name = "crossing between disjuncts"

    def is_due(self) -> bool:
        program = self.program
        plain = not (program.atoms or program.integers or program.monotone)
        return plain and len(program.spans) >= tuning.COUNTLESS_CHOICES

    def share(self) -> float:
        return tuning.ALONE**2

    def turns(self) -> Iterator[None]:
        program, incumbent, matrix = self.program, self.incumbent, self.local.matrix
        if incumbent.solution:
            selection: tuple[int, ...] | None = incumbent.solution.selection
        else:
            gaps = np.maximum(matrix.distances.at(self.local.guess, 0.0), 0.0)
            selection = valid_selection(incumbent.model, self.propagator, gaps)
        prices = program.prices * price_scale(program.prices)[0]
        solver = highs.create(
            prices,
            np.array(program.lower),
            np.array(program.upper),
            primal_feasibility_tolerance=1e-9,
            simplex_dual_edge_weight_strategy=1,
        )
        root = self.propagator.root(logic_only=True)
        if not root or not highs.add_matrix(solver, matrix.entries, matrix.lower, matrix.upper):
            return
        root = root._replace(low=[])  # logic has no use for bounds, and they are slow to copy
        rows, last, idle = np.arange(matrix.height, dtype=np.int32), None, 0
        while selection and idle < _PATIENCE:
            on = matrix.in_force(status := program.status_of(selection))
            limits = np.where(on, matrix.lower, -inf), np.where(on, matrix.upper, inf)
            solver.changeRowsBounds(len(rows), rows, *limits)
            solved = highs.run(solver, self.budget.seconds_left) == highs.OPTIMAL
            self.budget.count()
            size = matrix.height + program.width
            warm = highs.pivots(solver) * size // 200 if last else 0
            self.budget.work += highs.work(solver, size) + warm
            solver.setOptionValue("simplex_strategy", 4)  # primal: the point stays feasible
            if not solved:
                break
            answer = solver.getSolution()
            values = np.array(answer.col_value)
            objective = matrix.objective(values, status)
            idle = idle + 1 if last and objective > program.better_than(last.objective) else 0
            first, last = last is None, Solution(objective, values, selection)
            if first or self.budget.limits.callback or objective <= incumbent.goal:
                incumbent.accept(values, selection, inf)
            else:  # a re-check costs more than a step
                incumbent.remember(last)
            yield
            selection = self._crossed(root, last, np.abs(answer.row_dual))
        if last:
            incumbent.accept(last.values, last.selection, inf)

    def _crossed(self, root: Domain, at: Solution, duals: Floats) -> tuple[int, ...] | None:
        """Return the next selection, or None if the logic allows no crossing."""
        program, matrix, selection = self.program, self.local.matrix, np.array(at.selection)
        pressure = sums(matrix.owner + 1, duals, len(program.rows_of))[selection + 1]
        gaps = matrix.distances.at(at.values)
        gaps[selection] = inf
        other = matrix.distances.least(gaps)
        offered = np.flatnonzero((pressure > 1e-9) & (gaps[other] <= 0))
        order = offered[np.argsort(-pressure[offered], kind="stable")]
        ruled = sums(matrix.owner + 1, ~matrix.is_cost, len(program.rows_of))[1:]
        bare = np.add.reduceat(ruled, matrix.distances.firsts) == 0  # choices that only logic ties
        kept = ~bare
        kept[order] = False

        def narrow(domain: Domain | None, disjuncts: list[int]) -> Domain | None:
            literals = [2 * k for k in disjuncts]
            return domain and self.propagator.narrow(domain, literals, logic_only=True)

        domain = narrow(root, selection[kept].tolist())
        strict, dear = narrow(domain, selection[bare].tolist()), []
        for k in other[order].tolist():
            if after := narrow(strict, [k]):
                strict, domain = after, narrow(domain, [k])
            else:
                dear.append(k)
        allowed = 1 + int(_DEAR_SHARE * len(dear))
        for k in dear:
            if allowed and (after := narrow(domain, [k])):
                domain, allowed = after, allowed - 1
        for d in (*order.tolist(), *np.flatnonzero(bare).tolist()):
            for k in (at.selection[d], *program.spans[d]):
                if domain and domain.status[k] == OPEN:
                    domain = narrow(domain, [k]) or domain
        if domain is None:
            return None
        crossed = np.flatnonzero(np.frombuffer(domain.status, np.uint8)[: len(gaps)] == TRUE)
        whole = len(crossed) == len(selection) and OPEN not in domain.status
        return tuple(crossed.tolist()) if whole and (crossed != selection).any() else None
