"""A bounded, randomised dive that completes a partial selection.

It solves the problem without the open disjunctions, decides one that the point violates, and goes
on, backing up on a conflict. Disjunctions that the point happens to satisfy are never decided.
"""

from collections.abc import Generator
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver import tuning
from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.program.program import TOLERANCE, Solution
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.relaxation.bounding import Bounder, Node
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.search.branching import Brancher, Decision, fixing
from disyunta.solver.workers.pool import finish

_NARROW_GAP = 1e-5  # what a few rounds of tangents may leave of a convex problem's gap


class Task(NamedTuple):
    """Seek the best completion of ``decision`` within ``cutoff``, for about ``work``.

    ``near`` is a known point, and ``start`` one that local solves must start from.
    """

    decision: Decision
    cutoff: float
    work: float
    near: Floats | None = None
    start: Floats | None = None


_Branch = tuple[Node, Decision]
"""A child that has not been looked at yet."""


class Outcome(NamedTuple):
    """The best solution found; whether nothing was left untried; whether no guess was relied on."""

    solution: Solution | None
    finished: bool
    exact: bool


class Diver:
    """Holds what lasts from one dive to the next."""

    def __init__(self, propagator: Propagator, relaxation: Relaxation, local: LocalSolver) -> None:
        self.propagator, self.relaxation, self.local = propagator, relaxation, local
        self.program, self.budget, self.rng = local.program, local.budget, local.rng
        self.brancher = Brancher(local.matrix, propagator.clauses.in_logic, self.budget, self.rng)
        self.large = bool(self.program.plain.sum() > tuning.DENSE)
        self.nonconvex = False
        """Whether a local solve has left a gap to the LP's bound, as nonconvexity does."""
        self.swept = False
        """Whether a dive has been through every selection that the bounds leave."""
        self.exhausted = False
        """Whether it did so with no guess, so that another could find nothing better."""

    @property
    def effort(self) -> float:
        """The work of an ordinary dive."""
        size = len(self.program.rows) + self.program.width
        return 8_000 + 10 * size + 3 * self.local.usual_work

    def dive(self, task: Task) -> Outcome:
        return finish(self.dive_in_steps(task))

    def dive_in_steps(self, task: Task) -> Generator[None, None, Outcome]:
        """Dive, and yield after each node, so that a long dive can share the time with others."""
        outcome = yield from _Dive(self, task).run()
        bar = self.program.better_than(self.local.incumbent.best)
        if not any(task.decision) and outcome.finished and task.cutoff >= bar:
            self.swept = True
            self.exhausted |= outcome.exact
        return outcome

    def improve(self, current: Solution, task: Task) -> Solution | None:
        """Return what a dive finds, if that is better than ``current``."""
        found = self.dive(task).solution
        better = self.program.better_than(current.objective)
        return found if found and found.objective <= better else None


