"""What a user may give as a start: an earlier result, or some values and choices."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from disyunta.errors import InputError, suggestion
from disyunta.model.building.operators import Condition, Expression
from disyunta.model.building.statements import Alternatives
from disyunta.model.results.result import Result
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.tokens import standard_name
from disyunta.model.trees.tree import Var
from disyunta.support import checks


class Start(NamedTuple):
    """Values by column, in the user's units; the disjunct by disjunction; disjuncts to avoid."""

    values: dict[int, float]
    choices: dict[int, int]
    avoided: set[int]


def read_start(model: Model, given: object) -> Start | None:
    """Return the start that ``given`` states, or None if it states nothing."""
    if isinstance(given, Result):
        given = {"x": given.x, "selected": given.selected}
    if not isinstance(given, Mapping):
        raise InputError(
            f"start must be a result, or a dict of values and choices, not {repr(given)[:60]}"
        )
    start = Start({}, {}, set())
    disjunctions = {each.name: d for d, each in enumerate(model.disjunctions)}
    parts = [part for key in ("x", "selected") if isinstance(part := given.get(key), Mapping)]
    for name, value in (pair for part in parts or [given] for pair in _pairs(part)):
        if isinstance(value, str) and name in disjunctions:
            d, k = model.places.get(standard_name(value), (None, 0))
            if d != disjunctions[name]:
                known = [each.name for each in model.disjunctions[disjunctions[name]].disjuncts]
                raise InputError(
                    f"start selects {value!r}, which is no disjunct of {name!r}"
                    + suggestion(value, known)
                )
            start.choices[disjunctions[name]] = k
        elif name in model.columns:
            if value is not None:
                start.values[model.columns[name]] = checks.real(
                    f"the start of {name}", _plain(value)
                )
        elif name in model.places and value in (True, False):
            d, k = model.places[name]
            start.choices.update({d: k}) if value else start.avoided.add(k)
        elif name in model.places or name in disjunctions:
            wanted = "true or false" if name in model.places else "the name of a disjunct"
            raise InputError(f"the start of {name!r} must be {wanted}, not {repr(value)[:60]}")
        else:
            raise InputError(
                f"start names {name!r}, which is no variable, disjunction or disjunct here"
                + suggestion(name, [*model.columns, *disjunctions, *model.places])
            )
    return start if any(start) else None


def _plain(value: Any) -> Any:
    return float(value) if value in (True, False) else value


def _pairs(part: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """Yield names and values, whether the keys are names or the problem's own objects."""
    for key, value in part.items():
        if isinstance(value, Condition):
            value = value.proposition
        if isinstance(key, Expression) and isinstance(key.node, Var):
            key = key.node.name
        elif isinstance(key, Condition):
            key = key.proposition
        elif isinstance(key, Alternatives):
            key = key._name
        if not isinstance(key, str):
            raise InputError(f"start has the key {repr(key)[:60]}, which is no variable or choice")
        yield standard_name(key), value
