"""The hull form of a disjunction: a copy of each variable for each disjunct."""

import math
from collections import Counter
from collections.abc import Mapping
from math import inf
from typing import cast

from disyunta.solver import tuning
from disyunta.solver.exact.big_m import Side
from disyunta.solver.exact.draft import Draft
from disyunta.solver.program import operations as ops
from disyunta.solver.program.evaluation import complete
from disyunta.solver.program.program import Affine, Terms, combine, single

_EPSILON = 1e-2  # of the perspective, which is exact at whole binaries for any ε below 1


def _is_tighter(sides: Mapping[int, Side]) -> bool:
    """Whether the hull says much more than big-M, which is exact for a sum that all sides limit.

    That takes another sum, and a side whose rows confine it together, as a band does its price.
    """
    rules = [[row for row in side.rows if len(row.terms) > row.is_cost] for side in sides.values()]
    sums = [{_direction(row.terms) for row in rows} for rows in rules]
    own = set.union(*sums) - set.intersection(*sums)
    return max(map(len, sums)) > 1 and any(len(terms) > 1 for terms in own)


def _direction(terms: Terms) -> Terms:
    first = min(terms)[1]
    return tuple(sorted([(j, a / first) for j, a in terms]))


def hull_columns(draft: Draft, sides: Mapping[int, Side], wide: float, method: str) -> list[int]:
    """Return the columns under a disjunction's rows, or none if it is not to get a hull.

    All must be defined and within ``wide``. The ``mixed`` form takes a hull only if it is
    tighter and not much larger, and copies an atom's column like any other.
    """
    if method == "bigm" or not sides:
        return []
    found: set[int] = set()
    waiting = [j for side in sides.values() for row in side.rows for j, _ in row.terms]
    most = min(tuning.HULL_GROWTH * len(waiting), tuning.HULL_COPIES)
    if method == "mixed" and (len(set(waiting)) * len(sides) > most or not _is_tighter(sides)):
        return []
    while waiting:
        if (j := waiting.pop()) not in found:
            found.add(j)
            if not max(-draft.lower[j], draft.upper[j]) <= wide:
                return []
            if method == "hull" and (atom := draft.atoms.get(j)):
                if not atom.operation.is_defined([draft.span(arg) for arg in atom.args]):
                    return []
                waiting += [inner for arg in atom.args for inner, _ in arg.terms]
    order = {j: place for place, j in enumerate(draft.atoms)} if found & draft.atoms.keys() else {}
    return sorted(found, key=lambda j: (order.get(j, -1), j))


def add_hull(draft: Draft, sides: Mapping[int, Side], columns: list[int], method: str) -> None:
    """State a disjunction, given by its binary columns, over its ``hull_columns``."""
    plain = [j for j in columns if j not in draft.atoms or method == "mixed"]
    copies = {}
    for binary, side in sides.items():
        free = _defined(side) if plain == columns else None
        copies[binary] = {j: _copy(draft, j, binary, side, j == free) for j in plain}
    for j in plain:
        shares = (term for own in copies.values() for term in own[j].terms)
        draft.add_row([(j, -1.0), *shares], 0.0, 0.0)
    for binary, side in sides.items():
        perspective = _Perspective(draft, binary, copies[binary], columns)
        for terms, lower, upper, _, _ in side.rows:
            if len(terms) == 1 and terms[0][0] in plain:  # the copy keeps to it
                continue
            body = [(a, perspective.of(j)) for j, a in terms]
            ends = (
                [(lower, 0.0, 0.0)] if lower == upper else [(lower, 0.0, inf), (upper, -inf, 0.0)]
            )
            for limit, least, most in ends:
                if math.isfinite(limit):
                    constant, parts = combine([*body, (-limit, single(binary))])
                    draft.add_row(parts, least - constant, most - constant)


def _defined(side: Side) -> int | None:
    """Return a column that an equation of a side gives, and that is in no other of its rows."""
    uses = Counter(j for row in side.rows for j, _ in row.terms)
    given = (j for row in side.rows if row.lower == row.upper for j, _ in row.terms if uses[j] == 1)
    return max(given, default=None)


def _copy(draft: Draft, j: int, binary: int, side: Side, free: bool) -> Affine:
    """Return what is column ``j`` where ``binary`` is 1, and 0 where it is 0.

    It counts from its least value under ``side``, so one row bounds it. If ``free``, none does.
    """
    low, high = side.box.get(j, (draft.lower[j], draft.upper[j]))
    if free and j not in side.box:
        return single(draft.add_column(-inf, inf, lambda v: v[j] * v[binary]))
    rest = draft.add_column(0.0, max(high - low, 0.0), lambda v: (v[j] - low) * v[binary])
    if abs(high - low) > 1e-9:
        draft.add_row(((rest, 1.0), (binary, low - high)), -inf, 0.0)
    return combine([(1, single(rest)), (low, single(binary))])


class _Perspective:
    """Each column times one binary y. For an atom w that is λ·w(z) − ε·w(x₀)·(1 − y).

    Here λ = (1 − ε)·y + ε, and z is the point where y is 1, and a fixed x₀ where it is 0 (Furman,
    Sawaya and Grossmann 2020, about any point x₀ of the box).
    """

    def __init__(
        self, draft: Draft, binary: int, copies: dict[int, Affine], columns: list[int]
    ) -> None:
        self.draft, self.binary, self.copies = draft, binary, copies
        self.weight = Affine(_EPSILON, ((binary, 1 - _EPSILON),))
        self.origin = {j: min(max(0.0, draft.lower[j]), draft.upper[j]) for j in copies}
        complete(
            cast(list[float], self.origin), [draft.atoms[j] for j in columns if j not in copies]
        )
        self._shifted: dict[int, int] = {}

    def of(self, j: int) -> Affine:
        if j in self.copies:
            return self.copies[j]
        product = self.draft.add_atom(ops.PRODUCT, (self.weight, single(self._at_z(j))))
        rest = _EPSILON * self.origin[j]
        return combine([(1, single(product)), (rest, Affine(-1.0, ((self.binary, 1.0),)))])

    def _at_z(self, j: int) -> int:
        draft, binary, origin = self.draft, self.binary, self.origin[j]
        if j in self._shifted:
            return self._shifted[j]
        if atom := draft.atoms.get(j):
            args = [
                Affine(arg.constant, tuple((self._at_z(inner), a) for inner, a in arg.terms))
                for arg in atom.args
            ]
            z = draft.add_atom(atom.operation, args)
        else:
            z = draft.add_column(
                draft.lower[j], draft.upper[j], lambda v: v[j] if v[binary] else origin
            )
            product = draft.add_atom(ops.PRODUCT, (self.weight, Affine(-origin, ((z, 1.0),))))
            parts = [(1, single(product)), (-1, self.copies[j]), (origin, single(binary))]
            draft.add_row(combine(parts).terms, 0.0, 0.0)
        self._shifted[j] = z
        return z
