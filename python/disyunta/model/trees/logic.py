"""What logic means for selections: truth values, linked groups and their valid selections."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from disyunta.errors import ASK_WHY, InputError
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.naming import with_name
from disyunta.model.trees.printer import logic_text
from disyunta.model.trees.tree import Proposition, disjuncts_in
from disyunta.support.text import first_few

_LISTED = 6  # names in a message
MAX_SELECTIONS = 250_000
MAX_PARTIAL_SELECTIONS = 1_000_000
# Kleene's three values, ordered so that "and" is the minimum and "or" the maximum.
FALSE, UNKNOWN, TRUE = np.int8(0), np.int8(1), np.int8(2)


class Contradiction(InputError):
    """No selection satisfies the logic."""


class Group(NamedTuple):
    """Disjunctions that logic links, in file order, and the propositions that speak of them."""

    disjunctions: tuple[int, ...]
    propositions: tuple[Proposition, ...]


def truth(proposition: Proposition, value_of: Callable[[str], Any]) -> Any:
    """Return FALSE, UNKNOWN or TRUE, or an array of them, given that of each disjunct."""
    if isinstance(proposition, str):
        return value_of(proposition)
    op = proposition.op
    args = [truth(arg, value_of) for arg in proposition.args]
    if op == "not":
        return TRUE - args[0]
    if op in ("and", "or"):
        return reduce(np.minimum if op == "and" else np.maximum, args)
    if op == "implies":
        return np.maximum(TRUE - args[0], args[1])
    if op in ("xor", "iff"):
        odd = reduce(lambda a, b: np.minimum(np.maximum(a, b), TRUE - np.minimum(a, b)), args)
        return odd if op == "xor" else TRUE - odd
    surely, possibly = sum(arg == TRUE for arg in args), sum(arg != FALSE for arg in args)
    least = 0 if op == "atmost" else proposition.count
    most = len(args) if op == "atleast" else proposition.count
    can_hold = (possibly >= least) & (surely <= most)
    must_hold = (surely >= least) & (possibly <= most)
    return np.add(can_hold, must_hold, dtype=np.int8)


def satisfies(model: Model, selection: "list[int] | tuple[int, ...]") -> bool:
    """Whether a whole selection satisfies all the logic."""
    return all(_truths(model, selection))


def broken_rules(model: Model, selection: Sequence[int]) -> list[str | None]:
    """Return the name, or None, of each proposition that a whole selection breaks."""
    pairs = zip(model.rules, _truths(model, selection), strict=True)
    return [name for (name, _), holds in pairs if not holds]


def _truths(model: Model, selection: Sequence[int]) -> Iterator[bool]:
    names = {model.disjuncts[k].name for k in selection}
    return (truth(p, lambda n: TRUE if n in names else FALSE) == TRUE for p in model.logic)


def linked_groups(model: Model) -> list[Group]:
    """Return the groups of the disjunctions that logic mentions, by their first disjunction."""
    leader = list(range(len(model.disjunctions)))

    def find(d: int) -> int:
        while leader[d] != d:
            leader[d] = leader[leader[d]]
            d = leader[d]
        return d

    mentioned = [_disjunctions_in(model, proposition) for proposition in model.logic]
    for first, *others in mentioned:
        for other in others:
            leader[find(other)] = find(first)
    found: dict[int, tuple[set[int], list[Proposition]]] = {}
    for members, proposition in zip(mentioned, model.logic, strict=True):
        disjunctions, propositions = found.setdefault(find(min(members)), (set(), []))
        disjunctions.update(members)
        propositions.append(proposition)
    groups = [Group(tuple(sorted(ds)), tuple(ps)) for ds, ps in found.values()]
    return sorted(groups, key=lambda group: group.disjunctions)


def valid_selections(model: Model, group: Group) -> NDArray[np.int64]:
    """List a group's valid selections, one to a column, the last disjunction varying fastest.

    Disjunctions join one at a time, and a partial selection goes as soon as it is surely false, so
    the work follows the number of valid selections and not the number of all.
    """
    speaking: dict[int, list[Proposition]] = {d: [] for d in group.disjunctions}
    for proposition in group.propositions:
        for d in _disjunctions_in(model, proposition):
            speaking[d].append(proposition)
    columns: dict[int, Any] = {}

    def value_of(name: str) -> Any:
        d, k = model.places[name]
        return (columns[d] == k) * TRUE if d in columns else UNKNOWN

    count = 1
    for d in group.disjunctions:
        parents, choices = [], []
        for k in model.spans[d]:
            columns[d] = np.full(count, k)
            alive = reduce(np.minimum, (truth(p, value_of) for p in speaking[d]))
            parents.append(np.flatnonzero(alive != FALSE))
            choices.append(np.full(len(parents[-1]), k, dtype=np.int32))
            if sum(map(len, parents)) > MAX_PARTIAL_SELECTIONS:
                raise _too_many(model, group)
        parent = np.concatenate(parents)
        order = np.argsort(parent, kind="stable")
        parent, count = parent[order], len(parent)
        if count == 0:
            raise contradiction(model, group)
        columns = {earlier: column[parent] for earlier, column in columns.items()}
        columns[d] = np.concatenate(choices)[order]
    if count > MAX_SELECTIONS:
        raise _too_many(model, group)
    return np.array(list(columns.values()), dtype=np.int64)


def contradiction(model: Model, group: Group) -> Contradiction:
    """Return the error for a group that has no valid selection."""
    names = dict(model.logic_names)
    rules = (with_name(names.get(p), logic_text(p)[:80]) for p in group.propositions)
    quoted = first_few(map(repr, rules), _LISTED)
    return Contradiction(
        f"the logic is contradictory: no selection of disjuncts satisfies {quoted}. {ASK_WHY}"
    )


def _too_many(model: Model, group: Group) -> InputError:
    names = first_few((model.disjunctions[d].name for d in group.disjunctions), _LISTED)
    return InputError(
        f"logic links {len(group.disjunctions)} disjunctions ({names}) into too many selections:"
        f" the limit in one group is {MAX_SELECTIONS:,}, or {MAX_PARTIAL_SELECTIONS:,} partial"
        " ones. `disyunta solve` has no such limit"
    )


def _disjunctions_in(model: Model, proposition: Proposition) -> set[int]:
    return {model.places[name][0] for name in disjuncts_in(proposition)}
