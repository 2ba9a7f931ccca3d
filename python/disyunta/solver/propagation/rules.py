"""Rows, atoms and clauses, indexed by the side or the decision that sets each one off."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from disyunta.solver.program.program import ALWAYS, Atom, Program, Terms
from disyunta.solver.propagation.clauses import Clause, Clauses

SLACK = 1e-9
OBJECTIVE = 0
"""The index in ``Rules.general`` of the objective, whose limit is the cut-off."""


class Sum(NamedTuple):
    """A sum of sides with positive weights, which is at most ``limit``."""

    terms: Terms
    limit: float
    owner: int


def as_sides(terms: Terms, sign: int) -> Terms:
    """Rewrite ``sign · terms`` over sides, with positive weights."""
    return tuple([(2 * j + (sign * a < 0), abs(a)) for j, a in terms])


class Rules:
    """Rows of one or two terms are the most common by far, and have tables of their own."""

    def __init__(self, program: Program, clauses: Clauses) -> None:
        sides, owners = range(2 * program.width), range(clauses.count + 1)
        self.limits: list[list[tuple[int, float]]] = [[] for _ in owners]
        """By owner: (side, value) that it raises."""
        self.excluded: list[list[tuple[int, float]]] = [[] for _ in sides]
        """By side: (owner, value) beyond which that owner cannot hold."""
        self.pairs: list[list[tuple[int, int, float, float]]] = [[] for _ in owners]
        """By owner: (source, target, slope, shift), for target >= slope · source + shift."""
        self.edges: list[list[tuple[int, int, float, float]]] = [[] for _ in sides]
        """The same by source, with the owner in its place."""
        self.general: list[Sum | Atom] = []
        self.general_of: list[list[int]] = [[] for _ in owners]
        self.watching: list[list[tuple[int, int]]] = [[] for _ in sides]
        """By side: (owner, index in ``general``)."""
        self.clauses = clauses.all
        self.threatened: list[list[Clause]] = [[] for _ in range(2 * clauses.count)]
        """By literal: the clauses that it brings nearer to failing."""
        self.listed: dict[int, list[float]] = {}
        """By side: the values it may take, rising to infinity."""
        for column, values in program.listed.items():
            self.listed[2 * column] = [*values, inf]
            self.listed[2 * column + 1] = [*(-value for value in reversed(values)), inf]

        self.objective = as_sides(program.objective.terms, 1)
        self._add_general(Sum(self.objective, inf, ALWAYS), [side for side, _ in self.objective])
        for row in program.rows:
            if row.upper < inf:
                self._add_sum(Sum(as_sides(row.terms, 1), row.upper, row.owner))
            if row.lower > -inf:
                self._add_sum(Sum(as_sides(row.terms, -1), -row.lower, row.owner))
        for atom in program.atoms.values():
            columns = {atom.column, *(j for arg in atom.args for j, _ in arg.terms)}
            self._add_general(atom, [2 * j + end for j in columns for end in (0, 1)])
        for clause in clauses.all:
            for literal in dict.fromkeys((*clause.literals, clause.unless)):
                if literal is not None:
                    self.threatened[literal ^ 1].append(clause)

    def add_limit(self, owner: int, side: int, value: float) -> None:
        """Note that selecting ``owner`` raises ``side`` to ``value``."""
        self.limits[owner].append((side, value))
        self.excluded[side ^ 1].append((owner, -value + SLACK * (1 + abs(value))))

    def _add_sum(self, rule: Sum) -> None:
        terms, limit, owner = rule
        if len(terms) == 1:
            self.add_limit(owner, terms[0][0] ^ 1, -limit / terms[0][1])
        elif len(terms) == 2:
            for (source, a), (other, b) in (terms, terms[::-1]):
                self.edges[source].append((owner, other ^ 1, a / b, -limit / b))
                self.pairs[owner].append((source, other ^ 1, a / b, -limit / b))
        else:
            self._add_general(rule, [side for side, _ in terms])

    def _add_general(self, rule: Sum | Atom, sides: Iterable[int]) -> None:
        self.general_of[rule.owner].append(len(self.general))
        for side in sides:
            self.watching[side].append((rule.owner, len(self.general)))
        self.general.append(rule)
