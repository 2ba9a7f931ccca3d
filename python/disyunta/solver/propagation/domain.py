"""What a partial selection leaves possible.

Each column has two *sides*: ``low[2·j]`` is its lower bound and ``low[2·j + 1]`` the negative of
its upper bound, so that every deduction raises an entry of ``low``.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program.operations import Interval
from disyunta.solver.program.program import Affine, Program


class Domain(NamedTuple):
    """The bounds of the columns, and whether each Boolean is OPEN, TRUE or FALSE."""

    low: list[float]
    status: bytearray

    @classmethod
    def declared(cls, program: Program, status: bytearray) -> "Domain":
        """Return the domain with the declared bounds."""
        pairs = zip(program.lower, program.upper, strict=True)
        return cls([side for lower, upper in pairs for side in (lower, -upper)], status)

    @classmethod
    def of_selection(cls, program: Program, selection: Iterable[int]) -> "Domain":
        """Return the declared bounds with a selection, and nothing deduced from either."""
        return cls.declared(program, program.status_of(selection))

    def copy(self) -> "Domain":
        return Domain(self.low[:], self.status[:])

    def fixed(self, columns: Iterable[int], values: Floats) -> "Domain":
        """Return a copy with ``columns`` at their ``values``, and nothing deduced from that."""
        low = self.low[:]
        for column in columns:
            low[2 * column] = value = values[column].item()
            low[2 * column + 1] = -value
        return Domain(low, self.status)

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
