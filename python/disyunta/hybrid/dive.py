"""A bounded, randomised dive that completes a partial selection.

It solves the problem without the open disjunctions, decides one that the point violates, and goes
on, backing up on a conflict. Disjunctions that the point happens to satisfy are never decided.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.hybrid import local
from disyunta.hybrid.domains import State
from disyunta.hybrid.evaluation import TOLERANCE
from disyunta.hybrid.ledger import Stop
from disyunta.hybrid.program import FALSE, OPEN, TRUE, Solution
from disyunta.hybrid.subproblem import Subproblem
from disyunta.hybrid.workshop import Workshop
from disyunta.model.arithmetic import Floats

import os

P = lambda n, d: float(os.environ.get(n, d))
_MAX_COMPARED = 4
VAR, VAL, WEI, NOI = P("VAR", 0), P("VAL", 0), P("WEI", 1), P("NOI", 0.5)


class Decision(NamedTuple):
    """Literals to make true, and sides to raise."""

    literals: Sequence[int] = ()
    limits: Sequence[tuple[int, float]] = ()


class _Node(NamedTuple):
    """A state, a bound on it, and a point; ``solved`` if the point is the relaxation's own."""

    state: State
    bound: float
    values: Floats
    solved: bool


class _Branch(NamedTuple):
    """A child that has not been looked at yet, and the disjunction to blame if it fails."""

    parent: _Node
    decision: Decision
    blamed: int | None = None


class Outcome(NamedTuple):
    """The best solution found; whether nothing was left untried; whether no guess was relied on."""

    solution: Solution | None
    finished: bool
    exact: bool


