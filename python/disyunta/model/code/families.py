"""Expressions of like shape, gathered so that an engine can compute them in one go.

The members of a family differ only in their variables and numbers. They go through the operations
that each would go through alone, in the same order, so their values have the same bits.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from disyunta.model.trees.tree import Call, Chain, External, Node, Number, Var, is_square

# A sum is gathered term by term if it is long, and has too few relatives to fill an array.
LONG_SUM = 32
_MANY_SUMS = 16


class Columns(NamedTuple):
    """A variable for each member, by position."""

    indices: list[int]


class Constants(NamedTuple):
    """A number for each member."""

    values: list[float]


class Terms(NamedTuple):
    """The terms at ``places`` in a sum. Their family has every sum's first such term, and so on."""

    places: list[int]
    family: "Family"


class Sum(NamedTuple):
    """A long sum for each member. A term that it subtracts is negated here."""

    length: int
    terms: list[Terms]


Slot = Columns | Constants | Sum


class Family(NamedTuple):
    """``size`` expressions, as one ``template`` whose variables name its ``slots``."""

    size: int
    template: Node
    slots: dict[str, Slot]


def alike(nodes: Iterable[Node]) -> list[list[int]]:
    """Return the indices of the expressions of each shape."""
    groups: dict[Hashable, list[int]] = {}
    for index, node in enumerate(nodes):
        groups.setdefault(_shape(node), []).append(index)
    return list(groups.values())


def has_long_sum(node: Node) -> bool:
    """Whether an expression gains from being a family, even of one."""
    if isinstance(node, Var | Number):
        return False
    return _is_long_sum(node) or any(map(has_long_sum, node.args))


def gather(members: Sequence[Node], columns: Mapping[str, int]) -> Family:
    """Return the family of expressions that are ``alike``."""
    slots: dict[str, Slot] = {}

    def name(slot: Slot) -> Var:
        slots[key := str(len(slots))] = slot
        return Var(key)

    def merge(nodes: Sequence[Node]) -> Node:
        first = nodes[0]
        if isinstance(first, Var):
            return name(Columns([columns[each.name] for each in nodes if isinstance(each, Var)]))
        if isinstance(first, Number):
            return name(Constants([each.value for each in nodes if isinstance(each, Number)]))
        operands = [each.args for each in nodes if not isinstance(each, Var | Number)]
        if isinstance(first, Chain) and _is_long_sum(first) and len(nodes) < _MANY_SUMS:
            return name(_gather_terms(first.ops, operands, columns))
        if isinstance(first, Call) and is_square(first):
            return Call("power", (merge([base for base, _ in operands]), first.args[1]))
        args = tuple(map(merge, zip(*operands, strict=True)))
        if isinstance(first, External):
            return External(first.function, args, first.vectorized)
        return Chain(first.ops, args) if isinstance(first, Chain) else Call(first.function, args)

    return Family(len(members), merge(members), slots)


def _gather_terms(ops: str, sums: list[tuple[Node, ...]], columns: Mapping[str, int]) -> Sum:
    # To subtract a term is to add its negative, to the bit.
    signed = [
        [Call("neg", (arg,)) if op == "-" else arg for op, arg in zip("+" + ops, args, strict=True)]
        for args in sums
    ]
    terms = [
        Terms(places, gather([each[place] for place in places for each in signed], columns))
        for places in alike(signed[0])
    ]
    return Sum(len(ops) + 1, terms)


def _is_long_sum(node: Node) -> bool:
    return isinstance(node, Chain) and node.is_sum and len(node.args) >= LONG_SUM


def _shape(node: Node) -> Hashable:
    if isinstance(node, Var | Number):
        return type(node).__name__
    if isinstance(node, External):
        return object()  # like nothing else: a user's function gets the batches it always gets
    operation = node.ops if isinstance(node, Chain) else (node.function, is_square(node))
    return (operation, *map(_shape, node.args))
