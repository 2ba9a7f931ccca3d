"""The big-M form of a disjunction, with an M for each of the other disjuncts."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from disyunta.solver.exact.draft import Draft
from disyunta.solver.program.operations import Interval
from disyunta.solver.program.program import LinearRow, Terms

_FEW = 12  # with more disjuncts, an M for each pair would cost too much


class Side(NamedTuple):
    """A disjunct: its rows, and the ranges that are narrower under it."""

    rows: list[LinearRow]
    box: dict[int, Interval]

    def narrow(self, draft: Draft) -> None:
        """Fill ``box`` from the rows of one column."""
        for ((j, a),), lower, upper, _, _ in (row for row in self.rows if len(row.terms) == 1):
            least, most = sorted((lower / a, upper / a))
            low, high = self.box.get(j, (draft.lower[j], draft.upper[j]))
            self.box[j] = max(low, least), min(high, most)


def add_big_m(draft: Draft, sides: Mapping[int, Side], wide: float) -> None:
    """State a disjunction, given by its binary columns. A row whose M is ``wide`` is switched.

    Each sum that a row limits gets the limit that holds under the selected disjunct, whichever that
    is. So a variable or sum that all the disjuncts limit gets its convex hull.
    """
    limits: dict[Terms, dict[int, float]] = {}
    for binary, side in sides.items():
        for terms, lower, upper, _, _ in side.rows:
            if len(terms) == 1:
                ((j, a),) = terms
                terms, (lower, upper) = ((j, 1.0),), sorted((lower / a, upper / a))
            for sign, limit in ((1, upper), (-1, -lower)):
                if limit < inf:
                    own = limits.setdefault(tuple(sorted([(j, sign * a) for j, a in terms])), {})
                    own[binary] = min(own.get(binary, inf), limit)
    few = len(sides) <= _FEW
    for terms, own in limits.items():
        most = _most(draft, terms, {})
        under = {binary: min(limit, most) for binary, limit in own.items()}
        for binary, side in sides.items() if few else ():
            if side.box and binary not in own:
                under[binary] = min(_most(draft, terms, side.box), most)
        top = max(under.values()) if len(under) == len(sides) else most
        drops = [(binary, top - limit) for binary, limit in under.items() if top - limit > 1e-9]
        usable = [(binary, drop) for binary, drop in drops if drop <= wide]
        if top < inf and (top < most or any(binary in own for binary, _ in usable)):
            draft.add_row((*terms, *usable), -inf, top)
        for binary, drop in drops:
            if drop > wide and binary in own:
                draft.add_row(terms, -inf, own[binary], binary)


def _most(draft: Draft, terms: Terms, box: Mapping[int, Interval]) -> float:
    total = 0.0
    for j, a in terms:
        total += a * (box[j][a > 0] if j in box else (draft.upper if a > 0 else draft.lower)[j])
    return total
