"""The consequences of decisions, for bounds and for other decisions."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from math import inf

from disyunta.model.trees.frozen import Model
from disyunta.solver.budget import Budget
from disyunta.solver.program.program import ALWAYS, FALSE, OPEN, TRUE, Atom, Program, Terms
from disyunta.solver.propagation.clauses import Clause, Clauses
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.rules import OBJECTIVE, SLACK, Rules, Sum, as_sides

_LARGEST = 1e15  # a deduced bound beyond this is rounding noise, or a loop running away


class _Conflict(Exception):
    pass


class Propagator:
    """``settled`` says whether the last call drew all consequences, or ran out of patience."""

    def __init__(self, program: Program, clauses: Clauses, budget: Budget) -> None:
        self.program, self.clauses, self.budget = program, clauses, budget
        self.rules = Rules(program, clauses)
        self.settled = True
        self._whole = [whole for whole in program.whole for _ in range(2)]
        # The least share of a range that is worth deducing. In place of an LP, any is.
        self._gain = 0.0 if program.monotone else 0.02
        self._patience = 200 + (40 if program.monotone else 8) * program.width
        self._blank = Domain.declared(program, bytearray(clauses.count) + bytes([TRUE]))
        self._begin(self._blank)

    @classmethod
    def of(cls, model: Model, program: Program, budget: Budget) -> "Propagator":
        """Return the propagator of a program and of all its model's logic."""
        return cls(program, Clauses(model, program, model.logic), budget)

    def root(self, *, logic_only: bool = False) -> Domain | None:
        """Return the domain before any decision, or None if it is contradictory."""
        domain = self._blank.copy()
        self._begin(domain, logic_only)
        self.rules.general[OBJECTIVE] = Sum(self.rules.objective, inf, ALWAYS)
        try:
            for clause in self.rules.clauses:
                self._check_clause(clause)
            for span in self.program.spans:
                if len(span) == 1:
                    self._set(2 * span[0])
            if not logic_only:
                self._bring_in(ALWAYS)
                self._raised.extend(range(len(domain.low)))
                self._pending.update(dict.fromkeys(range(len(self.rules.general))))
            self._run(10 * self._patience)
        except _Conflict:
            return None
        return domain

    def narrow(
        self,
        domain: Domain,
        literals: Iterable[int] = (),
        limits: Iterable[tuple[int, float]] = (),
        cutoff: float = inf,
        *,
        logic_only: bool = False,
    ) -> Domain | None:
        """Return ``domain`` with ``literals`` true and sides raised, or None on a conflict."""
        domain = domain.copy()
        self._begin(domain, logic_only)
        limit = cutoff - self.program.objective.constant
        self.rules.general[OBJECTIVE] = Sum(self.rules.objective, limit, ALWAYS)
        if cutoff < inf:
            self._pending[OBJECTIVE] = None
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
            self.budget.spend(10 + 3 * self._steps + len(domain.low) // 100)
        return domain

    def _begin(self, domain: Domain, logic_only: bool = False) -> None:
        self._domain, self._logic_only = domain, logic_only
        self._low, self._status = domain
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
            if side in self.rules.listed:
                values = self.rules.listed[side]
                value = values[bisect_left(values, value - SLACK * (1 + abs(value)))]
            else:
                value = float(math.ceil(value - 1e-8 - 1e-13 * abs(value)))
        top = -low[side ^ 1]
        if value > top:
            if value > top + SLACK * (1 + abs(top)):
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
                for owner, target, slope, shift in self.rules.edges[side]:
                    if status[owner] == TRUE:
                        if slope * level + shift > low[target] + 1e-11:
                            self._raise(target, slope * level + shift)
                    elif status[owner] == OPEN:
                        top = low[target ^ 1]
                        if slope * level + shift + top > SLACK * (1 + abs(top)):
                            self._set(2 * owner + 1)
                for owner, most in self.rules.excluded[side]:
                    if level > most and status[owner] == OPEN:
                        self._set(2 * owner + 1)
                for owner, index in self.rules.watching[side]:
                    if status[owner] != FALSE:
                        pending[index] = None
            elif pending:
                batch = list(pending)
                pending.clear()
                for index in batch:
                    rule = self.rules.general[index]
                    if isinstance(rule, Sum):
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
        for clause in self.rules.threatened[literal]:
            self._check_clause(clause)

    def _bring_in(self, owner: int) -> None:
        low = self._low
        self._steps += 1
        for side, value in self.rules.limits[owner]:
            self._raise(side, value)
        for source, target, slope, shift in self.rules.pairs[owner]:
            if slope * low[source] + shift > low[target] + 1e-11:
                self._raise(target, slope * low[source] + shift)
        for index in self.rules.general_of[owner]:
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
        if room < 0 and room < -SLACK * (1 + sum(map(abs, parts))):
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
        args = [self._domain.span(arg) for arg in atom.args]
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
                self._check_sum(as_sides(arg.terms, -1), arg.constant - need[0], ALWAYS)
            if need[1] < has[1]:
                self._check_sum(as_sides(arg.terms, 1), need[1] - arg.constant, ALWAYS)
