"""What is learnt before the search by trying each disjunct alone.

That gives the box in which a disjunct's atoms live, and the least that a disjunction can cost while
it is still open: without that, leaving a choice open would look free.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from disyunta.hybrid import lines
from disyunta.hybrid.operations import CONVEX
from disyunta.hybrid.program import ALWAYS, FALSE, LinearRow, Program, Terms
from disyunta.hybrid.propagation import Propagator
from disyunta.hybrid.state import State

_PIECES = 2
_MAX_DRIVERS = 6


class Findings(NamedTuple):
    """The tightened root, lines by the atoms, floors under open disjunctions, and curvatures."""

    root: State
    lines: list[LinearRow]
    floors: list[tuple[int, LinearRow]]
    curvature: dict[int, int]


def probe(program: Program, propagator: Propagator, root: State) -> Findings | None:
    """Return the findings, or None if they leave some disjunction with no disjunct."""
    pushes = _pushes(program)
    found: list[LinearRow | None] = []
    floors: list[tuple[int, LinearRow]] = []
    curvature: dict[int, int] = {}
    limits: list[tuple[int, float]] = []
    impossible: list[int] = []

    def study_atoms(owner: int, box: State) -> None:
        for atom in program.atoms_of[owner]:
            curvature[atom.column] = atom.operation.curvature([box.span(a) for a in atom.args])
            found.extend(lines.first_lines(atom, box, pushes[atom.column]))
            limits.extend((side, box.low[side]) for side in (2 * atom.column, 2 * atom.column + 1))
            for side in (2 * j + end for j in atom.support for end in (0, 1)):
                if box.low[side] > root.low[side] + 1e-6:
                    propagator.rules.add_limit(owner, side, box.low[side])

    study_atoms(ALWAYS, root)
    for d, span in enumerate(program.spans):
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
            floors.extend((d, row) for row in _cost_floors(program, boxes))
    tightened = propagator.narrow(root, impossible, limits)
    return tightened and Findings(tightened, [row for row in found if row], floors, curvature)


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


def _mentioned(program: Program, k: int) -> set[int]:
    return {j for row in program.rows_of[k] for j in program.support(row.terms)}


def _common_limits(program: Program, boxes: dict[int, State]) -> Iterator[tuple[int, float]]:
    for column in sorted(set().union(*(_mentioned(program, k) for k in boxes))):
        for side in (2 * column, 2 * column + 1):
            yield side, min(box.low[side] for box in boxes.values())


def _cost_floors(program: Program, boxes: dict[int, State]) -> Iterator[LinearRow]:
    """Yield lines under each priced column of a disjunction, as a function of one other column."""
    mentioned = [_mentioned(program, k) for k in boxes]
    priced = [j for j in sorted(set.intersection(*mentioned)) if program.prices[j] > 0]
    drivers = sorted(set.union(*mentioned))
    for cost in priced[-2:] if len(boxes) > 1 else ():
        for driver in [j for j in drivers if j != cost][:_MAX_DRIVERS]:
            points = [p for k, box in boxes.items() for p in _floor(program, k, box, cost, driver)]
            if not all(abs(x) < 1e7 and abs(y) < 1e10 for x, y in points):
                continue
            for (x0, y0), (x1, y1) in pairwise(_lower_chain(points)):
                slope = (y1 - y0) / (x1 - x0)
                if 1e-7 < abs(slope) < 1e6:
                    yield LinearRow(((cost, 1.0), (driver, -slope)), y0 - slope * x0, inf, ALWAYS)


def _floor(
    program: Program, k: int, box: State, cost: int, driver: int
) -> Iterator[tuple[float, float]]:
    """Yield the ends of segments that lie under ``cost`` while disjunct ``k`` is selected."""
    low, high = box.low[2 * driver], -box.low[2 * driver + 1]
    for row in program.rows_of[k]:
        weight = dict(row.terms).get(cost, 0.0)
        limit = row.lower if weight > 0 else row.upper
        if weight and abs(limit) < inf and driver in program.support(row.terms) and low < high:
            terms = tuple((j, -a / weight) for j, a in row.terms if j != cost)
            pieces = _PIECES if any(j in program.atoms for j, _ in terms) else 1
            ends = [low + (high - low) * i / pieces for i in range(pieces + 1)]
            for piece in pairwise(ends):
                slope, shift = _line_under(program, box, terms, driver, piece)
                yield from ((x, limit / weight + shift + slope * x) for x in piece)
            return
    yield from ((x, box.low[2 * cost]) for x in (low, high))


def _line_under(
    program: Program, box: State, terms: Terms, driver: int, piece: tuple[float, float]
) -> tuple[float, float]:
    """Return the slope and shift of a line in ``driver`` that is under ``terms`` on a piece."""
    slope = shift = 0.0
    for column, a in terms:
        atom, line = program.atoms.get(column), None
        if column == driver:
            slope += a
            continue
        if atom and len(atom.args) == 1 and [j for j, _ in atom.args[0].terms] == [driver]:
            constant, ((_, scale),) = atom.args[0]
            low, high = sorted(constant + scale * x for x in piece)
            curvature = atom.operation.curvature([(low, high)])
            if curvature * (1 if a > 0 else -1) == CONVEX:
                line = lines.tangent(atom, curvature, [(low + high) / 2])
            elif curvature:
                line = lines.chord(atom, curvature, (low, high))
        if line:
            slope -= abs(a) * dict(line.terms).get(driver, 0.0)
            shift += abs(a) * line.lower
        else:
            shift += abs(a) * box.low[2 * column + (a < 0)]
    return slope, shift


def _lower_chain(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the corners of the highest convex function that is under all ``points``."""
    chain: list[tuple[float, float]] = []
    for x, y in sorted(points):
        if chain and x - chain[-1][0] < 1e-9:
            x, y = chain[-1][0], min(y, chain.pop()[1])
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            chain.pop()
        chain.append((x, y))
    return chain
