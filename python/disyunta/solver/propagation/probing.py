"""What is learnt before the search by trying each disjunct alone.

That gives the box in which a disjunct's atoms live, and the least that a disjunction can cost while
it is still open: without that, leaving a choice open would look free.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from disyunta.solver.program import estimators
from disyunta.solver.program.program import ALWAYS, FALSE, LinearRow, Program
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator


class Presolved(NamedTuple):
    """The tightened root, cuts by the atoms, and their curvatures."""

    root: Domain
    cuts: list[LinearRow]
    curvature: dict[int, int]


def probe(program: Program, propagator: Propagator, root: Domain) -> Presolved | None:
    """Return what is learnt, or None if it leaves some disjunction with no disjunct."""
    pushes = _pushes(program)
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
        if boxes:
            limits.extend(_common_limits(program, boxes))
    tightened = propagator.narrow(root, impossible, limits)
    return tightened and Presolved(tightened, [row for row in found if row], curvature)


def _pushes(program: Program) -> dict[int, set[int]]:
    """Return, for each atom, 1 if something pushes it down and -1 if something pushes it up."""
    pushes: dict[int, set[int]] = {column: set() for column in program.atoms}
    for row in (*program.rows, LinearRow(program.objective.terms, -inf, 0.0, ALWAYS)):
        for column, a in row.terms:
            if column in pushes:
                sign = 1 if a > 0 else -1
                pushes[column].update([sign] * (row.upper < inf) + [-sign] * (row.lower > -inf))
    for atom in program.atoms.values():
        for column in {j for arg in atom.args for j, _ in arg.terms} & pushes.keys():
            pushes[column] = {1, -1}
    return pushes


def _is_priced(program: Program, k: int) -> bool:
    return any(program.prices[j] for row in program.rows_of[k] for j, _ in row.terms)


def _common_limits(program: Program, boxes: dict[int, Domain]) -> Iterator[tuple[int, float]]:
    for column in sorted(set().union(*(program.columns_of(k) for k in boxes))):
        for side in (2 * column, 2 * column + 1):
            yield side, min(box.low[side] for box in boxes.values())
