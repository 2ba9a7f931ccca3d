"""What a partial selection leaves possible, found by propagating bounds and logic.

Each column has two *sides*: ``low[2·j]`` is its lower bound and ``low[2·j + 1]`` the negative of
its upper bound, so that every deduction raises an entry of ``low``.
"""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.hybrid.clauses import Clause, Clauses
from disyunta.hybrid.ledger import Ledger
from disyunta.hybrid.operations import Interval
from disyunta.hybrid.program import ALWAYS, FALSE, OPEN, TRUE, Affine, Atom, Program, Terms
from disyunta.model.arithmetic import Floats

_SLACK = 1e-9
_LARGEST = 1e15  # a deduced bound beyond this is rounding noise, or a loop running away


class State(NamedTuple):
    """The bounds of the columns, and whether each Boolean is OPEN, TRUE or FALSE."""

    low: list[float]
    status: bytearray

    def copy(self) -> "State":
        return State(self.low[:], self.status[:])

    def bounds(self) -> tuple[Floats, Floats]:
        sides = np.array(self.low)
        lower, upper = sides[::2], 0.0 - sides[1::2]
        return np.minimum(lower, upper), upper

    def span(self, part: Affine) -> Interval:
        """Return the range of ``part``."""
        low = self.low
        least = most = part.constant
        for column, a in part.terms:
            side = 2 * column + (a < 0)
            least += abs(a) * low[side]
            most -= abs(a) * low[side ^ 1]
        return min(least, most), most


class _Sum(NamedTuple):
    """A sum of sides with positive weights, which is at most ``limit``."""

    terms: Terms
    limit: float
    owner: int


class _Conflict(Exception):
    pass


def _sides(terms: Terms, sign: int) -> Terms:
    return tuple([(2 * j + (sign * a < 0), abs(a)) for j, a in terms])


