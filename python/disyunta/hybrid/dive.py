"""A bounded, randomised dive that completes a partial selection.

It solves the problem without the open disjunctions, decides one that the point violates, and goes
on, backing up on a conflict. Disjunctions that the point happens to satisfy are never decided.
"""

from collections import deque
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.hybrid import local
from disyunta.hybrid.branching import Brancher, Decision, Split, fixing, P
from disyunta.hybrid.domains import State
from disyunta.hybrid.evaluation import TOLERANCE
from disyunta.hybrid.program import OPEN, Solution
from disyunta.hybrid.refining import Refiner
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats

_MAX_COMPARED = 4
_LEAST_LEAP = 12
RND, PS = P("RND", 2), P("PS", 1)


class _Node(NamedTuple):
    """A state, a bound on it, and a point, which is the relaxation's own if ``solved``.

    ``guide`` is the point of the last local solve above the node.
    """

    state: State
    bound: float
    values: Floats
    solved: bool
    guide: Floats | None = None


class _Branch(NamedTuple):
    """A child that has not been looked at yet, and the disjunction to blame if it fails."""

    parent: _Node
    decision: Decision
    disjunction: int | None = None

    @property
    def bound(self) -> float:
        return self.parent.bound


_Children = Sequence[_Node | _Branch]


class Outcome(NamedTuple):
    """The best solution found; whether nothing was left untried; whether no guess was relied on."""

    solution: Solution | None
    finished: bool
    exact: bool


