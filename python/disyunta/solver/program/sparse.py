"""The one sparse matrix type of the solver, which needs no SciPy."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, Mask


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
        return sums(self.row, self.value * vector[self.column], height)

    def rows(self, kept: Mask) -> "Entries":
        """Return the matrix of some of the rows."""
        on = kept[self.row]
        return Entries((np.cumsum(kept) - 1)[self.row[on]], self.column[on], self.value[on])

    def followed_by(self, other: "Entries") -> "Entries":
        return Entries(
            np.append(self.row, other.row),
            np.append(self.column, other.column),
            np.append(self.value, other.value),
        )


def sums(groups: Indices, values: Floats | Mask, count: int = 0) -> Floats:
    """Return the sum of the values of each group, of which there are at least ``count``."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def medians(groups: Indices, values: Floats) -> tuple[Indices, Floats]:
    """Return the groups, and for each the median of its values that is nearest to 0."""
    order = np.lexsort((values, groups))
    found, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    ranked = values[order]
    return found, np.clip(0.0, ranked[starts + (counts - 1) // 2], ranked[starts + counts // 2])


def nearest_first(links: Entries, columns: Indices, few: int, rng: np.random.Generator) -> Indices:
    """Order ``columns`` by how closely the rows of ``links`` tie them to the first ``few``.

    Heat flows from those along the rows, each of which conducts at random, and less if it is long.
    """
    row, column, value = links
    heat = sums(
        columns[:few],
        np.ones(len(columns[:few])),
        max(columns.max(initial=0), column.max(initial=0)) + 1,
    )
    weights = value * rng.exponential(size=len(row)) / np.bincount(row)[row] ** 2
    for _ in range(8):
        heat += sums(column, weights * sums(row, heat[column])[row], len(heat))
    noise = 0.5 * rng.standard_normal(len(columns))
    return columns[np.argsort(noise - np.log(heat[columns] + 1e-30), kind="stable")]
