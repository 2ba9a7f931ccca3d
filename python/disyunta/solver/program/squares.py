"""Convex quadratics as sums of squares, however they were written.

Only then do a tangent, a bound by propagation, and so a proof with free variables, see convexity.
"""

import math
from collections import defaultdict
from itertools import product
from math import inf

from disyunta.solver.program import operations as ops
from disyunta.solver.program.program import (
    ALWAYS,
    Affine,
    Atom,
    LinearRow,
    Program,
    combine,
    scaled,
    single,
)

_ROUNDING = 1e-13  # of a coefficient, what elimination may leave where there should be 0
_WIDE = 1e6
_FAR = 1e4  # a square about a point further out cancels against too large a constant
_MOST_ENTRIES = 100_000

_Quadratic = dict[int, dict[int, float]]
"""A symmetric matrix. Column -1 is the constant 1, so it holds the linear terms too."""


def complete_squares(program: Program) -> None:
    """Rewrite the objective, and each row with one limit, if it is convex and that is hidden."""
    if not program.atoms:
        return
    width, program.objective = program.width, _as_squares(program, program.objective, ALWAYS)
    for i, row in enumerate(program.rows):
        if (row.lower == -inf) != (row.upper == inf):
            sign = 1 if row.lower == -inf else -1
            body = scaled(sign, Affine(0.0, row.terms))
            if (new := _as_squares(program, body, row.owner)) is not body:
                constant, terms = scaled(sign, new)
                program.rows[i] = row._replace(
                    terms=terms, lower=row.lower - constant, upper=row.upper - constant
                )
    if program.width > width:
        parts: list[Affine | LinearRow] = [
            program.objective,
            *program.rows,
            *program.steps.values(),
        ]
        parts += [arg for args in program.kinks.values() for arg in args]
        parts += [arg for atom in program.atoms.values() for arg in atom.args]
        used = {j for part in parts for j, _ in part.terms}
        for j in [j for j in program.atoms.keys() - used if _is_quadratic(program, j)]:
            del program.atoms[j]
            program.lower[j] = program.upper[j] = 0.0


def _is_quadratic(program: Program, column: int) -> bool:
    atom = program.atoms.get(column)
    if not atom or atom.operation not in (ops.SQUARE, ops.PRODUCT):
        return False
    return not any(j in program.atoms for arg in atom.args for j, _ in arg.terms)


def _is_centred(weight: float, atom: Atom) -> bool:
    """Whether it is a square about some point already. Multiplied out, it would lose digits."""
    return weight > 0 and atom.operation == ops.SQUARE and atom.args[0].constant != 0


def _as_squares(program: Program, part: Affine, owner: int) -> Affine:
    quadratic = [(a, program.atoms[j]) for j, a in part.terms if _is_quadratic(program, j)]
    atoms = [(a, atom) for a, atom in quadratic if not _is_centred(a, atom)]
    taken = {atom.column for _, atom in atoms}
    curved = {j for _, atom in atoms for j in atom.support}
    wide = {j for j in curved if program.upper[j] - program.lower[j] > _WIDE}
    hidden = any(a < 0 or atom.operation is ops.PRODUCT for a, atom in atoms)
    entries = sum(len(atom.support) ** 2 for _, atom in atoms)
    if entries > _MOST_ENTRIES or not (hidden or any(j in wide for j, _ in part.terms)):
        return part
    # A small square beside a large linear term would cancel, so only wide columns take theirs in.
    products = [(a, atom.args[0], atom.args[-1]) for a, atom in atoms]
    products += [(a, single(j), Affine(1.0, ())) for j, a in part.terms if j in wide]
    matrix: _Quadratic = defaultdict(lambda: defaultdict(float))
    for weight, *factors in products:
        for (i, a), (j, b) in product(*([*each.terms, (-1, each.constant)] for each in factors)):
            matrix[i][j] += weight * a * b / 2
            matrix[j][i] += weight * a * b / 2
    rest = [(j, a) for j, a in part.terms if j not in wide and j not in taken]
    rest += [(j, 2 * matrix[j].pop(-1)) for j in sorted(curved - wide)]
    squares = _eliminated(matrix, sorted(curved), rest)
    args = [arg for _, arg in squares or ()] + [arg for _, atom in atoms for arg in atom.args]
    if squares is None or any(abs(arg.constant) > _FAR * abs(arg.terms[0][1]) for arg in args):
        return part
    for weight, arg in squares:
        column, support = program.add_column(-inf, inf), tuple(sorted(j for j, _ in arg.terms))
        program.atoms[column] = Atom(column, ops.SQUARE, (arg,), owner, support, False)
        rest.append((column, weight))
    return combine([(1, Affine(part.constant + matrix[-1][-1], tuple(rest)))])


def _eliminated(
    matrix: _Quadratic, columns: list[int], rest: list[tuple[int, float]]
) -> list[tuple[float, Affine]] | None:
    """Take a square out for each column, or return None if one is not convex. Add to ``rest``."""
    sizes, squares = {j: math.sqrt(abs(matrix[j][j])) for j in columns}, []
    for j in columns:
        row = matrix.pop(j)
        pivot, linear = row.pop(j), row.pop(-1, 0.0)
        row = {k: a for k, a in row.items() if k > j and abs(a) > _ROUNDING * sizes[j] * sizes[k]}
        if abs(pivot) <= _ROUNDING * sizes[j] ** 2 and not row:
            rest.append((j, 2 * linear))
            continue
        if pivot <= _ROUNDING * sizes[j] ** 2:
            return None
        squares.append(
            (pivot, Affine(linear / pivot, ((j, 1.0), *((k, a / pivot) for k, a in row.items()))))
        )
        for (i, a), (k, b) in product([*row.items(), (-1, linear)], repeat=2):
            matrix[i][k] -= a * b / pivot
    return squares