class Diver:
    """Dives. ``guessing`` is true once a local solve has left a gap to the relaxation's bound."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.program, self.ledger = shop, shop.program, shop.ledger
        self.brancher, self.refiner = Brancher(shop), Refiner(shop)
        self.guessing = False
        self._large = shop.program.plain.sum() > local.DENSE_LIMIT
        self._cutoff = inf
        self._gaps: deque[float] = deque(maxlen=30)
        self._margin = 0.0
        self._leaps = 0
        self._best: Solution | None = None
        self._exact = self._compares = True
        self._near = shop.home
        self._integrality = TOLERANCE

    def dive(
        self,
        decision: Decision,
        cutoff: float,
        work: float,
        near: Floats | None = None,
        start: Floats | None = None,
    ) -> Outcome:
        """Seek the best completion of ``decision`` within ``cutoff``, for about ``work``.

        ``near`` is a point to fall back on, and ``start`` one that local solves must start from.
        """
        self._cutoff, self._best = cutoff, None
        self._exact = not (self.guessing and any(decision))
        self._near = next(each for each in (start, near, self.shop.home) if each is not None)
        # A weak relaxation knows little of the integers, so mostly the local solves round them.
        draw, program = self.shop.draw, self.program
        loose = (
            program.atoms and not self._large and draw.random() < (0.8 if self.guessing else 0.3)
        )
        self._integrality = inf if loose else TOLERANCE
        self._compares = not program.monotone or bool(program.cost_columns) or draw.random() < 0.4
        # Where true values have kept well above their bounds, a bound near the cut-off is hopeless.
        self._margin = 0.0
        if not self._exact and len(self._gaps) > 5:
            self._margin = max(sorted(self._gaps)[int(P("Q", 0.3) * len(self._gaps))], 0.0) * min(
                1, P("MAR", 1.5) * draw.random()
            )
        self._leaps = 2 if draw.random() < P("LEAP", 0.7) else 0
        self.brancher.begin()
        began, backing_up = self.ledger.work, False
        state = self.shop.propagator.narrow(self.shop.root, *decision, cutoff)
        if state and not program.monotone:
            self.shop.relaxation.focus(state)
        root = state and self._relax(_Node(state, -inf, self._near, False, start))
        stack: list[_Node | _Branch] = [root] if root else []
        # The first descent may run over, or a large problem would never reach a leaf.
        while stack and self.ledger.work < began + (1 if backing_up else 5) * work:
            entry = stack.pop()
            node = self._visit(entry) if isinstance(entry, _Branch) else entry
            children = self._expand(node) if node and node.bound <= self._cutoff else []
            backing_up |= not children and (node is not None or cutoff < inf)
            stack += reversed(children)
        return Outcome(self._best, all(each.bound > self._cutoff for each in stack), self._exact)

    def _visit(self, branch: _Branch) -> _Node | None:
        parent = branch.parent
        if parent.bound > self._cutoff:
            return None
        state = self.shop.propagator.narrow(parent.state, *branch.decision, self._cutoff)
        node = state and self._relax(parent._replace(state=state))
        if branch.disjunction is not None:
            if node is None:
                self.brancher.blame(branch.disjunction, 1.0)
            elif -inf < parent.bound < node.bound < self._cutoff:
                share = (node.bound - parent.bound) / (self._cutoff - parent.bound)
                self.brancher.blame(branch.disjunction, PS * share)
        return node

    def _relax(self, node: _Node) -> _Node | None:
        """Bring up to date a node that has its own state but its parent's point."""
        program = self.program
        if program.monotone and self.shop.propagator.settled:
            values = np.array(node.state.low[::2])
            if values.min() > -1e14:
                self.ledger.count()
                return _Node(node.state, program.objective.at(node.state.low[::2]), values, True)
        if node.solved and self._still_holds(node):
            return node
        return self._solve(node, int(RND), 1e-3)

    def _still_holds(self, node: _Node) -> bool:
        table, values = self.shop.table, node.values
        lower, upper = node.state.bounds()
        if ((values < lower - TOLERANCE) | (values > upper + TOLERANCE))[self.program.plain].any():
            return False
        self.ledger.spend(40 + table.height // 20)
        return bool(table.excess(values)[table.in_force(node.state.status)].max() <= TOLERANCE)

    def _solve(self, node: _Node, rounds: int, tolerance: float) -> _Node | None:
        """Solve the relaxation, with up to ``rounds`` LPs as tangents are added."""
        relaxation, table, state = self.shop.relaxation, self.shop.table, node.state
        while True:
            bound, values = relaxation.solve(state)
            if bound > self._cutoff - self._margin or bound == inf:
                return None
            if values is None:
                return node._replace(values=np.clip(self._near, *state.bounds()), solved=False)
            rounds -= 1
            true = table.completed(values, state.status)
            self.ledger.spend(2 * len(self.program.atoms))
            if (
                true is values
                or not rounds
                or not relaxation.cut_off(values, true, state, tolerance)
            ):
                # The atoms in force keep the LP's values, so that children can inherit the point.
                values = table.merged(values, true, state.status)
                return _Node(state, max(bound, node.bound), values, True, node.guide)

    def _expand(self, node: _Node, tightened: bool = False) -> _Children:
        """Return the children of a node, most promising first."""
        found = self.brancher.examine(node.state, node.values, self._near, self._integrality)
        if isinstance(found, Split):
            if self._leaps and len(found.satisfied) >= _LEAST_LEAP:
                return self._leap(node, found.satisfied)
            return self._compare(node, found)
        if node.solved:
            point = self.program.rounded(node.values)
            self._take(self.shop.table.completed(point, node.state.status), found)
            if node.bound > self._cutoff:
                return []
        if (
            tightened
            or not node.solved
            or not self.program.atoms
            or (self.guessing and not self._large)
        ):
            return self._refine(node, found)
        tighter = self._solve(node, *((25, 1e-8) if self._large else (3, 1e-5)))
        return self._expand(tighter, True) if tighter else []

    def _leap(self, node: _Node, satisfied: Sequence[int]) -> _Children:
        """Try first what comes of selecting at once the disjuncts that hold at the point."""
        self._leaps -= 1
        state, narrow = node.state, self.shop.propagator.narrow
        for k in satisfied:
            if state.status[k] == OPEN and self.shop.draw.random() < 0.95:
                state = narrow(state, [2 * k]) or state
        child = self._relax(node._replace(state=state))
        return [child, node] if child else [node]

    def _compare(self, node: _Node, split: Split) -> _Children:
        """Look at the first few children, and order them by their bounds."""
        branches = [_Branch(node, each, split.disjunction) for each in split.decisions]
        if not node.solved or not self._compares:
            return branches
        if split.disjunction is None and self.program.has_functions:
            return branches
        seen: list[_Node] = []
        for _ in range(min(len(branches), _MAX_COMPARED)):
            if child := self._visit(branches.pop(0)):
                seen.append(child)
                if child.bound <= node.bound + 1e-9 * abs(child.bound):
                    break
        return [*sorted(seen, key=lambda child: child.bound), *branches]

    def _refine(self, node: _Node, selection: tuple[int, ...]) -> _Children:
        """Solve the true, nonlinear, problem of a node that the relaxation cannot split."""
        state, shop, refiner = node.state, self.shop, self.refiner
        known, values = refiner.recall(state) if self.guessing else (False, None)
        if not known or (node.guide is self._near):
            start = node.guide
            if start is None:
                start = refiner.start(state, node.values, self._near, self.guessing)
            values = refiner.solve(state, start, selection, self._cutoff)
            if values is not None and node.solved and node.guide is None:
                self._gaps.append(shop.table.objective(values, state.status) - node.bound)
            if values is not None and self.program.atoms:
                shop.relaxation.touch(values, state)
        if values is not None and shop.table.objective(values, state.status) <= self._cutoff:
            true = shop.table.completed(values, state.status)
            values = shop.table.merged(values, true, state.status)
            found = self.brancher.examine(state, values, self._near, 1e-6)
            if isinstance(found, Split):
                return self._compare(_Node(state, node.bound, values, False, values), found)
            self._take_rounded(state, values, found)
        if self._exact and node.bound <= self._cutoff:
            self._exact = node.solved and self._solve(node, 8, 1e-8) is None
            self.guessing |= not self._exact
        return []

    def _take_rounded(self, state: State, values: Floats, selection: tuple[int, ...]) -> None:
        rounded = self.program.rounded(values)
        if (np.abs(rounded - values) > 1e-12).any():
            limits = [each for j in self.program.integers for each in fixing(j, rounded[j].item())]
            fixed = self.shop.propagator.narrow(state, [2 * k for k in selection], limits)
            found = fixed and self.refiner.solve(fixed, rounded, selection, self._cutoff)
            if found is None:
                return
            rounded = found
        self._take(rounded, selection)

    def _take(self, values: Floats, selection: tuple[int, ...]) -> None:
        if solution := self.shop.accept(values, selection, self._cutoff):
            self._best, self._cutoff = solution, self.program.better_than(solution.objective)
