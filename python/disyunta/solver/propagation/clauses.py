"""Logic as clauses, which can be propagated however many disjunctions it links.

A *literal* is ``2·b`` for Boolean ``b`` and ``2·b + 1`` for its negation. The first Booleans are
the disjuncts, and the others name the inner parts of propositions.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.logic import contradiction, linked_groups
from disyunta.model.trees.tree import Proposition
from disyunta.solver.backends import highs
from disyunta.solver.budget import Budget
from disyunta.solver.program.program import ALWAYS, LinearRow, Program


class Clause(NamedTuple):
    """At least ``least`` of ``literals`` are true, unless the literal ``unless`` is."""

    literals: tuple[int, ...]
    least: int
    unless: int | None = None


class Clauses:
    """The clauses of some propositions, and those that tie a kink to the disjunct it is in."""

    def __init__(self, model: Model, program: Program, logic: Iterable[Proposition]) -> None:
        self._places = model.places
        self.spans = program.spans
        self.count = len(program.disjunction_of)
        self.all: list[Clause] = []
        for proposition in logic:
            self._require(proposition)
        for idle, owner in program.idle.items():
            self.all += [Clause((2 * idle, 2 * owner), 1), Clause((2 * idle + 1, 2 * owner + 1), 1)]

    @cached_property
    def in_logic(self) -> Mask:
        """Whether any clause speaks of each disjunction."""
        owners = [d for d, span in enumerate(self.spans) for _ in span]
        mask = np.zeros(len(self.spans), dtype=bool)
        booleans = {literal >> 1 for clause in self.all for literal in clause.literals}
        mask[[owners[b] for b in booleans if b < len(owners)]] = True
        return mask

    def _require(self, proposition: Proposition) -> None:
        if isinstance(proposition, str) or proposition.op in ("not", "xor"):
            self.all.append(Clause((self._literal(proposition),), 1))
        elif proposition.op == "and":
            for arg in proposition.args:
                self._require(arg)
        elif proposition.op in ("or", "implies"):
            self.all.append(Clause(tuple(self._alternatives(proposition, True)), 1))
        else:
            literals = [self._literal(arg) for arg in proposition.args]
            self.all += _counts(proposition.op, literals, proposition.count)

    def _alternatives(self, proposition: Proposition, value: bool) -> list[int]:
        """Return literals of which one is true where a proposition has ``value``, naming few."""
        if not isinstance(proposition, str):
            op, args = proposition.op, proposition.args
            if op == "not":
                return self._alternatives(args[0], not value)
            if op == ("or" if value else "and"):
                return [literal for arg in args for literal in self._alternatives(arg, value)]
            if op == "implies" and value:
                return self._alternatives(args[0], False) + self._alternatives(args[1], True)
        return [self._literal(proposition) ^ (not value)]

    def _literal(self, proposition: Proposition) -> int:
        if isinstance(proposition, str):
            return 2 * self._places[proposition][1]
        literals = [self._literal(arg) for arg in proposition.args]
        if proposition.op == "not":
            return literals[0] ^ 1
        if proposition.op != "xor":
            return self._name_all(_counts(proposition.op, literals, proposition.count))
        parity = literals[0]
        for literal in literals[1:]:
            parity = self._name_all(_counts("iff", [parity, literal ^ 1], 0))
        return parity

    def _name_all(self, clauses: list[Clause]) -> int:
        names = tuple(map(self._name, clauses))
        return names[0] if len(names) == 1 else self._name(Clause(names, len(names)))

    def _name(self, clause: Clause) -> int:
        """Return a new literal that is true exactly where ``clause`` holds."""
        name = 2 * self.count
        self.count += 1
        negated = tuple(literal ^ 1 for literal in clause.literals)
        self.all.append(Clause(clause.literals, clause.least, name ^ 1))
        self.all.append(Clause(negated, len(negated) - clause.least + 1, name))
        return name

    def solve(
        self, prices: Sequence[float] | Floats, budget: Budget, tries: int = 1
    ) -> tuple[int, ...] | None:
        """Return a valid selection from HiGHS, or None if there is none.

        It is the cheapest at ``prices`` of the first ``tries`` that HiGHS finds.
        """
        costs = np.zeros(self.count)
        costs[: len(prices)] = prices
        solver = highs.create(
            costs, np.zeros(self.count), np.ones(self.count), mip_max_improving_sols=tries
        )
        rows = [LinearRow(tuple((k, 1.0) for k in span), 1, 1, ALWAYS) for span in self.spans]
        highs.add_rows(solver, rows + [as_row(clause) for clause in self.all])
        highs.run_integer(solver, np.arange(self.count), budget.seconds_left)
        budget.spend(5000 + 20 * len(self.all))
        values = highs.point(solver)
        if values is None:
            return None
        return tuple(max(span, key=values.__getitem__) for span in self.spans)


def refuse_contradiction(model: Model, program: Program, budget: Budget) -> None:
    """Raise the error of the first group of logic that no selection satisfies."""
    for group in linked_groups(model):
        if Clauses(model, program, group.propositions).solve((), budget) is None:
            raise contradiction(model, group)


def _counts(op: str, literals: list[int], count: int) -> list[Clause]:
    plain, negated = tuple(literals), tuple(literal ^ 1 for literal in literals)
    if op in ("and", "or"):
        return [Clause(plain, len(plain) if op == "and" else 1)]
    if op in ("implies", "iff"):
        both = [Clause((negated[0], plain[1]), 1), Clause((plain[0], negated[1]), 1)]
        return both if op == "iff" else both[:1]
    at_least, at_most = Clause(plain, count), Clause(negated, len(plain) - count)
    return {"atleast": [at_least], "atmost": [at_most], "exactly": [at_least, at_most]}[op]


def as_row(clause: Clause, first: int = 0) -> LinearRow:
    """Return a clause as a row over binary columns, of which ``first`` is Boolean 0."""
    weighted = [(literal, 1) for literal in clause.literals]
    if clause.unless is not None:
        weighted.append((clause.unless, max(clause.least, 0)))
    terms: dict[int, float] = {}
    least = clause.least
    for literal, weight in weighted:
        terms[literal >> 1] = terms.get(literal >> 1, 0.0) + (-weight if literal & 1 else weight)
        least -= weight * (literal & 1)
    return LinearRow(tuple((first + b, a) for b, a in terms.items() if a), least, inf, ALWAYS)
