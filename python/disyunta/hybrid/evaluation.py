"""Values and exact derivatives of a Program at a point."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import inf, nan
from typing import NamedTuple

import numpy as np

from disyunta.hybrid.operations import Interval
from disyunta.hybrid.program import ALWAYS, FALSE, TRUE, Affine, Atom, LinearRow, Program
from disyunta.model.arithmetic import Floats, Indices, Mask

TOLERANCE = 1e-9
"""How far a row may be off, for each unit of its size. The re-check allows 1000 times more."""
_STEP = 1e-7  # of a finite difference, relative to the argument


def complete(values: list[float], atoms: Iterable[Atom]) -> None:
    """Fill in the values of ``atoms``, NaN where one is undefined."""
    for column, operation, args, _, _, _ in atoms:
        at = [arg.at(values) for arg in args]
        if operation.opaque:  # its exceptions are the user's to see
            values[column] = operation.value(at) if math.isfinite(sum(at)) else nan
            continue
        try:
            values[column] = operation.value(at)
        except (ArithmeticError, ValueError):
            values[column] = nan


def with_kinks(program: Program, point: Floats) -> Floats:
    """Return ``point`` with its kinks and steps at the values that its variables give them."""
    values = point.tolist()
    for column in range(program.width) if program.kinks or program.steps else ():
        if column in program.kinks:
            values[column] = max(arg.at(values) for arg in program.kinks[column])
        elif column in program.steps:
            values[column] = program.steps[column].at(values) // 1
        elif column in program.atoms and not program.atoms[column].opaque:
            complete(values, [program.atoms[column]])
    return np.where(np.isfinite(values), values, point)


def gradients(
    values: list[float], atoms: Iterable[Atom], span: Callable[[Affine], Interval]
) -> dict[int, dict[int, float]]:
    """Return each atom's slope along each column of its support, by the chain rule."""
    found: dict[int, dict[int, float]] = {}
    for atom in atoms:
        at = [arg.at(values) for arg in atom.args]
        if atom.operation.opaque:
            slopes: Sequence[float] = _differences(atom, at, values[atom.column], span)
        else:
            try:
                slopes = atom.operation.slopes(at, values[atom.column])
            except (ArithmeticError, ValueError):
                slopes = [0.0] * len(at)
        gradient = dict.fromkeys(atom.support, 0.0)
        for arg, slope in zip(atom.args, slopes, strict=True):
            for column, coefficient in arg.terms:
                if column in found:
                    for inner, inner_slope in found[column].items():
                        gradient[inner] += slope * coefficient * inner_slope
                elif column in gradient:
                    gradient[column] += slope * coefficient
        found[atom.column] = gradient
    return found


def _differences(
    atom: Atom, at: list[float], value: float, span: Callable[[Affine], Interval]
) -> list[float]:
    """One-sided differences that stay within the bounds, and skip the arguments that are fixed."""
    slopes = [0.0] * len(at)
    for index, arg in enumerate(atom.args if math.isfinite(value) else ()):
        least, most = span(arg)
        size = _STEP * max(abs(at[index]), min(most - least, 1.0))
        for step in (size, -size) if most > least else ():
            moved = [*at[:index], at[index] + step, *at[index + 1 :]]
            if least <= moved[index] <= most:
                slope = (atom.operation.value(moved) - value) / step
                if math.isfinite(slope):
                    slopes[index] = slope
                    break
    return slopes


class Entries(NamedTuple):
    """A sparse matrix, entry by entry."""

    row: Indices
    column: Indices
    value: Floats

    @classmethod
    def of(cls, rows: Iterable[Iterable[tuple[int, float]]]) -> "Entries":
        flat = [(i, j, a) for i, terms in enumerate(rows) for j, a in terms]
        row, column, value = np.array(flat, dtype=float).reshape(-1, 3).T
        return cls(row.astype(np.int64), column.astype(np.int64), value.copy())

    def times(self, vector: Floats, height: int) -> Floats:
        return np.bincount(self.row, self.value * vector[self.column], height).astype(
            float, copy=False
        )


