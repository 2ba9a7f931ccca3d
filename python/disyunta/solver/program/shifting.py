"""A Program whose columns count from where its rows meet, as timestamps do from the morning.

Tolerances are shares of a column's size. Where all that matters of a column happens within a tiny
share of its distance from 0, no scaling shows that to a solver.
"""

from dataclasses import replace
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import Affine, LinearRow, Program
from disyunta.solver.program.sparse import medians, sums

_BLIND = 1e-4  # distances below this share of a value are too near the tolerances
_FAR = 3e-3  # and below this, a shift is worth making before it is needed
_ROUNDING = 1e-15  # of a row's terms, what its constant may have lost when it was worked out
_TIED = 1e-3  # a term of this share of one that moves must move too
_SPREADS = 100


def amid_limits(matrix: Matrix) -> Floats:
    """Return the point with each column at the median of the limits that it has on its own."""
    program, (row, column, value) = matrix.program, matrix.entries
    alone = np.bincount(row)[row] == 1
    limits = np.array([matrix.lower, matrix.upper])[:, row[alone]] / value[alone]
    limits = np.append(limits, [program.lower, program.upper], axis=1)
    columns = np.tile(np.append(column[alone], np.arange(program.width)), (2, 1))
    point, finite = np.zeros(program.width), np.isfinite(limits)
    found, middles = medians(columns[finite], limits[finite])
    point[found] = middles
    return np.clip(point, program.lower, program.upper)


def far_columns(
    matrix: Matrix, values: Floats, in_force: Mask | bool = False, share: float = _BLIND
) -> Mask:
    """Return the columns for which most limits that are not met are within a ``share`` of that.

    One such distance, even if several rows have it, may be chance.
    """
    program, (row, column, value) = matrix.program, matrix.entries
    parts = np.nan_to_num(value * values[column])
    level, size = sums(row, parts, matrix.height), sums(row, np.abs(parts), matrix.height)
    slack = np.fmin(np.abs(level - matrix.lower), np.abs(level - matrix.upper))
    slack[-1] = abs(level[-1] + program.objective.constant)
    # A nonlinear solver leaves some slack in the rows that it takes for tight.
    noise = np.where(in_force & ~matrix.is_cost & bool(program.atoms), _BLIND, 100 * _ROUNDING)
    counts, distances = (slack > noise * size)[row], slack[row] / np.abs(parts)
    near = counts & (distances < share)
    least, most = np.full(program.width, inf), np.zeros(program.width)
    np.minimum.at(least, column[near], distances[near])
    np.maximum.at(most, column[near], distances[near])
    mostly = 2 * sums(column, near, program.width) >= sums(column, counts, program.width)
    width = np.subtract(program.upper, program.lower)
    narrow = (width > 0) & (width < share * np.abs(values))
    return program.plain & (narrow | (mostly & (most > 1.01 * least)))


def shift(matrix: Matrix, values: Floats) -> Matrix:
    """Return the Matrix with its ``far_columns``, and those tied to them, at 0 at ``values``."""
    program, (row, column, value) = matrix.program, matrix.entries
    moved = far_columns(matrix, values, share=_FAR)
    terms = np.nan_to_num(np.abs(value * values[column]))
    if not moved.any():
        return matrix
    for _ in range(_SPREADS):
        largest = np.zeros(matrix.height)
        np.maximum.at(largest, row, terms * moved[column])
        tied = (terms > _TIED * largest[row]) & (largest[row] > 0) & program.plain[column]
        if moved[column[tied]].all():
            break
        moved[column[tied]] = True
    near_whole = np.abs(values - np.round(values)) < np.fmin(_ROUNDING / 2 * np.abs(values), 1e-5)
    values = program.rounded(np.where(near_whole, np.round(values), values))
    return Matrix(_shifted(program, np.where(moved, values, 0.0).tolist()))


def _shifted(old: Program, origins: list[float]) -> Program:
    def moved(part: Affine, origin: float = 0.0) -> Affine:
        return Affine(part.at(origins) - origin, part.terms)

    ends = np.subtract([old.lower, old.upper], origins)
    lower, upper = np.where(np.abs(ends) <= _ROUNDING * np.abs(origins), 0.0, ends).tolist()
    return replace(
        old,
        lower=lower,
        upper=upper,
        listed={j: tuple(v - origins[j] for v in its) for j, its in old.listed.items()},
        rows=[_shifted_row(row, origins) for row in old.rows],
        atoms={
            j: atom._replace(args=tuple(map(moved, atom.args))) for j, atom in old.atoms.items()
        },
        objective=moved(old.objective),
        kinks={j: [moved(arg, origins[j]) for arg in args] for j, args in old.kinks.items()},
        steps={j: moved(arg, origins[j]) for j, arg in old.steps.items()},
        origins=origins[: old.variables],
    )


def _shifted_row(row: LinearRow, origins: list[float]) -> LinearRow:
    """What rounding leaves of a limit is no constant, and must not cut off a point."""
    parts = [a * origins[j] for j, a in row.terms]
    doubt = _ROUNDING * sum(map(abs, parts))
    exact = row.is_cost or row.lower == row.upper or all(abs(a) == 1 for _, a in row.terms)
    exact = exact or all(part % 1 == 0 and abs(part) < 2**50 for part in parts)

    def limit(old: float, outward: int) -> float:
        new = old - sum(parts)
        return 0.0 if abs(new) <= doubt < inf else new if exact else new + outward * doubt / 2

    return row._replace(lower=limit(row.lower, -1), upper=limit(row.upper, 1))
