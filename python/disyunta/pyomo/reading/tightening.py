"""Bounds that the constraints imply: feasibility-based tightening, which loses no feasible point.

A general constraint bounds its variables. A disjunction bounds them by the hull of what each of its
disjuncts allows, since any one may be selected.
"""

from __future__ import annotations

import math
from collections import ChainMap, Counter, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from disyunta.model.results.recheck import TOLERANCE
from disyunta.model.trees.frozen import Variable
from disyunta.model.trees.tree import Call, Chain, Node, Number, Row, Var
from disyunta.pyomo import intervals
from disyunta.pyomo.intervals import NONNEGATIVE, REALS, Box, Interval, enclosure, has_zero
from disyunta.pyomo.reading.algebra import signed_terms, variables_of

_MOST_VISITS = 20
_LARGEST_BOUND = 1e15
_EXCESS = {"<=": NONNEGATIVE, "==": (0.0, 0.0), ">=": (-math.inf, 0.0)}
"""By sense, the values of the right side minus the left."""


class Conjunction(NamedTuple):
    """Constraints that hold together, and with them one alternative of each nested disjunction."""

    rows: Sequence[Row]
    nested: Sequence[Sequence[Conjunction]] = ()


def tightened(whole: Conjunction, bounds: Box, wanted: set[str]) -> dict[str, Interval]:
    """Return ``bounds``, narrowed for the sake of the ``wanted`` variables.

    Each general constraint and disjunction is visited, and again when one of its bounds has moved.
    """
    box = dict(bounds)
    if not wanted:
        return box
    units = [*([Conjunction([row])] for row in whole.rows), *whole.nested]
    readers: dict[str, list[int]] = {name: [] for name in wanted}
    waiting: deque[int] = deque()
    for index, alternatives in enumerate(units):
        names = [_variables_of(each) & wanted for each in alternatives]
        if names and set.intersection(*names):
            waiting.append(index)
            for name in set.union(*names):
                readers[name].append(index)
    queued, visits = set(waiting), Counter[int]()
    while waiting:
        index = waiting.popleft()
        visits[index] += 1
        for name, interval in _hull(units[index], box).items():
            if name in wanted and _is_progress(box[name], interval):
                again = [k for k in readers[name] if k not in queued and visits[k] < _MOST_VISITS]
                waiting.extend(again)
                queued.update(again)
            box[name] = interval
        queued.remove(index)
    return box


def with_bounds(variable: Variable, derived: Interval) -> Variable:
    """Return ``variable`` with derived bounds in place of infinite ones, if they are of use."""
    low, high = variable.lower, variable.upper
    is_whole = variable.kind == "integer"
    if math.isinf(low) and abs(derived[0]) < _LARGEST_BOUND:
        low = float(math.ceil(derived[0] - TOLERANCE)) if is_whole else derived[0] + 0.0
    if math.isinf(high) and abs(derived[1]) < _LARGEST_BOUND:
        high = float(math.floor(derived[1] + TOLERANCE)) if is_whole else derived[1] + 0.0
    return variable._replace(lower=low, upper=high) if low <= high else variable


def _variables_of(conjunction: Conjunction) -> set[str]:
    inner = (_variables_of(each) for group in conjunction.nested for each in group)
    return variables_of(conjunction.rows).union(*inner)


def _is_progress(old: Interval, new: Interval) -> bool:
    fewer_infinities = sum(map(math.isinf, new)) < sum(map(math.isinf, old))
    return fewer_infinities or new[1] - new[0] < 0.9 * (old[1] - old[0])


def _hull(alternatives: Sequence[Conjunction], box: Box) -> dict[str, Interval]:
    """Return the bounds that are narrower than in ``box`` under every possible alternative."""
    boxes = [found for each in alternatives if (found := _implied(each, box)) is not None]
    if len(boxes) < 2:
        return boxes[0] if boxes else {}
    return {
        name: intervals.hull(each[name] for each in boxes)
        for name in boxes[0]
        if all(name in each for each in boxes)
    }


def _implied(conjunction: Conjunction, outer: Box) -> dict[str, Interval] | None:
    """Return the bounds that ``conjunction`` narrows, or None if it is plainly impossible."""
    rows, nested = conjunction
    found: dict[str, Interval] = {}
    box = ChainMap(found, outer)  # type: ignore[arg-type]  # only the first is ever written to
    for row in (*rows, *rows[-2::-1]):
        terms = signed_terms(row.left) + signed_terms(row.right, "-")
        values = _values(terms, box if found else outer)
        if _is_violated(values, row.sense):
            return None
        found.update(_within_sum(terms, values, _EXCESS[row.sense], box if found else outer))
    for alternatives in nested:
        found.update(_hull(alternatives, box))
    return found