class _Dive:
    def __init__(self, diver: Diver, task: Task) -> None:
        self.program, self.budget, self.rng = diver.program, diver.budget, diver.rng
        self.propagator, self.relaxation = diver.propagator, diver.relaxation
        self.matrix, self.incumbent = diver.local.matrix, diver.local.incumbent
        self.brancher, self.local = diver.brancher, diver.local
        self.diver, self.task, program, random = diver, task, diver.program, diver.rng.random
        # A weak relaxation knows little of the integers, so then local solves mostly round them.
        by_nlp = program.atoms and not diver.large and random() < (0.8 if diver.nonconvex else 0.3)
        self.integrality = inf if by_nlp else TOLERANCE
        self.near = next(
            each for each in (task.start, task.near, self.program.default_point) if each is not None
        )
        self.bounder = Bounder(self.relaxation, self.propagator, self.near)
        self.cutoff = task.cutoff
        self.best: Solution | None = None
        self.exact = not (self.diver.nonconvex and any(task.decision))

    def run(self) -> Generator[None, None, Outcome]:
        task, began = self.task, self.budget.work
        stack = [(Node(self.relaxation.root, -inf, self.near, False, task.start), task.decision)]
        self.relaxation.shed()
        # The first descent may run over, or a large problem would never reach a leaf.
        allowance = 5
        free_steps = self.program.choices if task.cutoff == inf else 0
        while stack and (free_steps > 0 or self.budget.work < began + allowance * task.work):
            node = self._visit(*stack.pop())
            children = self._expand(node) if node and node.bound <= self.cutoff else []
            stack += reversed(children)
            free_steps -= 1
            if not children and (node is not None or task.cutoff < inf):
                allowance, free_steps = 1, 0
            paused = self.budget.work
            yield
            began += self.budget.work - paused
        return Outcome(self.best, all(each.bound > self.cutoff for each, _ in stack), self.exact)

    def _visit(self, parent: Node, decision: Decision) -> Node | None:
        if parent.bound > self.cutoff:
            return None
        domain = self.propagator.narrow(parent.domain, *decision, self.cutoff)
        return domain and self.bounder.update(parent._replace(domain=domain), self.cutoff)

    def _expand(self, node: Node, tightened: bool = False) -> list[_Branch]:
        """Return the children of a node, most promising first."""
        found = self.brancher.examine(node.domain, node.values, self.near, self.integrality)
        if isinstance(found, list):
            return [(node, decision) for decision in found]
        if not node.solved:
            return self._refine(node, found)
        point = self.matrix.completed(self.program.rounded(node.values), node.domain.status)
        self._take(self.incumbent.accept(point, found, self.cutoff))
        if node.bound > self.cutoff:
            return []
        large = self.diver.large
        if tightened or not self.program.atoms or (self.diver.nonconvex and not large):
            return self._refine(node, found)
        tighter = self.bounder.solve(node, self.cutoff, *((25, 1e-8) if large else (3, 1e-5)))
        return self._expand(tighter, True) if tighter else []

    def _refine(self, node: Node, selection: tuple[int, ...]) -> list[_Branch]:
        """Solve the true, nonlinear, problem of a node that the relaxation cannot split."""
        domain, matrix = node.domain, self.matrix
        values = self._local_minimum(node, selection)
        if values is not None and matrix.objective(values, domain.status) <= self.cutoff:
            values = matrix.completed(values, domain.status, called=True)
            found = self.brancher.examine(domain, values, self.near, 1e-6)
            if isinstance(found, list):
                return [(Node(domain, node.bound, values, False, values), each) for each in found]
            self._take_rounded(domain, values, found)
        if self.exact and node.bound <= self.cutoff:
            # With the tangents at a convex problem's minimum, the LP has nothing better to offer.
            left = self.bounder.solve(node, self.cutoff, 8, 1e-8) if node.solved else node
            self.exact = left is None
            size = abs(self.cutoff - self.program.objective.constant)
            narrow = left and left.solved and self.cutoff - left.bound < _NARROW_GAP * size
            self.diver.nonconvex |= not (self.exact or narrow)
        return []

    def _local_minimum(self, node: Node, selection: tuple[int, ...]) -> Floats | None:
        domain, start, nonconvex = node.domain, node.guide, self.diver.nonconvex
        if start is None:
            start = self.local.start(domain, node.values, self.near, nonconvex)
        values = self.local.solve(domain, start, selection)
        if values is not None and self.program.atoms:
            self.relaxation.touch(values, domain)
        return values

    def _take_rounded(self, domain: Domain, values: Floats, selection: tuple[int, ...]) -> None:
        rounded = self.program.rounded(values)
        if (np.abs(rounded - values) > 1e-12).any():
            limits = [each for j in self.program.integers for each in fixing(j, rounded[j].item())]
            fixed = self.propagator.narrow(domain, [2 * k for k in selection], limits)
            found = fixed and self.local.solve(fixed, rounded, selection)
            if found is None:
                return
            rounded = found
        self._take(self.incumbent.accept(rounded, selection, self.cutoff))

    def _take(self, solution: Solution | None) -> None:
        if solution:
            self.best, self.cutoff = solution, self.program.better_than(solution.objective)
