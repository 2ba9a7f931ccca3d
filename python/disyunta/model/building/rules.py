"""Logic on comparisons and binary variables, and disjuncts as numbers, in a model's own terms.

A model's logic speaks of disjuncts alone, and its expressions of variables alone. So a comparison
in logic becomes a disjunction, and a disjunct in a sum a binary variable. Files and engines need
to know nothing of either.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from disyunta.errors import InputError
from disyunta.model.building.grids import total
from disyunta.model.building.margins import opposites
from disyunta.model.trees import variables
from disyunta.model.trees.draft import Draft, check_depth
from disyunta.model.trees.folding import Truth, counted, joined, negation
from disyunta.model.trees.names import Names
from disyunta.model.trees.printer import logic_text
from disyunta.model.trees.tree import (
    COUNTING,
    ONE,
    ZERO,
    Comparison,
    Gap,
    Indicator,
    Logic,
    Node,
    Number,
    Proposition,
    Row,
    Var,
    chain,
    walk,
)
from disyunta.support.text import clipped

Literal = tuple[Proposition, bool]
"""A proposition, and whether it is to hold or to fail."""
_SENSES = {"atleast": ">=", "atmost": "<=", "exactly": "=="}


def own(draft: Draft, node: Node) -> Node:
    """Return an expression checked, with a variable for each disjunct in it."""
    return draft.own(node, partial(_indicator, draft))


def own_row(draft: Draft, row: Row) -> Row:
    """The same of a row, whose name is taken."""
    return draft.own_row(row, partial(_indicator, draft))


def verdict(row: Row) -> bool | None:
    """Whether a row with an infinite side always holds or never does; of any other, None."""
    if type(row.left) is not Gap and type(row.right) is not Gap:
        return None
    left, right = (side.value if type(side) is Gap else 0.0 for side in (row.left, row.right))
    return None if math.isnan(left - right) else compare(left, row.sense, right)


def compare(left: float, sense: str, right: float) -> bool:
    """Whether two numbers stand as ``sense`` says."""
    return left == right or (sense == "<=" and left < right) or (sense == ">=" and left > right)


def require(draft: Draft, rule: Proposition, name: str | None, margin: float | None) -> None:
    """Add a rule, in as few parts as its form allows."""
    if _is_plain(rule):
        draft.add_logic(rule, name)
        return
    folded = _folded(rule)
    if folded is False:
        raise InputError(f"the rule {clipped(logic_text(rule), 80)} can never hold")
    parts = [] if folded is True else _spread((folded, True), "and")
    for k, part in enumerate(parts):
        _Rule(draft, f"{name}[{k}]" if name and len(parts) > 1 else name, margin).add(part)


def _is_plain(rule: Proposition) -> bool:
    """Whether a model can hold ``rule`` as it is."""
    is_plain = True
    for node, depth in walk(rule):
        check_depth(depth)
        is_plain &= not isinstance(node, Comparison) and bool(getattr(node, "args", True))
    return is_plain


def _folded(rule: Proposition) -> Truth:
    """Return ``rule`` without the parts that always or never hold."""
    if isinstance(rule, Comparison):
        left, right = rule.row.left, rule.row.right
        if type(left) is Number and type(right) is Number:
            return compare(left.value, rule.row.sense, right.value)
        return rule if (known := verdict(rule.row)) is None else known
    if isinstance(rule, str):
        return rule
    args = list(map(_folded, rule.args))
    if rule.op in COUNTING:
        return counted(rule.op, rule.count, args)
    return negation(args[0]) if rule.op == "not" else joined(rule.op, args)


def _spread(literal: Literal, op: str) -> list[Literal]:
    """Return the literals whose ``and``, or whose ``or``, is ``literal``."""
    rule, holds = literal
    if isinstance(rule, str):
        return [literal]
    if rule.op == "not":
        return _spread((rule.args[0], not holds), op)
    if rule.op not in ("and", "or", "implies") or ((rule.op == "and") == holds) != (op == "and"):
        return [literal]
    signs = [not holds, holds] if rule.op == "implies" else [holds] * len(rule.args)
    return [each for part in zip(rule.args, signs, strict=True) for each in _spread(part, op)]


class _Rule:
    """Adds one rule: as a row if it counts binaries, as a disjunction if it is one, or as logic."""

    def __init__(self, draft: Draft, name: str | None, margin: float | None) -> None:
        self.draft, self.name, self.margin = draft, name, margin

    def add(self, literal: Literal) -> None:
        rule, holds = literal
        options = _spread(literal, "or")
        if (row := self._count(literal, options)) is not None:
            ways = [[row]]
        elif (found := self._ways(options)) is not None:
            ways = found
        else:
            lowered = self.lowered(rule, {holds})
            self.draft.add_logic(lowered if holds else Logic("not", (lowered,)), self.name)
            return
        if len(ways) > 1:
            _disjunction(self.draft, self.name, dict(enumerate(ways, 1)))
        else:
            self.draft.constraints += [
                own_row(self.draft, replace(r, name=self.name)) for r in ways[0]
            ]

    def lowered(self, rule: Proposition, needs: set[bool]) -> Proposition:
        """Return ``rule`` on disjuncts alone. ``needs`` says which of its values must be true to
        it: a comparison that is never needed to fail has no opposite, and so needs no margin."""
        if isinstance(rule, Comparison):
            if rule.is_binary:
                return self._selected_by(rule)
            holds = self._rows((rule, True)) if True in needs else [[]]
            fails = self._rows((rule, False)) if False in needs else [[]]
            ways = dict(zip(("holds", "fails", "exceeds"), holds + fails, strict=False))
            return _disjunction(self.draft, self.name, ways)[0]
        if isinstance(rule, str):
            return rule
        turned = {not need for need in needs}
        each = [needs] * len(rule.args)
        if rule.op in ("not", "atmost"):
            each = [turned] * len(each)
        elif rule.op == "implies":
            each = [turned, needs]
        elif rule.op in ("xor", "iff", "exactly"):
            each = [{True, False}] * len(each)
        return replace(rule, args=tuple(map(self.lowered, rule.args, each)))

    def _count(self, literal: Literal, options: list[Literal]) -> Row | None:
        """Return a count of binary variables, or their ``or``, as a linear row."""
        (rule, holds), op, count = literal, "atleast", 1
        if isinstance(rule, Logic) and holds and len(options) == 1:
            if rule.op not in COUNTING and (rule.op not in ("xor", "iff") or len(rule.args) > 2):
                return None
            op, count = (rule.op, rule.count) if rule.op in COUNTING else ("exactly", 1)
            signs = [rule.op != "iff", *[True] * (len(rule.args) - 1)]
            spreads = [_spread(part, "or") for part in zip(rule.args, signs, strict=True)]
            if any(len(spread) > 1 for spread in spreads):
                return None
            options = [spread[0] for spread in spreads]
        elif len(options) == 1:
            return None
        terms: list[Node] = []
        for each, sign in options:
            if not (isinstance(each, Comparison) and each.is_binary):
                return None
            terms.append(self._binary(each) if sign else chain("-", (ONE, self._binary(each))))
        return Row(total(terms), _SENSES[op], Number(float(count)))

    def _ways(self, options: list[Literal]) -> list[list[Row]] | None:
        """Return alternatives of comparisons as the rows of each, unless they would multiply."""
        groups = [_spread(option, "and") for option in options]
        literals = [literal for group in groups for literal in group]
        if not all(isinstance(rule, Comparison) for rule, _ in literals):
            return None
        choices = [list(map(self._rows, group)) for group in groups]
        if any(sum(len(ways) > 1 for ways in group) > 1 for group in choices):
            return None
        return [[row for rows in way for row in rows] for g in choices for way in product(*g)]

    def _rows(self, literal: Literal) -> list[list[Row]]:
        """Return the ways in which a comparison can hold, or can fail."""
        rule, holds = literal
        assert isinstance(rule, Comparison)
        if rule.is_binary:
            return [[Row(self._binary(rule), "==", ONE if holds else ZERO)]]
        row = own_row(self.draft, rule.row)
        return [[row]] if holds else [[r] for _, r in opposites(self.draft, row, self.margin)]

    def _binary(self, rule: Comparison) -> Var:
        node = own(self.draft, rule.row.left)
        assert isinstance(node, Var)
        if not self.draft.variable(node.name).is_binary:
            raise InputError(
                f"logic takes binary variables, and {node.name} is not one. Put each comparison in"
                " brackets, as in (x <= 2) | (y <= 1); a power is written **, not ^"
            )
        return node

    def _selected_by(self, rule: Comparison) -> str:
        """Return the disjunct in which a binary variable is 1."""
        name, known = self._binary(rule).name, self.draft.mirrors
        if name not in known:
            ways = {int(holds): self._rows((rule, holds))[0] for holds in (True, False)}
            known[name] = _disjunction(self.draft, f"{name}_is", ways)[0]
        return known[name]


def _disjunction(draft: Draft, name: str | None, ways: dict[Any, list[Row]]) -> list[str]:
    """Add a disjunction under names that are free, and return those of its disjuncts."""
    names = Names(lambda each: each in draft.disjunctions or each in draft.owners)
    either = draft.add_disjunction(names.take(name or f"logic_{len(draft.disjunctions) + 1}"))
    return [
        draft.add_disjunct(either, names.take(f"{either}_{key}"), rows, ZERO)
        for key, rows in ways.items()
    ]


def _indicator(draft: Draft, node: Indicator) -> Node:
    """Return what is 1 where a proposition holds, and 0 where it does not."""
    rule = node.proposition if _is_plain(node.proposition) else _folded(node.proposition)
    if isinstance(rule, bool):
        return ONE if rule else ZERO
    if isinstance(rule, Logic) and rule.op == "not":
        return chain("-", (ONE, _indicator(draft, Indicator("", rule.args[0]))))
    rule = draft.own(_Rule(draft, None, None).lowered(rule, {True, False}))
    if isinstance(rule, Logic):
        holds = _disjunction(draft, None, {"holds": [], "fails": []})[0]
        draft.add_logic(Logic("iff", (holds, rule)))
        rule = holds
    if rule not in draft.indicators:
        names = Names(lambda each: each in draft.symbols or each in draft.arrays)
        flag = variables.bounded(names.take(f"is_{rule}"), 0, 1, "binary")
        (draft.indicators[rule],) = draft.add_variables([flag])
    return draft.indicators[rule]
