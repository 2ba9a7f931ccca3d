"""The methods of ``Problem`` that spell out the commonest disjunctions as ordinary ones."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from disyunta.errors import InputError, at
from disyunta.model.building import grids, rules, statements
from disyunta.model.building.arrays import as_grid, trees
from disyunta.model.building.labels.axes import PLAIN, Axis, Grid, Kind, words
from disyunta.model.building.labels.matching import aligned, fitted
from disyunta.model.building.labels.tables import is_collection, listed
from disyunta.model.building.margins import checked_margin, opposites
from disyunta.model.building.operations import is_array
from disyunta.model.building.operators import Array, Condition, Constraint, Expression
from disyunta.model.building.statements import Alternatives, Constraints
from disyunta.model.trees import variables
from disyunta.model.trees.draft import Draft, checked_name
from disyunta.model.trees.frozen import Variable
from disyunta.model.trees.names import Names
from disyunta.model.trees.parser import parse_rows
from disyunta.model.trees.tokens import is_name
from disyunta.model.trees.tree import Number, Var
from disyunta.support import checks

Order = dict[tuple[Any, Any], Condition]


class CommonDisjunctions:
    """Each adds disjunctions whose names begin with ``name``, or nothing if it fails."""

    _draft: Draft

    def no_overlap(self, name: str, start: Any, length: Any) -> Order:
        """Keep intervals apart, with a disjunction for each pair.

        Return ``before``, where ``before[a, b]`` is the disjunct in which ``a`` ends before ``b``
        starts. The items go by the labels of ``start``, or else by position.
        """
        with self._adding(name) as (draft, name):
            return _no_overlap(draft, name, {"before": (start, length)})[0]

    def no_overlap_2d(
        self, name: str, x: Any, y: Any, width: Any, height: Any
    ) -> tuple[Order, Order]:
        """Keep rectangles apart, whose lower left corners are at ``x`` and ``y``.

        Return ``left`` and ``below``, which hold disjuncts by pairs as for ``no_overlap``.
        """
        with self._adding(name) as (draft, name):
            sides = {"left_of": (x, width), "below": (y, height)}
            left, below = _no_overlap(draft, name, sides)
            return left, below

    def if_then(
        self, name: str, premise: Any, *constraints: Constraints, margin: float | None = None
    ) -> Any:
        """Make ``constraints`` hold if ``premise`` does; return the disjunct in which it does.

        The premise is a comparison, a binary variable or logic; or an array of them, for an
        implication each. A comparison of other than whole or discrete values needs ``margin``: it
        then either holds, or fails by at least that much.
        """
        with self._adding(name) as (draft, name):
            return _if_then(draft, name, premise, constraints, margin)

    def zero_or_range(self, name: str, x: Any, lower: Any, upper: Any, *, cost: Any = 0) -> Any:
        """Make ``x``, or each of an array, either 0 or, at ``cost``, from ``lower`` to ``upper``.

        Return the disjunct of the range, or the array of them.
        """
        with self._adding(name) as (draft, name):
            return _zero_or_range(draft, name, x, lower, upper, cost)

    def piecewise(self, name: str, x: Any, breakpoints: Any, values: Any) -> Any:
        """Return a new variable: the piecewise-linear function of ``x``, or of each of an array.

        It keeps ``x`` within the breakpoints. One that is repeated is a jump, at which either
        value may be taken.
        """
        with self._adding(name) as (draft, name):
            return _piecewise(draft, name, x, breakpoints, values)

    @contextmanager
    def _adding(self, name: str) -> Iterator[tuple[Draft, str]]:
        with self._draft.all_or_nothing():
            yield self._draft, checked_name("a disjunction", name)


def _no_overlap(draft: Draft, name: str, sides: Mapping[str, tuple[Any, Any]]) -> list[Order]:
    """Part each pair along one of ``sides``, which gives starts and lengths by a word for it."""
    items = _expressions(draft, next(iter(sides.values()))[0])
    if items.values.ndim != 1:
        raise InputError(
            f"{name} needs one start for each item, in a list or an array of one dimension,"
            f" not the shape {items.values.shape}"
        )
    labels = Array(items).index
    spans = {}
    for word, pair in sides.items():
        given = (_expressions(draft, each) for each in pair)
        (starts, lengths), items = _fitted(f"an argument of {name}", given, items)
        if any(isinstance(length, Number) and length.value < 0 for length in lengths):
            raise InputError(f"a size in {name} is negative")
        begin = list(map(Expression, starts))
        spans[word] = begin, [a + Expression(b) for a, b in zip(begin, lengths, strict=True)]
    texts, names = words(labels), Names(lambda _: False)
    orders: list[Order] = [{} for _ in sides]
    for i, j in combinations(range(len(labels)), 2):
        either = Alternatives(draft, names.take(f"{name}[{texts[i]},{texts[j]}]"))
        for order, (word, (begin, end)) in zip(orders, spans.items(), strict=True):
            for a, b in ((i, j), (j, i)):
                disjunct = names.take(f"{name}[{texts[a]},{word},{texts[b]}]")
                order[labels[a], labels[b]] = either.disjunct(disjunct, end[a] <= begin[b])
    return orders


def _zero_or_range(draft: Draft, name: str, x: Any, lower: Any, upper: Any, cost: Any) -> Any:
    """Make each of ``x`` 0 or put it in its range; return the disjuncts of the ranges."""
    amounts = _expressions(draft, x)
    given = as_grid(lower), as_grid(upper), _expressions(draft, cost)
    (lows, highs, costs), like = _fitted(f"a limit or the cost of {name}", given, amounts)
    found = []
    for own, node, low, high, price in zip(
        _names(name, amounts), amounts.values.flat, lows, highs, costs, strict=True
    ):
        amount = Expression(node)
        if isinstance(node, Var) and not _may_be_zero(draft.variable(node.name)):
            raise InputError(f"{own}: the domain of {node.name} leaves out 0; declare it with 0")
        if _is_number(low) and _is_number(high) and low > high:
            raise InputError(f"{own}: the range [{low:g}, {high:g}] is reversed")
        within = [] if _is_number(low) and low == -math.inf else [amount >= _limit(own, low)]
        within += [] if _is_number(high) and high == math.inf else [amount <= _limit(own, high)]
        either = Alternatives(draft, own)
        either.disjunct(f"{own}_off", amount == 0)
        found.append(either.disjunct(f"{own}_on", within, cost=Expression(price)))
    return _shaped(found, like)


def _may_be_zero(variable: Variable) -> bool:
    return 0 in variable.values if variable.values else variable.lower <= 0 <= variable.upper


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _limit(name: str, value: object) -> Any:
    return (
        value
        if isinstance(value, Expression | Condition)
        else checks.real(f"a limit of {name}", value)
    )


def _piecewise(draft: Draft, name: str, x: Any, breakpoints: Any, values: Any) -> Any:
    """Add a variable for the function of each of ``x``, with a disjunct for each segment."""
    arguments = _expressions(draft, x)
    tables = (_curves(each, arguments) for each in (breakpoints, values))
    curves, like = _fitted(f"a table of {name}", tables, arguments)
    found = [
        _function(draft, own, Expression(node), *_points(own, xs, ys))
        for own, node, xs, ys in zip(
            _names(name, arguments), arguments.values.flat, *curves, strict=True
        )
    ]
    return _shaped(found, like)


def _curves(given: Any, like: Grid) -> Grid:
    """Return a grid of the curves in ``given``, each a grid of one axis and of any length."""
    if isinstance(given, Mapping | list | tuple):
        lines = list(given.values() if isinstance(given, Mapping) else given)
        if lines and all(is_collection(line) and as_grid(line).values.ndim == 1 for line in lines):
            axis = Axis.of(listed(given), Kind.DATA) if isinstance(given, Mapping) else PLAIN
            return Grid(np.fromiter(map(as_grid, lines), object), (axis,))
    values, axes = grid = as_grid(given)
    if not axes or (values.size and is_collection(values.flat[0])):  # such as a Series of lists
        return Grid(grids.each(as_grid, values), axes)
    if len(axes) == 2 and len(like.axes) == 1 and (ours := like.axes[0].labels):
        first, last = (
            a.labels and a.labels.positions.keys() == ours.positions.keys() for a in axes
        )
        if last and not first and axes[1].views[0].kind is Kind.DATA:  # a column for each curve
            values, axes = grid = grids.transposed(grid)
    rows = (Grid(row, axes[-1:]) for row in values.reshape(-1, values.shape[-1] or 1))
    return Grid(
        np.fromiter(rows, object).reshape(values.shape[:-1] if values.size else -1), axes[:-1]
    )


def _points(name: str, xs: Grid, ys: Grid) -> list[list[Any]]:
    """Return a curve's breakpoints and values, without the gaps that pad a table."""
    if len(xs.axes) == 1 and xs.values.shape == ys.values.shape:
        pair, _ = aligned([Grid(each.values, (each.axes[0].hidden(),)) for each in (xs, ys)])
        points = zip(*(each.tolist() for each in pair), strict=True)
        kept = [point for point in points if not all(map(grids.is_missing, point))]
        if len(kept) > 1:
            return list(map(list, zip(*kept, strict=True)))
    raise InputError(f"{name} needs two or more breakpoints, and a value for each")


