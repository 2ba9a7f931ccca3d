"""A problem at a glance, for a notebook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from disyunta.model.trees.draft import Draft
from disyunta.model.trees.frozen import Disjunct, Variable
from disyunta.model.trees.naming import with_name
from disyunta.model.trees.printer import expression_text, logic_text, number_text
from disyunta.model.trees.tree import Chain, Node, Row
from disyunta.support import listings
from disyunta.support.listings import Listing

_LINES = 8
_TERMS = 6


def problem_html(title: str, draft: Draft) -> str:
    """Return tables of a problem, complete or not, each cut to its first lines."""
    disjuncts = [(name, d) for name, each in draft.disjunctions.items() for d in each]
    heading = [("problem", title)]
    if draft.objective:
        maximize, objective = draft.objective
        heading.append(("maximize" if maximize else "minimize", _brief(objective)))
    heading += [
        ("variables", f"{len(draft.variables):,}"),
        ("general constraints", f"{len(draft.constraints):,}"),
        ("disjunctions", f"{len(draft.disjunctions):,}"),
    ]
    names = dict(draft.logic_names)
    lists = [
        _listing("variables", ("name", "type", "lower", "upper"), _groups(draft), _group_line),
        _listing("constraints", (), draft.constraints, lambda row: [_row(row)]),
        _listing(
            "disjuncts", ("disjunction", "disjunct", "constraints", "cost"), disjuncts, _disjunct
        ),
        _listing("logic", (), draft.logic, lambda p: [with_name(names.get(p), logic_text(p))]),
    ]
    shown = [each for each in lists if each.lines]
    return listings.html(heading, shown, "problem.save(path) writes all of the problem.")


def _listing(
    title: str, header: Sequence[str], items: Sequence[Any], line: Callable[[Any], list[str]]
) -> Listing:
    shown = items[:_LINES]
    return Listing(title, header, list(map(line, shown)), listings.more(len(items) - len(shown)))


def _groups(draft: Draft) -> list[tuple[str, list[Variable]]]:
    """Return the variables by the title of their line, on which an array stands as one."""
    titles: dict[str, str] = {}
    for name, array in draft.arrays.items():
        title = f"{name} ({' × '.join(f'{size:,}' for size in array.values.shape)})"
        titles |= {node.name: title for node in array.values.flat}
    groups: dict[str, list[Variable]] = {}
    for name, variable in draft.variables.items():
        groups.setdefault(titles.get(name, name), []).append(variable)
    return list(groups.items())


def _group_line(group: tuple[str, list[Variable]]) -> list[str]:
    title, members = group
    lower, upper = _span(v.lower for v in members), _span(v.upper for v in members)
    return [title, members[0].kind, lower, upper]


def _span(values: Iterable[float]) -> str:
    least, *others = sorted(set(values))
    return " to ".join(map(number_text, [least, *others[-1:]]))


def _disjunct(pair: tuple[str, Disjunct]) -> list[str]:
    disjunction, (name, rows, cost) = pair
    texts = [*map(_row, rows[:2]), listings.more(len(rows[2:]))]
    return [disjunction, name, ", ".join(filter(None, texts)), _brief(cost)]


def _row(row: Row) -> str:
    return with_name(row.name, f"{_brief(row.left)} {row.sense} {_brief(row.right)}")


def _brief(node: Node) -> str:
    if isinstance(node, Chain) and node.is_sum and len(node.args) > _TERMS:
        first = replace(node, ops=node.ops[:2], args=node.args[:3])
        return f"{expression_text(first)} {node.ops[2]} … ({len(node.args):,} terms)"
    return expression_text(node)