def _values(terms: Sequence[tuple[str, Node]], box: Box) -> list[Interval]:
    return intervals.signed((sign for sign, _ in terms), (enclosure(t, box) for _, t in terms))


def _is_violated(terms: Sequence[Interval], sense: str) -> bool:
    """Whether the sum of ``terms`` misses 0 by more than a constraint's tolerance."""
    too_high = sense != ">=" and sum(low - TOLERANCE * abs(low) for low, _ in terms) > 0
    return too_high or (sense != "<=" and sum(up + TOLERANCE * abs(up) for _, up in terms) < 0)


Bounds = Iterator[tuple[str, Interval]]


def _within(node: Node, target: Interval, box: Box) -> Bounds:
    """Yield the narrower bounds that hold wherever the value of ``node`` is in ``target``."""
    if isinstance(node, Var):
        if (interval := intervals.narrowed(box[node.name], target)) != box[node.name]:
            yield node.name, interval
    elif isinstance(node, Call):
        for arg in node.args:
            yield from _within(arg, _preimage(node, target, enclosure(arg, box)), box)
    elif isinstance(node, Chain) and node.is_sum:
        terms = signed_terms(node)
        yield from _within_sum(terms, _values(terms, box), (-target[1], -target[0]), box)
    elif isinstance(node, Chain):
        yield from _within_product(node, target, box)


def _within_sum(
    terms: Sequence[tuple[str, Node]], values: Sequence[Interval], rest: Interval, box: Box
) -> Bounds:
    """Yield the bounds that hold where ``terms`` and some number in ``rest`` add up to 0."""
    lows, highs = map(_sums_of_others, intervals.summands([*values, rest]))
    for (sign, term), value, low, high in zip(terms, values, lows, highs, strict=False):
        if -high > value[0] or -low < value[1]:
            yield from _within(term, (-high, -low) if sign == "+" else (low, high), box)


def _sums_of_others(numbers: Sequence[float]) -> list[float]:
    """Return, for each number, the sum of the others. Taking it from the total would cancel."""
    before = accumulate(numbers[:-1], initial=0.0)
    after = [*accumulate(numbers[:0:-1], initial=0.0)][::-1]
    return [a + b for a, b in zip(before, after, strict=True)]


def _within_product(node: Chain, target: Interval, box: Box) -> Bounds:
    *firsts, last = node.args
    first = Chain(node.ops[:-1], tuple(firsts)) if len(firsts) > 1 else firsts[0]
    a, b = enclosure(first, box), enclosure(last, box)
    is_product = node.ops[-1] == "*"
    if not isinstance(first, Number):
        yield from _within(
            first, _factor(target, b) if is_product else intervals.product(target, b), box
        )
    if not isinstance(last, Number):
        yield from _within(last, _factor(target, a) if is_product else _factor(a, target), box)


def _factor(product: Interval, other: Interval) -> Interval:
    return REALS if has_zero(product) and has_zero(other) else intervals.quotient(product, other)


def _preimage(call: Call, target: Interval, arg: Interval) -> Interval:
    """Return an interval that holds each argument in ``arg`` whose image is in ``target``."""
    match call.function, call.args:
        case "neg", _:
            return -target[1], -target[0]
        case "exp", _:
            return intervals.function("log", target)
        case "log", _:
            return intervals.function("exp", target)
        case "log10", _:
            return intervals.function("power", (10.0, 10.0), target)
        case "sqrt", _:
            return _root(target, 0.5)
        case "abs", _:
            return _either_sign(target, arg)
        case "min", _:
            return target[0], math.inf
        case "max", _:
            return -math.inf, target[1]
        case "power", (_, Number(exponent)) if exponent % 1:
            return _root(target, exponent)
        case "power", (_, Number(exponent)) if exponent % 2 == 0 and exponent:
            return _either_sign(_root(target, exponent), arg)
        case "power", (_, Number(exponent)) if exponent > 0:
            above, below = _root(target, exponent), _root((-target[1], -target[0]), exponent)
            low = above[0] if target[0] >= 0 else -below[1]
            return low, above[1] if target[1] >= 0 else -below[0]
    return REALS


def _root(power: Interval, exponent: float) -> Interval:
    """Return an interval that holds each base, not below 0, whose power is in ``power``."""
    inverse = intervals.quotient((1.0, 1.0), (exponent, exponent))
    return intervals.function("power", (max(power[0], 0.0), max(power[1], 0.0)), inverse)


def _either_sign(size: Interval, arg: Interval) -> Interval:
    """Return an interval that holds each number in ``arg`` whose absolute value is in ``size``."""
    if arg[0] >= 0:
        return size
    return (-size[1], -size[0]) if arg[1] <= 0 else (-size[1], size[1])
