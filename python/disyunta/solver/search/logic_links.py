"""Disjunctions that only follow others through the logic, as a start-up follows being off and on.

A move that kept a follower would find that the logic holds its leader in place.
"""

from collections import Counter
from collections.abc import Iterator

from disyunta.model.trees.frozen import Model
from disyunta.model.trees.logic import linked_groups
from disyunta.model.trees.tree import Proposition, disjuncts_in
from disyunta.solver.program.program import ALWAYS, Program


def followers(
    model: Model, program: Program, columns: list[list[int]], is_open: list[bool]
) -> tuple[dict[int, list[int]], set[int]]:
    """Return each leader's followers, and those followers that need no moves of their own.

    A disjunction may follow if it has a disjunct with no rows. If no other row shares its
    ``columns`` at all, it is only a cost, and following is all that it does.
    """
    uses = Counter(j for each in columns for j in each)
    uses.update(j for row in program.rows_of[ALWAYS] for j in program.support(row.terms))
    costs = {d for d, each in enumerate(columns) if all(uses[j] == 1 for j in each)}
    light = costs | {
        d
        for d, each in enumerate(model.disjunctions)
        if not all(disjunct.rows for disjunct in each.disjuncts)
    }
    found: dict[int, set[int]] = {}
    for proposition in model.logic:
        for names in _linked_names(proposition):
            linked = {d for name in names if is_open[d := model.places[name][0]]}
            for leader in linked - light:
                found.setdefault(leader, set()).update(linked & light)
    passive = costs & set().union(*found.values())
    return {leader: sorted(its) for leader, its in found.items()}, passive


def chains(model: Model, genes: list[int]) -> dict[int, list[int]]:
    """Return, for each gene, those that logic links it to, if there are several such groups."""
    wanted = set(genes)
    groups = [[d for d in each.disjunctions if d in wanted] for each in linked_groups(model)]
    groups = [group for group in groups if len(group) > 2]
    return {d: group for group in groups for d in group} if len(groups) > 1 else {}


def _linked_names(proposition: Proposition) -> Iterator[set[str]]:
    """Yield the names in each part of a conjunction."""
    if not isinstance(proposition, str) and proposition.op == "and":
        for arg in proposition.args:
            yield from _linked_names(arg)
    else:
        yield disjuncts_in(proposition)
