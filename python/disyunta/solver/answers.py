"""Points that have been re-checked against the problem as it was written."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from disyunta.model.frozen import Model
from disyunta.model.recheck import Check, recheck


class Point(NamedTuple):
    """The user's variables and disjunctions only."""

    x: list[float]
    selection: tuple[int, ...]


class Answer(NamedTuple):
    """A point and its check. A lower ``rank`` is better: feasible first, then by violation."""

    point: Point
    check: Check
    rank: tuple[int, float]


def users_part(model: Model, values: list[float], selection: tuple[int, ...]) -> Point:
    """Drop the solver's own columns and choices, and put the rest exactly within bounds."""
    pairs = zip(model.variables, values, strict=False)
    x = [min(max(value, each.lower), each.upper) + 0.0 for each, value in pairs]
    return Point(x, selection[: len(model.spans)])


def checked(model: Model, point: Point) -> Answer:
    check = recheck(model, *point)
    if check.feasible:
        return Answer(point, check, (-1, -check.objective if model.maximize else check.objective))
    finite = [each.amount for each in check.violations if math.isfinite(each.amount)]
    return Answer(point, check, (len(check.violations) - len(finite), sum(finite)))


def nudged(model: Model, point: Point) -> Iterator[Point]:
    """Yield near neighbours, for a point that rounding left just past a step or a domain's edge."""
    rng = random.Random(0)
    for attempt in range(12):
        x = list(point.x)
        for column, variable in enumerate(model.variables):
            if variable.kind == "continuous" and attempt:
                x[column] += 1e-10 * (1 + abs(x[column])) * rng.uniform(-1, 1)
            elif variable.kind == "continuous":
                x[column] = round(x[column], 9)
        yield users_part(model, x, point.selection)