class Table:
    """The rows of a Program as arrays, followed by the objective as a row with no limits."""

    def __init__(self, program: Program) -> None:
        self.program = program
        rows = [*program.rows, LinearRow(program.objective.terms, -inf, inf, ALWAYS, True)]
        self.rows, self.height = rows, len(rows)
        self.entries = Entries.of(row.terms for row in rows)
        self.lower = np.array([row.lower for row in rows])
        self.upper = np.array([row.upper for row in rows])
        self.owner = np.array([row.owner for row in rows], dtype=np.int64)
        self.is_cost = np.array([row.is_cost for row in rows], dtype=bool)
        self._cost_rows = np.flatnonzero(self.is_cost)[:-1]
        self._costs = np.array(
            [program.cost_columns[program.disjunction_of[k]] for k in self.owner[self._cost_rows]],
            dtype=np.int64,
        )
        self._atoms = list(program.atoms.values())

    def in_force(self, status: bytearray) -> Mask:
        return np.frombuffer(status, dtype=np.uint8)[self.owner] == TRUE

    def atoms_in_force(self, status: bytearray) -> list[Atom]:
        return [atom for atom in self._atoms if status[atom.owner] == TRUE]

    def completed(self, values: Floats, status: bytearray) -> Floats:
        """Return ``values`` with the true value of each atom that may come into force.

        Users' functions are not called: their atoms are NaN.
        """
        if not self._atoms:
            return values
        listed = values.tolist()
        alive = [atom for atom in self._atoms if status[atom.owner] != FALSE]
        complete(listed, [atom for atom in alive if not atom.opaque])
        for atom in alive if self.program.has_functions else ():
            if atom.opaque:
                listed[atom.column] = nan
        return np.array(listed)

    def merged(self, values: Floats, others: Floats, status: bytearray) -> Floats:
        """Return ``others``, overwritten with ``values`` at the atoms that are in force."""
        columns = [atom.column for atom in self.atoms_in_force(status)]
        others[columns] = values[columns]
        return others

    def excess(self, values: Floats) -> Floats:
        """Return how far each row is from holding, relative to its size; infinite if undefined."""
        row, column, value = self.entries
        parts = value * values[column]
        activity = np.bincount(row, parts, self.height)
        size = np.maximum(np.bincount(row, np.abs(parts), self.height), 1.0)
        return np.fmin(np.maximum(activity - self.upper, self.lower - activity) / size, inf)

    def objective(self, values: Floats, status: bytearray) -> float:
        """Set the cost columns of ``values`` to the selected costs, and return the objective."""
        if len(self._costs):
            values[self._costs] = 0.0
            costs = (self.entries.times(values, self.height) - self.upper)[self._cost_rows]
            selected = self.in_force(status)[self._cost_rows]
            values[self._costs[selected]] = costs[selected]
        return self.program.objective.at(values.tolist())

    @cached_property
    def chain(self) -> tuple[Entries, Indices, dict[int, int]]:
        """The pattern of the Jacobian along the plain columns.

        An entry's value is to be multiplied by the element, at its place, of a vector that holds
        1 and then each atom's gradient from its offset. Returns entries, places and offsets.
        """
        atoms, offsets, size = self.program.atoms, {}, 1
        for atom in self._atoms:
            offsets[atom.column], size = size, size + len(atom.support)
        places: list[int] = []
        rows = []
        for row in self.rows:
            terms = []
            for j, a in row.terms:
                support = atoms[j].support if j in atoms else (j,)
                terms += [(column, a) for column in support]
                places += range(offsets.get(j, 0), offsets.get(j, 0) + len(support))
            rows.append(terms)
        return Entries.of(rows), np.array(places, dtype=np.int64), offsets


class Distances:
    """How far each disjunct is from holding, in units of its variables; negative where it holds."""

    def __init__(self, program: Program) -> None:
        halves: list[list[tuple[int, float]]] = []
        limits: list[float] = []
        starts, costs = [], []
        for rows in program.rows_of[:-1]:
            starts.append(len(limits))
            for row in rows or [LinearRow((), -inf, 0.0, ALWAYS)]:
                scale = 1 / max([abs(a) for _, a in row.terms], default=1.0)
                for sign, limit in ((1, row.upper), (-1, -row.lower)):
                    if limit < inf:
                        halves.append(
                            [(2 * j + (sign * a < 0), abs(a) * scale) for j, a in row.terms]
                        )
                        limits.append((limit + TOLERANCE * (1 + abs(limit))) * scale)
                        costs.append(row.is_cost)
        self._entries = Entries.of(halves)
        self._limits = np.array(limits)
        self._starts = np.array(starts, dtype=np.int64)
        self._is_cost = np.array(costs, dtype=bool)
        self._sides = np.empty(2 * program.width)
        self._single = len(starts) == len(limits)
        self.firsts = np.array([span.start for span in program.spans], dtype=np.int64)
        self.sizes = np.array([len(span) for span in program.spans], dtype=np.int64)
        self.work = 25 + len(self._entries.row) // 70

    def at(self, values: Floats, cost_weight: float = 1.0) -> Floats:
        self._sides[::2] = values
        np.negative(values, out=self._sides[1::2])
        gaps = np.fmin(self._entries.times(self._sides, len(self._limits)) - self._limits, 1e30)
        if cost_weight != 1:
            gaps[self._is_cost] *= cost_weight
        return gaps if self._single else np.maximum.reduceat(gaps, self._starts)

    def least(self, scores: Floats) -> Indices:
        """Return the disjunct with the least score in each disjunction."""
        lowest = np.repeat(np.minimum.reduceat(scores, self.firsts), self.sizes)
        ties = np.flatnonzero(scores == lowest)
        return ties[np.searchsorted(ties, self.firsts)]
