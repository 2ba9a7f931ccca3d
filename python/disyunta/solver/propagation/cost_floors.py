"""Lines under what a disjunction costs, whichever of its disjuncts is selected."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf

from disyunta.solver.program import estimators
from disyunta.solver.program.operations import CONVEX
from disyunta.solver.program.program import ALWAYS, LinearRow, Program, Terms
from disyunta.solver.propagation.domain import Domain

_PIECES = 2
_MAX_DRIVERS = 6


def cost_floors(program: Program, boxes: dict[int, Domain]) -> Iterator[LinearRow]:
    """Yield lines under each priced column of a disjunction, as a function of one other column."""
    mentioned = [program.columns_of(k) for k in boxes]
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
    program: Program, k: int, box: Domain, cost: int, driver: int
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
    program: Program, box: Domain, terms: Terms, driver: int, piece: tuple[float, float]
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
                line = estimators.tangent(atom, curvature, [(low + high) / 2])
            elif curvature:
                line = estimators.chord(atom, curvature, (low, high))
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
