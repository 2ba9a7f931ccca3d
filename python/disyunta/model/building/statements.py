"""What users state, as objects, text or functions, into the trees of a draft."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from disyunta.errors import InputError
from disyunta.model.building.operations import as_node, as_proposition, flattened, is_array
from disyunta.model.building.operators import Condition, Constraint, Expression
from disyunta.model.trees.draft import Draft
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.printer import function_name
from disyunta.model.trees.tree import ZERO, External, Node, Row, Var
from disyunta.support.text import clipped

Function = Callable[[dict[str, float]], float]
ExpressionLike = Expression | float | str | Function
Constraints = Constraint | str | Function | Iterable["Constraints"]
Conditions = Condition | str | Iterable["Conditions"]


class Alternatives:
    """A disjunction that is being filled. Exactly one of its disjuncts is selected.

    As a key of a dict, it stands for its name.
    """

    def __init__(self, draft: Draft, name: str) -> None:
        self._draft = draft
        self._name = draft.add_disjunction(name)

    def disjunct(self, name: str, *constraints: Constraints, cost: ExpressionLike = 0) -> Condition:
        """Add a disjunct, and return it for use in logic."""
        draft = self._draft
        own = list(rows(draft, constraints))
        return Condition(draft.add_disjunct(self._name, name, own, expression(draft, cost)))

    def __eq__(self, other: object) -> bool:
        return self._name == other if isinstance(other, str) else self is other

    def __hash__(self) -> int:
        return hash(self._name)

    def __repr__(self) -> str:
        disjuncts = ", ".join(each.name for each in self._draft.disjunctions[self._name])
        return f"<Disjunction {self._name!r}: {clipped(disjuncts, 200)}>"


def expression(draft: Draft, value: object) -> Node:
    """Return the tree of an objective or a cost."""
    if isinstance(value, str):
        return draft.own(parse_expression(value, draft.symbols))
    if callable(value):
        names = list(draft.variables)
        if not names:
            raise InputError("declare the variables before the functions that read them")
        return External(_ByName(value, names), tuple(map(Var, names)), vectorized=False)
    if is_array(value) and not isinstance(value, list | dict):
        elements = list(flattened(value))
        if len(elements) != 1:
            raise InputError(
                f"an objective or a cost is one expression, not {len(elements):,}; add them up"
                " with .sum()"
            )
        value = elements[0]
    return draft.own(as_node(value))


def rows(draft: Draft, constraints: object) -> Iterator[Row]:
    """Yield the rows of constraints, which come singly or in collections."""
    for each in flattened(constraints):
        if isinstance(each, Constraint):
            yield draft.own_row(each.row)
        elif isinstance(each, str):
            yield from map(draft.own_row, parse_rows(each, draft.symbols))
        elif callable(each):
            yield Row(expression(draft, each), "<=", ZERO)
        else:
            shown = clipped(repr(each), 80)
            if shown.removeprefix("np.").rstrip("_") in ("True", "False"):
                raise InputError(
                    f"{shown} is not a constraint: numbers were compared, with no variable, as"
                    " in a sum of no terms"
                )
            raise InputError(f"{shown} is not a constraint; compare with <=, >= or ==")


def require(draft: Draft, conditions: object) -> None:
    """Add logic, which comes singly or in collections."""
    draft.logic += [
        draft.own(parse_logic(c, draft.owners) if isinstance(c, str) else as_proposition(c))
        for c in flattened(conditions)
    ]


class _ByName:
    """A function of a dict, as a function of positional values."""

    def __init__(self, function: Function, names: Sequence[str]) -> None:
        self.function = function
        self.names = names
        self.__name__ = function_name(function)

    def __call__(self, *values: float) -> float:
        return self.function(dict(zip(self.names, values, strict=True)))