class Propagator:
    """Draws the consequences of decisions. ``settled`` says whether it drew them all."""

    def __init__(self, program: Program, clauses: Clauses, ledger: Ledger) -> None:
        self.program, self.ledger = program, ledger
        self.settled = True
        sides, owners = range(2 * program.width), range(clauses.count + 1)
        # Rows of one or two terms are the most common by far, and have their own short paths.
        self._limits: list[list[tuple[int, float]]] = [[] for _ in owners]
        self._pairs: list[list[tuple[int, int, float, float]]] = [[] for _ in owners]
        self._edges: list[list[tuple[int, int, float, float]]] = [[] for _ in sides]
        self._excluded: list[list[tuple[int, float]]] = [[] for _ in sides]
        self._rules: list[_Sum | Atom] = []
        self._rules_of: list[list[int]] = [[] for _ in owners]
        self._watching: list[list[tuple[int, int]]] = [[] for _ in sides]
        self._clauses = clauses.all
        self._threatened: list[list[Clause]] = [[] for _ in range(2 * clauses.count)]
        self._whole = [whole for whole in program.whole for _ in range(2)]
        self._listed: dict[int, list[float]] = {}
        for column, values in program.listed.items():
            self._listed[2 * column] = [*values, inf]
            self._listed[2 * column + 1] = [*(-value for value in reversed(values)), inf]
        self._gain = 0.0 if program.monotone else 0.02
        self._patience = 200 + (40 if program.monotone else 8) * program.width

        objective = _Sum(_sides(program.objective.terms, 1), inf, ALWAYS)
        self._add_rule(objective, [side for side, _ in objective.terms])
        for row in program.rows:
            if row.upper < inf:
                self._add_sum(_sides(row.terms, 1), row.upper, row.owner)
            if row.lower > -inf:
                self._add_sum(_sides(row.terms, -1), -row.lower, row.owner)
        for atom in program.atoms.values():
            columns = {atom.column, *(j for arg in atom.args for j, _ in arg.terms)}
            self._add_rule(atom, [2 * j + end for j in columns for end in (0, 1)])
        for clause in clauses.all:
            for literal in {*clause.literals, clause.unless}:
                if literal is not None:
                    self._threatened[literal ^ 1].append(clause)
        low = [x for pair in zip(program.lower, program.upper, strict=True) for x in pair]
        low[1::2] = [-upper for upper in program.upper]
        self._blank = State(low, bytearray(clauses.count) + bytes([TRUE]))
        self._begin(self._blank)

    def add_limit(self, owner: int, side: int, value: float) -> None:
        """Note that selecting ``owner`` raises ``side`` to ``value``."""
        self._limits[owner].append((side, value))
        self._excluded[side ^ 1].append((owner, -value + _SLACK * (1 + abs(value))))

    def _add_sum(self, terms: Terms, limit: float, owner: int) -> None:
        if len(terms) == 1:
            self.add_limit(owner, terms[0][0] ^ 1, -limit / terms[0][1])
        elif len(terms) == 2:
            for (source, a), (other, b) in (terms, terms[::-1]):
                self._edges[source].append((owner, other ^ 1, a / b, -limit / b))
                self._pairs[owner].append((source, other ^ 1, a / b, -limit / b))
        else:
            self._add_rule(_Sum(terms, limit, owner), [side for side, _ in terms])

    def _add_rule(self, rule: _Sum | Atom, sides: Iterable[int]) -> None:
        self._rules_of[rule.owner].append(len(self._rules))
        for side in sides:
            self._watching[side].append((rule.owner, len(self._rules)))
        self._rules.append(rule)

    def root(self, *, logic_only: bool = False) -> State | None:
        """Return the state before any decision, or None if it is contradictory."""
        state = self._blank.copy()
        self._begin(state, logic_only)
        self._rules[0] = self._rules[0]._replace(limit=inf)  # type: ignore[call-arg]
        try:
            for clause in self._clauses:
                self._check_clause(clause)
            for span in self.program.spans:
                if len(span) == 1:
                    self._set(2 * span[0])
            if not logic_only:
                self._bring_in(ALWAYS)
                self._raised.extend(range(len(state.low)))
                self._pending.update(dict.fromkeys(range(len(self._rules))))
            self._run(10 * self._patience)
        except _Conflict:
            return None
        return state

    def narrow(
        self,
        state: State,
        literals: Iterable[int] = (),
        limits: Iterable[tuple[int, float]] = (),
        cutoff: float = inf,
        *,
        logic_only: bool = False,
    ) -> State | None:
        """Return ``state`` with ``literals`` true and sides raised, or None on a conflict."""
        state = state.copy()
        self._begin(state, logic_only)
        limit = cutoff - self.program.objective.constant
        self._rules[0] = _Sum(self._rules[0].terms, limit, ALWAYS)  # type: ignore[union-attr]
        if cutoff < inf:
            self._pending[0] = None
        try:
            for literal in literals:
                self._set(literal)
            for side, value in limits:
                if value == inf:
                    raise _Conflict
                self._raise(side, value)
            self._run(self._patience + 4 * len(self._decided))
        except _Conflict:
            return None
        finally:
            self.ledger.spend(10 + 3 * self._steps + len(state.low) // 100)
        return state

    def _begin(self, state: State, logic_only: bool = False) -> None:
        self._state, self._logic_only = state, logic_only
        self._low, self._status = state
        self._decided: list[int] = []
        self._raised: deque[int] = deque()
        self._queued: set[int] = set()
        self._pending: dict[int, None] = {}
        self._steps = 0

    def _set(self, literal: int) -> None:
        wanted, status = TRUE + (literal & 1), self._status[literal >> 1]
        if status == OPEN:
            self._status[literal >> 1] = wanted
            self._decided.append(literal)
        elif status != wanted:
            raise _Conflict

    def _raise(self, side: int, value: float) -> None:
        low = self._low
        if value <= low[side]:
            return
        if self._whole[side] and value < _LARGEST:
            if side in self._listed:
                values = self._listed[side]
                value = values[bisect_left(values, value - _SLACK * (1 + abs(value)))]
            else:
                value = float(math.ceil(value - 1e-8 - 1e-13 * abs(value)))
        top = -low[side ^ 1]
        if value > top:
            if value > top + _SLACK * (1 + abs(top)):
                raise _Conflict
            value = top
        if value > low[side] and -_LARGEST < value < _LARGEST:
            low[side] = value
            if side not in self._queued:
                self._queued.add(side)
                self._raised.append(side)

    def _run(self, patience: int) -> None:
        low, status, pending = self._low, self._status, self._pending
        decided, raised, queued = self._decided, self._raised, self._queued
        self.settled = True
        while True:
            while decided:
                self._follow(decided.pop())
            if self._steps > patience:
                self.settled = False
                return
            self._steps += 1
            if raised:
                side = raised.popleft()
                queued.discard(side)
                level = low[side]
                for owner, target, slope, shift in self._edges[side]:
                    if status[owner] == TRUE:
                        if slope * level + shift > low[target] + 1e-11:
                            self._raise(target, slope * level + shift)
                    elif status[owner] == OPEN:
                        top = low[target ^ 1]
                        if slope * level + shift + top > _SLACK * (1 + abs(top)):
                            self._set(2 * owner + 1)
                for owner, most in self._excluded[side]:
                    if level > most and status[owner] == OPEN:
                        self._set(2 * owner + 1)
                for owner, index in self._watching[side]:
                    if status[owner] != FALSE:
                        pending[index] = None
            elif pending:
                batch = list(pending)
                pending.clear()
                for index in batch:
                    rule = self._rules[index]
                    if isinstance(rule, _Sum):
                        self._check_sum(*rule)
                    elif status[rule.owner] == TRUE:
                        self._check_atom(rule)
            else:
                return

    def _follow(self, literal: int) -> None:
        """Draw the direct consequences of a literal that has become true."""
        boolean, status = literal >> 1, self._status
        if boolean < len(self.program.disjunction_of):
            span = self.program.spans[self.program.disjunction_of[boolean]]
            if not literal & 1:
                for other in span:
                    if other != boolean:
                        self._set(2 * other + 1)
                if not self._logic_only:
                    self._bring_in(boolean)
            elif (left := len(span) - status.count(FALSE, span.start, span.stop)) == 0:
                raise _Conflict
            elif left == 1 and (last := status.find(OPEN, span.start, span.stop)) >= 0:
                self._set(2 * last)
        for clause in self._threatened[literal]:
            self._check_clause(clause)

    def _bring_in(self, owner: int) -> None:
        low = self._low
        self._steps += 1
        for side, value in self._limits[owner]:
            self._raise(side, value)
        for source, target, slope, shift in self._pairs[owner]:
            if slope * low[source] + shift > low[target] + 1e-11:
                self._raise(target, slope * low[source] + shift)
        for index in self._rules_of[owner]:
            self._pending[index] = None

    def _check_clause(self, clause: Clause) -> None:
        status = self._status
        literals, least, unless = clause
        possible = [each for each in literals if status[each >> 1] != FALSE - (each & 1)]
        if len(possible) < least:
            if unless is None:
                raise _Conflict
            self._set(unless)
        elif len(possible) == least and (
            unless is None or status[unless >> 1] == FALSE - (unless & 1)
        ):
            for literal in possible:
                self._set(literal)

    def _check_sum(self, terms: Terms, limit: float, owner: int) -> None:
        low, status = self._low, self._status[owner]
        if status == FALSE or limit == inf:
            return
        self._steps += len(terms) // 8
        parts = [weight * low[side] for side, weight in terms]
        room = limit - sum(parts)
        if room == inf:
            if status == TRUE and parts.count(-inf) == 1:
                side, weight = terms[parts.index(-inf)]
                parts.remove(-inf)
                self._raise(side ^ 1, (sum(parts) - limit) / weight)
            return
        if room < 0 and room < -_SLACK * (1 + sum(map(abs, parts))):
            if status == TRUE:
                raise _Conflict
            self._set(2 * owner + 1)
        elif status == TRUE:
            # Huge bounds round away the small ones beside them, so they earn some more room.
            size = sum(map(abs, parts))
            room = max(room, 0.0) + (1e-15 * size if size > 1e5 else 0.0)
            keep = 1 - self._gain
            for side, weight in terms:
                if room < keep * weight * (-low[side ^ 1] - low[side]) - 1e-11:
                    self._raise(side ^ 1, -low[side] - room / weight)

    def _check_atom(self, atom: Atom) -> None:
        low, side = self._low, 2 * atom.column
        self._steps += 3
        args = [self._state.span(arg) for arg in atom.args]
        least, most = atom.operation.image(args)
        if least > most:
            raise _Conflict
        margin = self._gain * min(-low[side + 1] - low[side], 1e3)
        for end, value in ((side, least), (side + 1, -most)):
            if value > low[end] + margin or least == most:
                self._raise(end, value)
        result = (low[side], -low[side + 1])
        needs = atom.operation.preimage(args, result)
        for arg, has, need in zip(atom.args, args, needs, strict=True):
            if need[0] > has[0]:
                self._check_sum(_sides(arg.terms, -1), arg.constant - need[0], ALWAYS)
            if need[1] < has[1]:
                self._check_sum(_sides(arg.terms, 1), need[1] - arg.constant, ALWAYS)
