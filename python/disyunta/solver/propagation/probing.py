"""What is learnt before the search by trying each disjunct alone.

That gives the box in which a disjunct's atoms live, and the least that a disjunction can cost while
it is still open: without that, leaving a choice open would look free.
"""

from collections.abc import Collection
from math import inf
from typing import NamedTuple

from disyunta.solver.program import estimators
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import ALWAYS, FALSE, LinearRow, Program
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator


class Presolved(NamedTuple):
    """The tightened root, cuts by the atoms, and their curvatures."""

    root: Domain
    cuts: list[LinearRow]
    curvature: dict[int, int]


def probe(matrix: Matrix, propagator: Propagator, root: Domain) -> Presolved | None:
    """Return what is learnt, or None if it leaves some disjunction with no disjunct."""
    program, limited = matrix.program, (matrix.entries, matrix.lower, matrix.upper)
    pushes = estimators.pushes(*limited, program.prices, program.atoms.values())
    found: list[LinearRow | None] = []
    curvature: dict[int, int] = {}
    limits: list[tuple[int, float]] = []
    impossible: list[int] = []

    def study_atoms(owner: int, box: Domain) -> None:
        for atom in program.atoms_of[owner]:
            spans = [box.span(arg) for arg in atom.args]
            curvature[atom.column] = atom.operation.curvature(spans)
            found.extend(estimators.initial_cuts(atom, spans, pushes[atom.column]))
            limits.extend((side, box.low[side]) for side in (2 * atom.column, 2 * atom.column + 1))
            for side in (2 * j + end for j in atom.support for end in (0, 1)):
                if box.low[side] > root.low[side] + 1e-6:
                    propagator.rules.add_limit(owner, side, box.low[side])

    study_atoms(ALWAYS, root)
    for span in program.spans:
        if not any(program.atoms_of[k] or _is_priced(program, k) for k in span):
            continue
        boxes = {}
        for k in span:
            if root.status[k] != FALSE and (box := propagator.narrow(root, [2 * k])):
                boxes[k] = box
                study_atoms(k, box)
            else:
                impossible.append(2 * k + 1)
        limits += common_limits(boxes.values(), set().union(*map(program.columns_of, span)))
    tightened = propagator.narrow(root, impossible, limits)
    return tightened and Presolved(tightened, [row for row in found if row], curvature)


def _is_priced(program: Program, k: int) -> bool:
    return any(program.prices[j] for row in program.rows_of[k] for j, _ in row.terms)


def common_limits(boxes: Collection[Domain], columns: set[int]) -> list[tuple[int, float]]:
    """Return the limits of ``columns`` that hold in each of the boxes."""
    sides = (2 * j + end for j in sorted(columns) for end in (0, 1))
    return [(side, min((box.low[side] for box in boxes), default=inf)) for side in sides]
