"""A Minlp in arrays alone, with exact sparse derivatives of the first and second order."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.solver.program import operations as ops
from disyunta.solver.program.derivatives import expansion
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.program import ALWAYS, ENDLESS, Affine, Atom
from disyunta.solver.program.sparse import Entries, sums

_OFF_THE_POLE = 1e-10


@dataclass(frozen=True)
class Terms:
    """Atoms whose arguments are each ``factor * x[source] + shift``: two rows of them.

    An operation of one argument has it twice. No source is the column of an atom.
    """

    operations: tuple[ops.Operation, ...]
    kind: Indices
    column: Indices
    source: Indices
    factor: Floats
    shift: Floats

    def only(self, kept: Mask) -> "Terms":
        arrays = (self.kind, self.column, self.source, self.factor, self.shift)
        return Terms(self.operations, *(each[..., kept] for each in arrays))  # type: ignore[arg-type]

    @cached_property
    def _groups(self) -> list[tuple[ops.Operation, Indices]]:
        return [(self.operations[k], np.flatnonzero(self.kind == k)) for k in np.unique(self.kind)]

    @cached_property
    def is_product(self) -> Mask:
        return np.array([each is ops.PRODUCT for each in self.operations], dtype=bool)[self.kind]

    def expanded(self, x: Floats) -> Floats:
        """Return six rows: the values, the slopes along both sources, and the three bends."""
        (u, v), (a, b) = self.factor * x[self.source] + self.shift, self.factor
        found = np.empty((6, len(u)))
        for operation, members in self._groups:
            for order, part in enumerate(expansion(operation, u[members], v[members])):
                found[order, members] = part
        found[1:] *= (a, b, a * a, a * b, b * b)
        return found


@dataclass(frozen=True)
class Smooth:
    """As a Minlp, whose columns come first. The rest each stand for an argument of an atom."""

    prices: Floats
    lower: Floats
    upper: Floats
    whole: Mask
    entries: Entries
    row_lower: Floats
    row_upper: Floats
    switch: Indices
    terms: Terms
    helpers: tuple[Indices, Entries, Floats]
    """The columns that stand for arguments, with the sum and the constant that each is."""

    @classmethod
    def of(cls, minlp: Minlp) -> "Smooth":
        return _Lifting(minlp).smooth()

    def within(self, lower: Floats, upper: Floats) -> "Smooth":
        return replace(self, lower=lower, upper=upper)

    def with_limits_from(self, least: float) -> "Smooth":
        """Raise to ``least`` the tiny limits of inequalities, which a solver would take for 0."""
        low, high = self.row_lower, self.row_upper
        return replace(
            self,
            row_lower=np.where((low > 1e-16) & (low < least) & (high == inf), least, low),
            row_upper=np.where((high < -1e-16) & (high > -least) & (low == -inf), -least, high),
        )

    def completed(self, point: Floats) -> Floats:
        """Return every column, within its bounds, from the Minlp's columns that are not atoms."""
        x = np.zeros(len(self.lower))
        x[: len(point)] = np.nan_to_num(point)
        x = np.clip(x, self.lower, self.upper)
        columns, parts, constants = self.helpers
        for _ in range(len(columns) + 1):  # once for each level of nesting
            x[self.terms.column] = np.nan_to_num(self.terms.expanded(x)[0], posinf=0, neginf=0)
            values = np.nan_to_num(parts.times(x, len(columns)) + constants)
            values = np.clip(values, self.lower[columns], self.upper[columns])
            if (values == x[columns]).all():
                break
            x[columns] = values
        return x

    def excess(self, x: Floats) -> Floats:
        """Return how far each row in force is from holding, relative to its size."""
        row, column, value = self.entries
        parts, height = value * x[column], len(self.switch)
        level, size = np.bincount(row, parts, height), np.bincount(row, np.abs(parts), height)
        gaps = np.maximum(level - self.row_upper, self.row_lower - level) / np.maximum(size, 1.0)
        return np.where((self.switch == ALWAYS) | (x[self.switch] > 0.5), np.fmin(gaps, inf), 0.0)


