"""A dive through LPs, which settles the binaries of a MILP long before HiGHS has left its root."""

from math import inf

import numpy as np

from disyunta.model.arithmetic import Floats, Indices
from disyunta.solver.backends import highs
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.sparse import sums
from disyunta.solver.workers.channel import Channel

_WHOLE = 1e-9


def rounded(channel: Channel, milp: Minlp, rng: np.random.Generator) -> Minlp | None:
    """Return ``milp`` with its binaries fixed and its LP still feasible, or None at a dead end."""
    dive = _Dive(channel, milp)
    binary = np.flatnonzero(milp.whole & (milp.upper - milp.lower == 1))
    x, most = dive.solve()[1], len(binary)
    while x is not None and channel.tick(0):
        split = binary[np.abs(x - np.round(x))[binary] > _WHOLE]
        if not len(split):
            lower, upper = milp.lower.copy(), milp.upper.copy()
            lower[binary] = upper[binary] = np.round(x[binary])
            return milp._replace(lower=lower, upper=upper)
        harm = dive.harm(x)[split] * rng.uniform(1, 2, len(split))
        order = split[np.lexsort((milp.upper[split] - x[split], harm))]
        if len(batch := order[: min(most, int((harm == 0).sum()))]) > 1:
            if (found := dive.trying(batch, milp.upper[batch])[1]) is None:
                dive.limit(batch, milp.lower[batch], milp.upper[batch])
                most = len(batch) // 3
            else:
                x, most = found, 2 * most
            continue
        one = order[:1]
        down, below = dive.trying(one, milp.lower[one])
        up, x = dive.trying(one, milp.upper[one])
        if down < up and (harm.min() > 0 or x is None):
            dive.limit(one, milp.lower[one], milp.lower[one])
            x = below
        most += 1
    return None


class _Dive:
    def __init__(self, channel: Channel, milp: Minlp) -> None:
        self._channel, self._milp = channel, milp
        self._solver = highs.create(milp.prices, milp.lower, milp.upper)
        self._taken = highs.add_matrix(self._solver, milp.entries, milp.row_lower, milp.row_upper)
        row, column, _ = milp.entries
        self._mixed = np.bincount(row, milp.upper[column] - milp.lower[column] != 1)[row] > 0

    def solve(self) -> tuple[float, Floats | None]:
        solver, milp = self._solver, self._milp
        status = highs.run(solver, self._channel.seconds_left) if self._taken else None
        size = len(milp.lower) + len(milp.switch)
        self._channel.tick(highs.work(solver, size) + len(milp.entries.row) / 20)
        if status != highs.OPTIMAL:
            return inf, None
        x = np.array(solver.getSolution().col_value)
        return float(milp.prices @ x), x

    def limit(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def trying(self, columns: Indices, values: Floats) -> tuple[float, Floats | None]:
        self.limit(columns, values, values)
        return self.solve()

    def harm(self, x: Floats) -> Floats:
        """Return how far raising each binary would break the rows that are more than logic."""
        milp, (row, column, value) = self._milp, self._milp.entries
        step = value * np.where(milp.whole, np.ceil(x) - x, 0.0)[column]
        level = milp.entries.times(x, len(milp.switch))[row] + step
        gaps = np.maximum(level - milp.row_upper[row], milp.row_lower[row] - level)
        return sums(column, np.where(self._mixed & (gaps > 1e-7), gaps / abs(value), 0), len(x))