def _function(draft: Draft, name: str, x: Expression, xs: list[Any], ys: list[Any]) -> Any:
    xs = [checks.real(f"a breakpoint of {name}", each) for each in xs]
    ys = [checks.real(f"a value of {name}", each) for each in ys]
    if xs != sorted(xs):
        raise InputError(f"the breakpoints of {name} must rise; repeat one for a jump")
    own = variables.bounded(draft.free(name), min(ys), max(ys))
    y = Expression(*draft.add_variables([own]))
    points = list(zip(xs, ys, strict=True))
    segments = [(a, b) for a, b in pairwise(points) if a[0] < b[0]]
    ends = {point for segment in segments for point in segment}
    segments += [(point, point) for point in dict.fromkeys(points) if point not in ends]
    pieces = []
    for (x0, y0), (x1, y1) in sorted(segments):
        line = y0 if y0 == y1 else y0 + (y1 - y0) / (x1 - x0) * (x - x0)
        pieces.append([x == x0, y == y0] if x0 == x1 else [x >= x0, x <= x1, y == line])
    if len(pieces) == 1:
        statements.constrain(draft, pieces)
    else:
        segment = Alternatives(draft, name)
        for number, piece in enumerate(pieces):
            segment.disjunct(f"{name}_piece_{number}", piece)
    return y


