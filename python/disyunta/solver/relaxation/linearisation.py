"""Linear rows that stand in for the atoms near a point. They guide a search, and bound nothing."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from math import isfinite
from random import Random

from disyunta.solver.program import estimators
from disyunta.solver.program import operations as ops
from disyunta.solver.program.evaluation import complete
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.program import ALWAYS, Affine, Atom, LinearRow

STYLES = ("lagged", "envelope", "tangent", "fixed")
"""What stands for a product, one of whose factors is *held*.

``lagged``    the held factor counts at its old value, though it may move
``envelope``  McCormick's, over the range that the held factor is allowed
``tangent``   the first-order expansion
``fixed``     the held factor may not move, which is exact
"""
_WIDE = 1e6
_MOST_CUTS = 1500


def _columns(arg: Affine) -> tuple[int, ...]:
    return tuple([j for j, _ in arg.terms])


class Linearisation:
    """Remembers ``points``, at which it cuts the atoms whose tangents are valid everywhere."""

    def __init__(self, minlp: Minlp, rng: Random) -> None:
        self._atoms, self._whole, self._rng = minlp.atoms, minlp.whole, rng
        box = minlp.lower.tolist(), minlp.upper.tolist()
        self._spans = {a.column: [arg.span(*box) for arg in a.args] for a in minlp.atoms}
        self._pushes = estimators.pushes(
            minlp.entries, minlp.row_lower, minlp.row_upper, minlp.prices, minlp.atoms
        )
        bends = {a.column: a.operation.curvature(self._spans[a.column]) for a in minlp.atoms}
        self._convex = {j: bend for j, bend in bends.items() if self._pushes[j] <= {bend} - {0}}
        self.is_convex = len(self._convex) == len(minlp.atoms)
        self._uses = Counter(_columns(arg) for atom in minlp.atoms for arg in atom.args)
        self._cuts = min(2 + _MOST_CUTS // (len(self._convex) + 1), 12)
        self.points = deque[list[float]](maxlen=self._cuts)

    def at(self, x: list[float], style: str, radius: float) -> tuple[list[LinearRow], list[int]]:
        """Return the rows, and the atoms that must lose their bounds.

        ``radius`` is the share of its range that a held argument may move.
        """
        complete(x, self._atoms)
        rows: list[LinearRow | None] = []
        unbound, noise = [], self._rng.choice([0.01, 0.01, 1.0])
        luck = defaultdict[tuple[int, ...], float](lambda: self._rng.lognormvariate(0, noise))
        for atom in self._atoms:
            at, spans = [arg.at(x) for arg in atom.args], self._spans[atom.column][:]
            if atom.column in self._convex or not isfinite(sum(at)):
                rows += self._outer(atom, spans, x)
                continue
            # A factor of many products is held, such as a price or a share, but not an integer.
            keys, is_product = list(map(_columns, atom.args)), atom.operation is ops.PRODUCT
            whole = [len(key) == 1 and self._whole[key[0]] for key in keys]
            merits = [
                self._uses[k] * luck[k] / (1 + 9 * w) for k, w in zip(keys, whole, strict=True)
            ]
            held = merits.index(max(merits))
            for i, (low, high) in enumerate(spans):
                reach = radius * min(high - low, 10 * (1 + abs(at[i])))
                if style == "fixed" and is_product and i == held:
                    reach = 1e-7 * abs(at[i])
                elif radius >= 1 or whole[i] or style not in ("tangent", "envelope" * (i == held)):
                    continue
                spans[i] = low, high = max(low, at[i] - reach), min(high, at[i] + reach)
                constant, terms = atom.args[i]
                rows.append(LinearRow(terms, low - constant, high - constant, ALWAYS))
            tame = all(abs(end) < _WIDE for span in spans for end in span)
            if style == "envelope" and tame and (is_product or atom.operation.curvature(spans)):
                rows += self._outer(atom, spans, x)
            elif row := _expansion(atom, at, spans, radius, is_product and style == "lagged", held):
                rows.append(row._replace(upper=row.lower))
                unbound.append(atom.column)
        return [row for row in dict.fromkeys(rows) if row], unbound

    def _outer(
        self, atom: Atom, spans: list[ops.Interval], x: list[float]
    ) -> Iterator[LinearRow | None]:
        yield from estimators.initial_cuts(atom, spans, self._pushes[atom.column], self._cuts)
        if (bend := atom.operation.curvature(spans)) in self._pushes[atom.column]:
            for point in (x, *self.points):
                yield estimators.tangent(atom, bend, [arg.at(point) for arg in atom.args])


def _expansion(
    atom: Atom, at: list[float], spans: list[ops.Interval], radius: float, lagged: bool, held: int
) -> LinearRow | None:
    """A root at 0 gets a chord, since its tangent would bar any move."""
    room = min(spans[0][1] - at[0], 1e3)
    if atom.operation.steep_at_zero and 0 <= at[0] < 1e-6 * room:
        return estimators.chord(atom, -1, (at[0], at[0] + room * radius / 2))
    return estimators.tangent(
        atom, 1, [u * (i == held or not lagged) for i, u in enumerate(at)], True
    )