class Diver:
    """Dives, and remembers between them which disjunctions caused trouble."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.program, self.ledger = shop, shop.program, shop.ledger
        program = shop.program
        self._count = len(program.disjunction_of)
        self._trouble = np.ones(len(program.spans))
        self._must_decide = shop.in_logic.copy()
        self._must_decide[list(program.cost_columns)] = True
        self._integers = np.array(program.integers, dtype=np.int64)
        given = {j for atom in program.atoms.values() if atom.opaque for j in atom.support}
        self._given_integers = [j for j in program.integers if j in given]
        self._visits: dict[int, int] = {}
        self._cutoff = inf
        self._best: Solution | None = None
        self._exact = True
        self._start: Floats | None = None
        self._fallback = shop.home
        self._cost_weight = 1.0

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
        assert self.shop.findings is not None
        self._cutoff, self._best, self._exact = cutoff, None, True
        self._start = start
        self._fallback = next(each for each in (start, near, self.shop.home) if each is not None)
        if self.program.cost_columns:
            self._cost_weight = 10 ** self.shop.draw.uniform(-3, 0)
        self._trouble += 0.1 * (1 - self._trouble)
        root = _Node(self.shop.findings.root, -inf, self._fallback, False)
        stack: list[_Node | _Branch] = [_Branch(root, decision)]
        end = self.ledger.work + work
        backing_up = False
        while stack:
            # The first descent may run over, or a large problem would never reach a leaf.
            if self.ledger.work > end + (0 if backing_up else 4 * work):
                break
            entry = stack.pop()
            node = self._visit(entry) if isinstance(entry, _Branch) else entry
            children = self._expand(node) if node and node.bound <= self._cutoff else []
            backing_up = backing_up or (not children and (node is not None or cutoff < inf))
            stack += reversed(children)
        bounds = (each.parent.bound if isinstance(each, _Branch) else each.bound for each in stack)
        return Outcome(self._best, all(bound > self._cutoff for bound in bounds), self._exact)

    def _visit(self, branch: _Branch) -> _Node | None:
        parent = branch.parent
        if parent.bound > self._cutoff:
            return None
        state = self.shop.propagator.narrow(parent.state, *branch.decision, self._cutoff)
        node = state and self._relax(state, parent)
        if node is None and branch.blamed is not None:
            self._trouble[branch.blamed] += WEI
        return node

    def _relax(self, state: State, parent: _Node) -> _Node | None:
        program = self.program
        if program.monotone and self.shop.propagator.settled:
            values = np.array(state.low[::2])
            if values.min() > -1e14:
                self.ledger.count()
                bound = float(program.prices @ values) + program.objective.constant
                return _Node(state, bound, values, True)
        if parent.solved and self._still_holds(parent.values, state):
            return parent._replace(state=state)
        return self._solve(state, parent.bound, 2, 1e-3)

    def _still_holds(self, values: Floats, state: State) -> bool:
        lower, upper = state.bounds()
        if ((values < lower - TOLERANCE) | (values > upper + TOLERANCE))[self.program.plain].any():
            return False
        table = self.shop.table
        self.ledger.spend(40 + table.height // 20)
        return bool(table.excess(values)[table.in_force(state.status)].max() <= TOLERANCE)

    def _solve(self, state: State, bound: float, rounds: int, tolerance: float) -> _Node | None:
        """Solve the relaxation, with up to ``rounds`` LPs as tangents are added."""
        relaxation, table = self.shop.relaxation, self.shop.table
        for left in reversed(range(rounds)):
            value, values = relaxation.solve(state)
            if value > self._cutoff or value == inf:
                return None
            if values is None:
                return _Node(state, bound, np.clip(self._fallback, *state.bounds()), False)
            bound = max(bound, value)
            if not self.program.atoms:
                break
            true = table.completed(values, state.status)
            self.ledger.spend(15 + 2 * len(self.program.atoms))
            if not left or not relaxation.cut_off(values, true, state, tolerance):
                # The atoms in force keep the LP's values, so that children can inherit the point.
                in_force = [atom.column for atom in table.atoms_in_force(state.status)]
                true[in_force] = values[in_force]
                values = true
                break
        assert values is not None
        return _Node(state, bound, values, True)

    def _expand(self, node: _Node) -> Sequence[_Node | _Branch]:
        """Return the children of a node, most promising first."""
        children, selection = self._split(node)
        if children is not None:
            return children
        if node.solved and self._settle(node, selection):
            return []
        if node.solved and self.program.atoms:
            large = self.program.plain.sum() > local.DENSE_LIMIT
            tighter = self._solve(
                node.state, node.bound, 25 if large else 3, 1e-8 if large else 1e-5
            )
            if tighter is None:
                return []
            node = tighter
            children, selection = self._split(node)
            if children is not None:
                return children
            if node.solved and self._settle(node, selection):
                return []
        return self._refine(node, selection)

    def _settle(self, node: _Node, selection: tuple[int, ...]) -> bool:
        """Take the relaxation's point if it is feasible, and return whether that closes the node."""
        self._take(
            self.shop.table.completed(self._rounded(node.values), node.state.status), selection
        )
        return node.bound > self._cutoff

    def _take(self, values: Floats, selection: tuple[int, ...]) -> bool:
        solution = self.shop.accept(values, selection, self._cutoff)
        if solution:
            self._best, self._cutoff = solution, self.program.better_than(solution.objective)
        return solution is not None

    def _rounded(self, values: Floats) -> Floats:
        values = values.copy()
        values[self._integers] = self._nearest(values)
        return values

    def _nearest(self, values: Floats) -> Floats:
        nearest = np.round(values)
        for column in self.program.listed:
            nearest[column] = self.program.nearest(column, values[column])
        return nearest[self._integers]

    def _refine(self, node: _Node, selection: tuple[int, ...]) -> Sequence[_Node | _Branch]:
        """Solve the true, nonlinear, problem of a node that the relaxation cannot split."""
        state, shop = node.state, self.shop
        start = self._start_for(node)
        if start is None:
            self._exact = False
            return []
        values = self._local(state, start, selection)
        if values is not None:
            objective = shop.table.objective(values, state.status)
            shop.relaxation.touch(values, state)
            if objective <= self._cutoff:
                true = shop.table.completed(values, state.status)
                values = np.where(self._opaque_in_force(state), values, true)
                children, selection = self._split(node._replace(values=values, solved=False), True)
                if children is not None:
                    return children
                self._take_rounded(state, values, selection)
        if self._exact and node.bound <= self._cutoff:
            after = self._solve(state, node.bound, 6, 1e-8) if node.solved else node
            self._exact = after is None or after.bound > self._cutoff
        return []

    def _opaque_in_force(self, state: State) -> np.ndarray:
        mask = np.zeros(self.program.width, dtype=bool)
        mask[[atom.column for atom in self.shop.table.atoms_in_force(state.status)]] = True
        return mask

    def _take_rounded(self, state: State, values: Floats, selection: tuple[int, ...]) -> None:
        rounded = self._rounded(values)
        if (rounded == values)[self._integers].all():
            self._take(values, selection)
            return
        limits = [
            (2 * j + end, sign * rounded[j].item())
            for j in self.program.integers
            for end, sign in ((0, 1), (1, -1))
        ]
        fixed = self.shop.propagator.narrow(state, [2 * k for k in selection], limits)
        if fixed and (found := self._local(fixed, rounded, selection)) is not None:
            self._take(found, selection)

    def _start_for(self, node: _Node) -> Floats | None:
        """Choose a start: a new one for each visit to a selection, and fewer as visits go on."""
        if self._start is not None:
            return self._start
        state, draw = node.state, self.shop.draw
        sides = [state.low[2 * j + end] for j in self.program.integers for end in (0, 1)]
        key = hash((int.from_bytes(state.status), *sides))
        if len(self._visits) > 200_000:
            self._visits.clear()
        visits = self._visits[key] = self._visits.get(key, 0) + 1
        wild = not np.abs(node.values[self.program.plain]).max() < 1e5
        if visits == 1 and not self.program.has_functions and not (wild and draw.random() < 0.7):
            return node.values
        if visits <= 2:
            return self._fallback
        if draw.random() * visits > 3:
            return None
        lower, upper = state.bounds()
        return local.scatter(
            np.clip(np.nan_to_num(self._fallback), lower, upper), lower, upper, 1.0, draw
        )

    def _local(self, state: State, start: Floats, selection: tuple[int, ...]) -> Floats | None:
        problem = Subproblem(self.shop.table, state, start, self.ledger)
        try:
            return local.solve(problem, self.shop.draw)
        except (Stop, KeyboardInterrupt):
            if problem.best:
                objective, values = problem.best
                self.ledger.remember(Solution(objective, self._rounded(values), selection))
            raise

    def _split(
        self, node: _Node, refined: bool = False
    ) -> tuple[Sequence[_Node | _Branch] | None, tuple[int, ...]]:
        """Return children if something must be decided, or else the selection at the point."""
        selection: tuple[int, ...] = ()
        undecided = None
        if self._count:
            distances, shop = self.shop.distances, self.shop
            status = np.frombuffer(node.state.status, dtype=np.uint8)[: self._count]
            gaps = distances.at(node.values, self._cost_weight)
            gaps[status == FALSE] = inf
            gaps[status == TRUE] = -inf
            least = np.minimum.reduceat(gaps, distances.firsts)
            self.ledger.spend(distances.work)
            violated = np.flatnonzero(least > 0)
            if len(violated):
                score = least[violated]
                room = None
                if VAR or VAL:
                    room = distances.within(np.array(node.state.low))
                    room[status == FALSE] = inf
                if VAR == 1:
                    score = 1 / (1e-6 - np.minimum.reduceat(room, distances.firsts)[violated])
                if VAR == 2:
                    score = score / (
                        score + 1e-6 - np.minimum.reduceat(room, distances.firsts)[violated]
                    )
                score = score * self._trouble[violated]
                score *= 1 + NOI * shop.generator.random(len(score))
                if VAL == 1:
                    gaps = 1 / (1e-6 - room)
                if VAL == 2:
                    gaps = gaps / (gaps + 1e-6 - room)
                return self._by_disjunct(node, int(violated[score.argmax()]), gaps), ()
            undecided = np.flatnonzero((least > -inf) & self._must_decide)
        if (children := self._by_integer(node, refined)) is not None:
            return children, ()
        if undecided is not None:
            if len(undecided):
                return self._by_disjunct(node, int(self.shop.draw.choice(undecided)), gaps), ()
            closest = np.flatnonzero(gaps == np.repeat(least, distances.sizes))
            selection = tuple(closest[np.searchsorted(closest, distances.firsts)].tolist())
        return None, selection

    def _by_disjunct(self, node: _Node, d: int, gaps: Floats) -> Sequence[_Node | _Branch]:
        draw, status = self.shop.draw, node.state.status
        alive = [k for k in self.program.spans[d] if status[k] == OPEN]
        alive.sort(key=lambda k: (max(gaps[k], 0.0) + 1e-9) * (1 + NOI * draw.random()))
        return self._compare([_Branch(node, Decision((2 * k,)), d) for k in alive])

    def _by_integer(self, node: _Node, refined: bool) -> Sequence[_Node | _Branch] | None:
        if not len(self._integers):
            return None
        program, low = self.program, node.state.low
        for column in self._given_integers:
            least, most = low[2 * column], -low[2 * column + 1]
            if least < most:
                value = program.nearest(
                    column, min(max(self._fallback[column].item(), least), most)
                )
                below, above = program.beside(column, value)
                ranges = [[(2 * column + 1, -below)], [(2 * column, above)]]
                self.shop.draw.shuffle(ranges)
                ranges.insert(0, [(2 * column, value), (2 * column + 1, -value)])
                return [_Branch(node, Decision(limits=each)) for each in ranges]
        values = np.clip(node.values, *node.state.bounds())
        misses = np.abs(values[self._integers] - self._nearest(values))
        misses[misses <= (1e-6 if refined else 1e-9)] = 0.0
        self.ledger.spend(30)
        if not misses.any():
            return None
        column = int(
            self._integers[(misses * (0.3 + self.shop.generator.random(len(misses)))).argmax()]
        )
        value = values[column].item()
        below, above = program.around(column, value)
        limits = [(2 * column + 1, -below), (2 * column, above)]
        if above - value < value - below:
            limits.reverse()
        return self._compare([_Branch(node, Decision(limits=(each,))) for each in limits])

    def _compare(self, branches: list[_Branch]) -> Sequence[_Node | _Branch]:
        """Look at the first few children, and order them by their bounds."""
        if self.program.monotone and not self.program.cost_columns and not P_CMP:
            return branches
        seen: list[_Node] = []
        looked = 0
        for branch in branches[:_MAX_COMPARED]:
            looked += 1
            if child := self._visit(branch):
                seen.append(child)
                if child.bound <= branch.parent.bound + 1e-9 * abs(child.bound):
                    break
        return [*sorted(seen, key=lambda child: child.bound), *branches[looked:]]


P_CMP = P("CMP", 0)