def _if_then(draft: Draft, name: str, premise: Any, then: Sequence[Any], margin: Any) -> Any:
    """Make ``then`` hold where the premise does; return the disjuncts in which it holds."""
    margin = checked_margin(margin)
    if not is_array(premise):
        return _implication(draft, _plain(name), premise, then, margin)
    if isinstance(premise, list | tuple):
        raise InputError(
            f"the premise of {name} is a list; give one premise, or an array of them"
            " (disyunta.math.array) for an implication each"
        )
    premises = as_grid(premise)
    shares = []
    for constraints in then:
        share, premises = _shared_out(name, statements.spelt_out(draft, constraints), premises)
        shares.append(share)
    found = [
        _implication(draft, own, premises.values[k], [each[k] for each in shares], margin)
        for own, k in zip(_names(name, premises), np.ndindex(premises.values.shape), strict=True)
    ]
    return _shaped(found, premises)


def _shared_out(name: str, constraints: Any, premises: Grid) -> tuple[Any, Grid]:
    """Return ``constraints`` with the premises' axes first, and the premises with their labels."""
    given, shape = as_grid(constraints), premises.values.shape
    if not given.axes:
        return np.broadcast_to(given.values, shape), premises
    if (more := len(given.axes) - len(shape)) >= 0:
        like = Grid(premises.values[(..., *(None,) * more)], (*premises.axes, *(PLAIN,) * more))
        (_, values), axes = aligned([like, given])
        if values.shape[: len(shape)] == shape:
            return values, premises.answering_to(axes)
    raise InputError(
        f"the premises of {name} have the shape {shape}, and the shape of its constraints,"
        f" {given.values.shape}, must begin with that"
    )


def _implication(
    draft: Draft, name: str, premise: Any, then: Sequence[Any], margin: float | None
) -> Condition:
    either = Alternatives(draft, name)
    if isinstance(premise, str) and len(rows := parse_rows(premise, draft.symbols)) == 1:
        premise = Constraint(rows[0])
    node = premise.node if isinstance(premise, Expression) else None
    if type(node) is Var and draft.variable(node.name).is_binary:
        premise = premise == 1
    if not isinstance(premise, Constraint | Condition | bool | np.bool_):
        raise InputError(
            f"the premise of {name} must be one comparison, a binary variable or logic"
        )
    if not isinstance(premise, Constraint) or rules.verdict(premise.row) is not None:
        holds = either.disjunct(f"{name}_then", then)
        either.disjunct(f"{name}_else")
        with at(name):
            statements.require(draft, holds.iff(premise), margin)
        return holds
    with at(name):
        row = rules.own_row(draft, premise.row)
        ways = dict(opposites(draft, row, margin))
    holds = either.disjunct(f"{name}_then", Constraint(row), then)
    for side, opposite in ways.items():
        either.disjunct(f"{name}_{side if len(ways) > 1 else 'else'}", Constraint(opposite))
    return holds


def _expressions(draft: Draft, value: Any) -> Grid:
    """Return the trees of expressions, any of which may be given as text."""
    if isinstance(value, Array):
        return trees(value)
    values, axes = as_grid(value)

    def parsed(each: object) -> object:
        return Expression(statements.expression(draft, each)) if isinstance(each, str) else each

    return grids.as_trees(Grid(grids.each(parsed, values), axes))


def _fitted(what: str, given: Iterable[Grid], like: Grid) -> tuple[list[list[Any]], Grid]:
    """Match data to ``like`` and to each other; return the values, and a grid with all labels."""
    found = []
    for each in given:
        like = fitted(what, each, like)
        found.append(like.values.ravel().tolist())
    return found, like


def _names(name: str, like: Grid) -> list[str]:
    return like.element_names(_plain(name))


def _plain(name: str) -> str:
    """Return a name, which may come from data, in a form that expressions and logic can hold."""
    return name if is_name(name) else Names(lambda _: False).take(name)


def _shaped(found: list[Any], like: Grid) -> Any:
    values = np.fromiter((each.tree for each in found), object)
    return Array.of(Grid(values.reshape(like.values.shape), like.axes))