class Derivatives:
    """The rows of a Smooth and then its objective, as functions of the columns that are ``free``.

    The patterns have each place once, and that of the Hessian is its lower triangle.
    """

    def __init__(self, smooth: Smooth, near: Floats) -> None:
        terms, width = smooth.terms, len(smooth.lower)
        self.height = height = len(smooth.switch)
        priced = np.flatnonzero(smooth.prices)
        objective = Entries(np.full(len(priced), height), priced, smooth.prices[priced])
        self._entries = smooth.entries.followed_by(objective)
        row, column, value = self._entries
        self._terms = terms = terms.only(np.isin(terms.column, column))
        term_of = np.full(width, -1)
        term_of[terms.column] = np.arange(len(terms.column))
        curved = term_of[column] >= 0
        self._uses = uses = Entries(row[curved], term_of[column[curved]], value[curved])
        rows = np.concatenate([row[~curved], uses.row, uses.row])
        columns = np.concatenate([column[~curved], *terms.source[:, uses.column]])
        moving = (smooth.lower < smooth.upper)[columns]
        self.free = np.unique(columns[moving])
        number, count = np.full(width, -1), max(len(self.free), 1)
        number[self.free] = np.arange(len(self.free))
        self._constants, self._moving = value[~curved], moving
        keys = (rows * count + number[columns])[moving]
        keys, self._places = np.unique(keys, return_inverse=True)
        self.jacobian_pattern = np.divmod(keys, count)
        first, second = number[terms.source]
        high = np.array([first, np.maximum(first, second), second])
        low = np.array([first, np.minimum(first, second), second])
        self._bent = low >= 0
        self._bent[[0, 2]] &= ~terms.is_product
        self._twice = 1.0 + (first == second)
        keys, self._bends = np.unique((high * count + low)[self._bent], return_inverse=True)
        self.hessian_pattern = np.divmod(keys, count)
        self._x = np.clip(near, smooth.lower, smooth.upper)
        self._key: bytes | None = None

    def point(self, free: Floats) -> Floats:
        """Return every column's value. The array is used again by the next call."""
        if free.tobytes() != self._key:
            self._key, self._x[self.free] = free.tobytes(), free
            self._expanded = self._terms.expanded(self._x)
            self._x[self._terms.column] = self._expanded[0]
            self._values = self._entries.times(self._x, self.height + 1)
        return self._x

    def values(self, free: Floats) -> Floats:
        self.point(free)
        return self._values

    def jacobian(self, free: Floats) -> Floats:
        self.point(free)
        slopes = self._expanded[1:3, self._uses.column] * self._uses.value
        parts = np.concatenate([self._constants, *slopes])[self._moving]
        return _finite(sums(self._places, parts))

    def hessian(self, free: Floats, weights: Floats) -> Floats:
        """Return that of the sum of the rows and the objective, each times its weight."""
        self.point(free)
        row, term, value = self._uses
        bends = self._expanded[3:] * np.bincount(term, value * weights[row], len(self._twice))
        bends[1] *= self._twice
        return _finite(sums(self._bends, bends[self._bent]))


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e100, values, 0.0)


class _Lifting:
    """Gives a column and a row to each argument that is a sum, or has an atom in it."""

    def __init__(self, minlp: Minlp) -> None:
        self.minlp = minlp
        self.lower = np.where(minlp.lower > -ENDLESS, minlp.lower, -inf).tolist()
        self.upper = np.where(minlp.upper < ENDLESS, minlp.upper, inf).tolist()
        self.helpers: dict[Affine, int] = {}
        self.kinds: dict[ops.Operation, int] = {}
        self.terms: dict[int, tuple[float, ...]] = {}
        for atom in minlp.atoms:
            self._add(*atom[:3]) if atom.operation is not ops.NORM else self._add_norm(atom)

    def _column(self, low: float, high: float) -> int:
        self.lower.append(low)
        self.upper.append(high)
        return len(self.lower) - 1

    def _add_norm(self, atom: Atom) -> None:
        squares = [self._column(0.0, inf) for _ in atom.args]
        for column, arg in zip(squares, atom.args, strict=True):
            self._add(column, ops.SQUARE, (arg,))
        self._add(atom.column, ops.Power(0.5), (Affine(0.0, tuple((j, 1.0) for j in squares)),))

    def _add(self, column: int, operation: ops.Operation, args: tuple[Affine, ...]) -> None:
        first, second = self._simple(args[0]), self._simple(args[-1])
        rooted = isinstance(operation, ops.Power) and operation.exponent % 1
        low, high = args[0].span(self.lower, self.upper)
        positive = rooted or operation is ops.LOG
        if args[0].terms and (positive or (operation.singular_at_zero and low >= 0)):
            j, a, shift = first
            least = min(_OFF_THE_POLE * operation.singular_at_zero, high / 2)
            edge = min(max((least - shift) / a, self.lower[j]), self.upper[j])
            if not (j < len(self.minlp.whole) and self.minlp.whole[j]):
                (self.lower if a > 0 else self.upper)[j] = edge
        # Nothing holds an atom to its range, so that must not be one which a row has narrowed.
        low, high = operation.image([arg.span(self.lower, self.upper) for arg in args])
        self.lower[column], self.upper[column] = (low, high) if low <= high else (-inf, inf)
        self.terms[column] = (self.kinds.setdefault(operation, len(self.kinds)), *first, *second)

    def _simple(self, arg: Affine) -> tuple[int, float, float]:
        if len(arg.terms) == 1 and arg.terms[0][0] not in self.terms:
            return (*arg.terms[0], arg.constant)
        if arg not in self.helpers:
            self.helpers[arg] = self._column(*arg.span(self.lower, self.upper))
        return self.helpers[arg], 1.0, 0.0

    def smooth(self) -> Smooth:
        minlp, count = self.minlp, len(self.helpers)
        table = np.array(list(self.terms.values()), dtype=float).reshape(-1, 7).T
        kind, source = table[0].astype(np.int64), table[[1, 4]].astype(np.int64)
        column = np.array(list(self.terms), dtype=np.int64)
        terms = Terms(tuple(self.kinds), kind, column, source, table[[2, 5]], table[[3, 6]])
        ties = Entries.of((*arg.terms, (j, -1.0)) for arg, j in self.helpers.items())
        ties = ties._replace(row=ties.row + len(minlp.switch))
        constants = np.array([arg.constant for arg in self.helpers], dtype=float)
        helpers = np.array(list(self.helpers.values()), dtype=np.int64)
        added = (0, len(self.lower) - len(minlp.lower))
        return Smooth(
            np.pad(minlp.prices, added),
            np.array(self.lower),
            np.array(self.upper),
            np.pad(minlp.whole, added),
            minlp.entries.followed_by(ties),
            np.append(minlp.row_lower, -constants),
            np.append(minlp.row_upper, -constants),
            np.append(minlp.switch, np.full(count, ALWAYS)),
            terms,
            (helpers, Entries.of(arg.terms for arg in self.helpers), constants),
        )
