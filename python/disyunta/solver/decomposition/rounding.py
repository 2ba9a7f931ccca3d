"""A dive through LPs, which settles the binaries of a MILP long before HiGHS has left its root."""

from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.solver.backends import highs
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.sparse import sums
from disyunta.solver.workers.channel import Channel

_WHOLE = 1e-9
_DEAD_ENDS = 60
_WARM_PIVOTS = 1000  # beyond which it is quicker to begin again, with presolve


def rounded(
    channel: Channel, milp: Minlp, rng: np.random.Generator, *, thrifty: bool
) -> Minlp | None:
    """Return ``milp`` with its binaries fixed and its LP still feasible, if the dive gets there.

    A ``thrifty`` dive takes what is nearest and cheapest, which under a weak big M closes all that
    it can until too little is left. The other kind takes what shuts the least.
    """
    return _Dive(channel, milp, rng, thrifty).run()


class _Node(NamedTuple):
    """The bounds of the binaries, how many may be raised at once, and the LP's answer if known."""

    lower: Floats
    upper: Floats
    most: int
    value: float = -inf
    x: Floats | None = None

    def fixing(self, places: Indices, *, up: bool) -> "_Node":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[places] = upper[places] = (upper if up else lower)[places]
        return _Node(lower, upper, self.most + len(places))


class _Dive:
    def __init__(
        self, channel: Channel, milp: Minlp, rng: np.random.Generator, thrifty: bool
    ) -> None:
        self._channel, self._milp, self._rng, self._thrifty = channel, milp, rng, thrifty
        self._solver = highs.create(
            milp.prices, milp.lower, milp.upper, simplex_dual_edge_weight_strategy=1
        )
        self._binary = np.flatnonzero(milp.whole & (milp.upper - milp.lower == 1)).astype(np.int32)
        self._blamed = -1
        """The last binary that could take neither value, which goes first from then on."""
        row, column, value = milp.entries
        self._mixed = sums(row, (~milp.whole | (milp.upper - milp.lower > 1))[column])[row] > 0
        least = sums(row, np.fmin(value * milp.lower[column], value * milp.upper[column]))[row]
        forcing = self._mixed & (value > 0) & (least + value >= milp.row_upper[row] - 1e-9)
        self._shut = sums(column, forcing * sums(row, self._mixed)[row], len(milp.lower))
        """How many columns each binary forces to a bound when it is raised."""
        odd = sums(row, self._mixed | (value != 1), len(milp.switch)) + thrifty
        self._choices = np.flatnonzero((odd == 0) & (milp.row_lower == 1) & (milp.row_upper == 1))
        """The rows that choose one of some binaries, while taking the widest has not failed."""

    def run(self) -> Minlp | None:
        milp, binary, dead_ends = self._milp, self._binary, 0
        if not highs.add_matrix(self._solver, milp.entries, milp.row_lower, milp.row_upper):
            return None
        stack = [_Node(milp.lower[binary], milp.upper[binary], len(binary))]
        while stack and dead_ends < _DEAD_ENDS and self._channel.tick(0):
            if (node := self._solved(stack.pop())).x is None:
                dead_ends += 1
            elif children := self._children(node, node.x):
                stack += reversed(children)
            else:
                lower, upper = milp.lower.copy(), milp.upper.copy()
                lower[binary] = upper[binary] = np.round(node.x[binary])
                return milp._replace(lower=lower, upper=upper)
        return None

    def _widest(self, split: Indices) -> Indices:
        """Return the binary that shuts the least, of each split choice in which that differs."""
        row, column, _ = self._milp.entries
        rows = np.intersect1d(row[np.isin(column, self._binary[split])], self._choices)
        inside = np.isin(row, rows) & np.isin(column, self._binary)
        row, column = row[inside], column[inside]
        column = column[np.lexsort((self._rng.random(len(row)), self._shut[column], row))]
        _, firsts, counts = np.unique(row, return_index=True, return_counts=True)
        best, worst = column[firsts], column[firsts + counts - 1]
        return np.searchsorted(self._binary, best[self._shut[best] < self._shut[worst]])

    def _children(self, node: _Node, x: Floats) -> list[_Node]:
        """Raise together the binaries that break no row, or else branch on one."""
        levels = x[self._binary]
        split = np.flatnonzero(
            (np.abs(levels - np.round(levels)) > _WHOLE) & (node.lower < node.upper)
        )
        if not len(split):
            return []
        if len(wide := self._widest(split)):
            if (child := self._solved(node.fixing(wide, up=True))).x is not None:
                return [child]
            self._choices = self._choices[:0]
        harm = self._harm(x)[self._binary[split]]
        rise, luck = (node.upper - levels)[split], self._rng.random(len(split))
        shut = self._shut[self._binary[split]]
        order = split[
            np.lexsort((rise, harm * (1 + luck)) if self._thrifty else (luck, shut, harm > 0))
        ]
        if blamed := self._blamed in split:
            order = np.array([self._blamed])
        elif (count := min(node.most, int((harm == 0).sum()))) > 1:
            child = self._solved(node.fixing(order[:count], up=True))
            return [node._replace(most=count // 3) if child.x is None else child]
        up, down = self._solved(node.fixing(order[:1], up=True)), node.fixing(order[:1], up=False)
        if up.x is not None and harm.min() == 0 and not blamed:
            return [up]
        if up.x is None or self._thrifty:
            down = self._solved(down)
            if up.x is None and down.x is None:
                self._blamed = order[0]
            return sorted([up, down], key=lambda child: child.value)
        return [up, down]

    def _solved(self, node: _Node) -> _Node:
        solver, milp = self._solver, self._milp
        if node.value > -inf:
            return node
        solver.changeColsBounds(len(self._binary), self._binary, node.lower, node.upper)
        size = len(milp.lower) + len(milp.switch)
        for pivots in (_WARM_PIVOTS, 2 * size + 1000)[not solver.getBasis().valid :]:
            solver.setOptionValue("simplex_iteration_limit", pivots)
            status = highs.run(solver, self._channel.seconds_left)
            self._channel.tick(2 * highs.work(solver, size) + len(milp.entries.row) / 20)
            if highs.pivots(solver) < pivots:
                break
            solver.clearSolver()
        if status != highs.OPTIMAL:
            return node._replace(value=inf)
        x = np.array(solver.getSolution().col_value)
        return node._replace(value=float(milp.prices @ x), x=x)

    def _harm(self, x: Floats) -> Floats:
        """Return how far raising each binary would break the rows that are more than logic."""
        milp, (row, column, value) = self._milp, self._milp.entries
        step = value * np.where(milp.whole, np.ceil(x) - x, 0.0)[column]
        level = milp.entries.times(x, len(milp.switch))[row] + step
        gaps = np.maximum(level - milp.row_upper[row], milp.row_lower[row] - level)
        return sums(column, np.where(self._mixed & (gaps > 1e-7), gaps, 0), len(x))
