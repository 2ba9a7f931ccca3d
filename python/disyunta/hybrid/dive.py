"""A bounded, randomised dive that completes a partial selection.

It solves the problem without the open disjunctions, decides one that the point violates, and goes
on, backing up on a conflict. Disjunctions that the point happens to satisfy are never decided.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.hybrid import linear
from disyunta.hybrid.bounding import Bounder, Node
from disyunta.hybrid.branching import Brancher, Decision, Split, fixing
from disyunta.hybrid.program import OPEN, Solution
from disyunta.hybrid.refining import Refiner
from disyunta.hybrid.state import State
from disyunta.hybrid.tactics import Experience, Task
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats

_MAX_COMPARED = 4
_LEAST_LEAP = 12
_MILP_NODES = 50
_NARROW_GAP = 1e-5  # what a few rounds of tangents may leave of a convex problem's gap


class _Branch(NamedTuple):
    """A child that has not been looked at yet, and the disjunction to blame if it fails."""

    parent: Node
    decision: Decision
    disjunction: int | None

    @property
    def bound(self) -> float:
        return self.parent.bound


_Children = Sequence[Node | _Branch]


class Outcome(NamedTuple):
    """The best solution found; whether nothing was left untried; whether no guess was relied on."""

    solution: Solution | None
    finished: bool
    exact: bool


class Diver:
    """Holds what lasts from one dive to the next."""

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.brancher, self.refiner = Brancher(shop), Refiner(shop)
        self.experience = Experience(shop)

    def dive(self, task: Task) -> Outcome:
        self.brancher.begin()
        return _Dive(self, task).run()


class _Dive:
    def __init__(self, diver: Diver, task: Task) -> None:
        self.shop = shop = diver.shop
        self.program, self.ledger = shop.program, shop.ledger
        self.brancher, self.refiner = diver.brancher, diver.refiner
        self.experience = diver.experience
        self.task, self.tactics = task, diver.experience.tactics(task)
        self.near = next(each for each in (task.start, task.near, shop.home) if each is not None)
        self.bounder = Bounder(shop, self.near, self.tactics.margin)
        self.cutoff, self.leaps = task.cutoff, self.tactics.leaps
        self.best: Solution | None = None
        self.exact = not task.estimate and not (self.experience.guessing and any(task.decision))

    def run(self) -> Outcome:
        shop, task, began = self.shop, self.task, self.ledger.work
        stack: list[Node | _Branch] = []
        if state := shop.propagator.narrow(shop.root, *task.decision, task.cutoff):
            if not self.program.monotone:
                shop.relaxation.focus(state, task.near if task.estimate else None)
            if root := self.bounder.update(
                Node(state, -inf, self.near, False, task.start), self.cutoff
            ):
                stack.append(root)
        # The first descent may run over, or a large problem would never reach a leaf.
        allowance = 5
        choices = len(self.program.spans) + len(self.program.integers)
        free_steps = choices if task.cutoff == inf else 0
        while stack and (free_steps > 0 or self.ledger.work < began + allowance * task.work):
            entry = stack.pop()
            node = self._visit(entry) if isinstance(entry, _Branch) else entry
            children = self._expand(node) if node and node.bound <= self.cutoff else []
            stack += reversed(children)
            free_steps -= 1
            if not children and (node is not None or task.cutoff < inf):
                allowance, free_steps = 1, 0
        return Outcome(self.best, all(each.bound > self.cutoff for each in stack), self.exact)

    def _visit(self, branch: _Branch) -> Node | None:
        parent = branch.parent
        if parent.bound > self.cutoff:
            return None
        state = self.shop.propagator.narrow(parent.state, *branch.decision, self.cutoff)
        node = state and self.bounder.update(parent._replace(state=state), self.cutoff)
        if branch.disjunction is not None:
            if node is None:
                self.brancher.blame(branch.disjunction, 1.0)
            elif -inf < parent.bound < node.bound < self.cutoff:
                share = (node.bound - parent.bound) / (self.cutoff - parent.bound)
                self.brancher.blame(branch.disjunction, share)
        return node

    def _expand(self, node: Node, tightened: bool = False) -> _Children:
        """Return the children of a node, most promising first."""
        found = self.brancher.examine(node.state, node.values, self.near, self.tactics.integrality)
        if isinstance(found, Split):
            if self.leaps and len(found.satisfied) >= _LEAST_LEAP:
                return self._leap(node, found.satisfied)
            return self._compare(node, found)
        if not node.solved:
            return self._refine(node, found)
        point = self.shop.table.completed(self.program.rounded(node.values), node.state.status)
        self._take(self.shop.accept(point, found, self.cutoff))
        if node.bound > self.cutoff:
            return []
        if self.tactics.by_milp:
            self._hand_to_highs(node, found)
            return []
        large = self.experience.large
        if tightened or not self.program.atoms or (self.experience.guessing and not large):
            return self._refine(node, found)
        tighter = self.bounder.solve(node, self.cutoff, *((25, 1e-8) if large else (3, 1e-5)))
        return self._expand(tighter, True) if tighter else []

    def _compare(self, node: Node, split: Split) -> _Children:
        """Look at the first few children, and order them by their bounds."""
        branches = [_Branch(node, each, split.disjunction) for each in split.decisions]
        blind = not node.solved or (split.disjunction is None and self.program.has_functions)
        if blind or not self.tactics.compares:
            return branches
        seen: list[Node] = []
        for _ in range(min(len(branches), _MAX_COMPARED)):
            if child := self._visit(branches.pop(0)):
                seen.append(child)
                if child.bound <= node.bound + 1e-9 * abs(child.bound):
                    break
        return [*sorted(seen, key=lambda child: child.bound), *branches]

    def _leap(self, node: Node, satisfied: Sequence[int]) -> _Children:
        """Try first what comes of selecting at once the disjuncts that hold at the point."""
        self.leaps -= 1
        state, narrow = node.state, self.shop.propagator.narrow
        for k in satisfied:
            if state.status[k] == OPEN and self.shop.draw.random() < 0.95:
                state = narrow(state, [2 * k]) or state
        child = self.bounder.update(node._replace(state=state), self.cutoff)
        return [child, node] if child else [node]

    def _hand_to_highs(self, node: Node, selection: tuple[int, ...]) -> None:
        began, record = self.ledger.work, self.ledger.best
        case = linear.Case(selection, self.program.rounded(node.values)[list(self.program.listed)])
        self._take(linear.solve_case(self.shop, case, node.state, _MILP_NODES, self.cutoff)[0])
        wasted = self.ledger.best == record < inf
        self.experience.milp_work += (self.ledger.work - began) * (4 if wasted else 1)
        self.exact = False

    def _refine(self, node: Node, selection: tuple[int, ...]) -> _Children:
        """Solve the true, nonlinear, problem of a node that the relaxation cannot split."""
        state, table = node.state, self.shop.table
        values = self._local_minimum(node, selection)
        if values is not None and table.objective(values, state.status) <= self.cutoff:
            values = table.merged(values, table.completed(values, state.status), state.status)
            found = self.brancher.examine(state, values, self.near, 1e-6)
            if isinstance(found, Split):
                return self._compare(Node(state, node.bound, values, False, values), found)
            self._take_rounded(state, values, found)
        if self.exact and node.bound <= self.cutoff:
            # With the tangents at a convex problem's minimum, the LP has nothing better to offer.
            left = self.bounder.solve(node, self.cutoff, 8, 1e-8) if node.solved else node
            self.exact = left is None
            size = abs(self.cutoff - self.program.objective.constant)
            narrow = left and left.solved and self.cutoff - left.bound < _NARROW_GAP * size
            self.experience.guessing |= not (self.exact or narrow)
        return []

    def _local_minimum(self, node: Node, selection: tuple[int, ...]) -> Floats | None:
        state, start, guessing = node.state, node.guide, self.experience.guessing
        if guessing and (start is None or start is not self.task.start):
            enough, values = self.refiner.recall(state)
            if enough:
                return values
        if start is None:
            doubted = guessing and not self.task.estimate
            start = self.refiner.start(state, node.values, self.near, doubted)
        elif start is self.task.start and self.task.estimate:
            start = node.values
        bar = self.cutoff if guessing else inf
        objective, values = self.refiner.solve(state, start, selection, bar)
        if objective < inf and node.solved and node.guide is None and not self.task.estimate:
            self.experience.gaps.append(objective - node.bound)
        if values is not None and self.program.atoms:
            self.shop.relaxation.touch(values, state)
        return values

    def _take_rounded(self, state: State, values: Floats, selection: tuple[int, ...]) -> None:
        rounded = self.program.rounded(values)
        if (np.abs(rounded - values) > 1e-12).any():
            limits = [each for j in self.program.integers for each in fixing(j, rounded[j].item())]
            fixed = self.shop.propagator.narrow(state, [2 * k for k in selection], limits)
            found = fixed and self.refiner.solve(fixed, rounded, selection, inf)[1]
            if found is None:
                return
            rounded = found
        self._take(self.shop.accept(rounded, selection, self.cutoff))

    def _take(self, solution: Solution | None) -> None:
        if solution:
            self.best, self.cutoff = solution, self.program.better_than(solution.objective)
