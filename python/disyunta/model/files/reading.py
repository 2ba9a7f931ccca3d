"""The text of a problem file into a draft."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from disyunta.errors import InputError, at, suggestion
from disyunta.model.files.decoding import parse_toml
from disyunta.model.trees import variables
from disyunta.model.trees.draft import Draft, checked_name, rule_name
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, KINDS, Variable
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.naming import Dimension, NamedArray, split_name
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.tree import Node, Number, Row
from disyunta.support import checks
from disyunta.support.garbage import in_bulk

FORMAT = 2
_TOP_KEYS = (
    "format", "name", "minimize", "maximize", "constraints", "logic", "parameters", "variables",
    "disjunctions", "arrays", "reference",
)  # fmt: skip
_VARIABLE_KEYS = {
    "continuous": ("type", "bounds", "decimals"),
    "integer": ("type", "bounds", "decimals"),
    "binary": ("type", "bounds", "decimals"),
    "discrete": ("type", "values"),
}
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}


class Contents(NamedTuple):
    """What a problem file holds."""

    name: str
    draft: Draft
    reference: float | None


@in_bulk()
def read_problem(text: str, default_name: str) -> Contents:
    """Read the text of a problem file."""
    document = parse_toml(text)
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise InputError(f"the file has format {version}, later than {FORMAT}; upgrade disyunta")
    top = _fields(document, _TOP_KEYS)
    version = checks.whole("format", top.get("format", FORMAT), 1, FORMAT)
    title, draft = checked_name("the problem", top.get("name", default_name)), Draft()
    with at("[parameters]"):
        for name, value in _table(top.get("parameters", {})).items():
            _refuse_misplaced(name, value)
            draft.add_parameter(name, value)
    with at("[variables]"):
        for name, entry in _table(top.get("variables", {})).items():
            _refuse_misplaced(name, entry)
            with at(name):
                draft.add_variables([_variable(draft, name, entry)])
    if "minimize" in top and "maximize" in top:
        raise InputError("there is both minimize and maximize; keep one")
    for sense in ("minimize", "maximize"):
        if sense in top:
            with at(sense):
                draft.objective = (sense == "maximize", _expression(draft, top[sense]))
    draft.constraints += _constraints(draft, top)
    with at("[disjunctions]"):
        disjunctions = _table(top.get("disjunctions", {}))
    for name, disjuncts in disjunctions.items():
        _add_disjunction(draft, name, disjuncts)
    for number, proposition in enumerate(_texts(top, "logic"), 1):
        with at(f"logic, item {number}"):
            named, rule = _split(proposition)
            draft.add_logic(parse_logic(rule, draft.owners), named)
    with at("[arrays]"):
        for name, entry in _table(top.get("arrays", {})).items():
            with at(name):
                draft.add_named_array(_array(name, entry, len(draft.rule_names)))
    if version == 1 and draft.rule_names:
        raise InputError("format 1 has no names for constraints or logic; write format = 2")
    with at("[reference]"):
        reference = _fields(top.get("reference", {}), ("objective",))
        known = checks.real("objective", reference["objective"]) if reference else None
    model = draft.frozen(title)
    for array in model.arrays:
        if missing := [each for each in array.members if each not in model.row_numbers]:
            raise InputError(f"[arrays]: {array.name}: no constraint is named {missing[0]!r}")
    return Contents(title, draft, known)


def _variable(draft: Draft, name: str, entry: object) -> Variable:
    if not isinstance(entry, dict):
        raise InputError(f"write it as {name} = {{ bounds = [lower, upper] }}")
    fields = _fields(entry, ("type", "bounds", "decimals", "values"))
    kind = checks.one_of("type", str(fields.get("type", "continuous")).strip().lower(), KINDS)
    for key in fields:
        if key not in _VARIABLE_KEYS[kind]:
            raise InputError(f"a variable of type {kind} takes no {key}; remove it, or set type")
    decimals = fields.get("decimals", DEFAULT_DECIMALS)
    bounds = fields.get("bounds")
    if kind == "discrete":
        return variables.discrete(draft.free(name), fields.get("values", []))
    if kind == "binary":
        if bounds not in (None, [0, 1]):
            raise InputError("a binary variable has the bounds [0, 1]; remove them")
        bounds = [0, 1]
    elif bounds is None:
        raise InputError("bounds are missing; add bounds = [lower, upper]")
    elif not isinstance(bounds, list) or len(bounds) != 2:
        raise InputError(
            f"bounds must be two numbers, [lower, upper], with points for decimals, not {bounds!r}"
        )
    lower, upper = bounds
    return variables.bounded(draft.free(name), lower, upper, kind, decimals)


def _add_disjunction(draft: Draft, name: str, disjuncts: object) -> None:
    with at(f"[disjunctions.{name}]"):
        disjunction = draft.add_disjunction(name)
        entries = _table(disjuncts)
        for key, entry in entries.items():
            if not isinstance(entry, dict):
                raise InputError(f"{key} belongs under a disjunct: [disjunctions.{name}.DISJUNCT]")
    for key, entry in entries.items():
        with at(f"[disjunctions.{name}.{key}]"):
            fields = _fields(entry, ("constraints", "cost"))
            with at("cost"):
                cost = _expression(draft, fields.get("cost", 0))
            draft.add_disjunct(disjunction, key, _constraints(draft, fields), cost)


def _expression(draft: Draft, value: object) -> Node:
    if isinstance(value, str):
        return draft.own(parse_expression(value, draft.symbols))
    return Number(checks.real("a number in an expression", value))


def _constraints(draft: Draft, fields: dict[str, Any]) -> list[Row]:
    constraints: list[Row] = []
    for number, text in enumerate(_texts(fields, "constraints"), 1):
        with at(f"constraints, item {number}"):
            name, rule = _split(text)
            rows = parse_rows(rule, draft.symbols)
            if name:
                names = [name]
                if len(rows) > 1:
                    draft.add_named_array(array := NamedArray(name, (Dimension(len(rows)),)))
                    names = array.members
                rows = [replace(row, name=own) for row, own in zip(rows, names, strict=True)]
            # What the parser gives is our own, and is too deep only through brackets.
            constraints += map(draft.own_row, rows) if name or "(" in rule else rows
    return constraints


def _split(text: str) -> tuple[str | None, str]:
    name, rule = split_name(text)
    return None if name is None else rule_name(name), rule


def _array(name: str, entry: object, most: int) -> NamedArray:
    """Return an array of at most ``most`` constraints."""
    axes = _fields(entry, ("axes",)).get("axes")
    if not isinstance(axes, list) or not axes:
        raise InputError('write it as axes = [{ labels = ["north", "south"] }, { size = 3 }]')
    array = NamedArray(rule_name(name), tuple(map(_axis, axes)))
    if math.prod(array.shape) > most:
        raise InputError(f"its shape {array.shape} has more places than constraints have names")
    return array


def _axis(entry: object) -> Dimension:
    fields = _fields(entry, ("labels", "size", "names"))
    names = tuple(_texts(fields, "names"))
    if "labels" not in fields:
        return Dimension(checks.whole("size", fields.get("size"), 0, 10**8), None, names)
    if not isinstance(labels := fields["labels"], list) or "size" in fields:
        raise InputError("an axis has a list of labels, or else a size")
    return Dimension(len(labels), _label(labels), names)


def _label(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError("a label is a text, a number, a date, a time or a list of these")
    return tuple(map(_label, value)) if isinstance(value, list) else value


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("this must be a table of named entries, under a header in single brackets")
    return value


def _fields(value: object, known: tuple[str, ...]) -> dict[str, Any]:
    """Return a table under its keys' standard spellings, refusing those that are not known."""
    fields = {}
    for written, entry in _table(value).items():
        key = written.strip().lower()
        key = _SPELLINGS.get(key, key)
        if key not in known:
            _refuse_misplaced(written, entry)
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            raise InputError(f"unknown key {written!r}{hint}")
        if key in fields:
            raise InputError(f"the key {key} is given twice; keep one")
        fields[key] = entry
    return fields


def _refuse_misplaced(key: str, value: object) -> None:
    """TOML files a key under the last header above it, which is easy to forget."""
    if _SPELLINGS.get(key.lower(), key.lower()) in _TOP_KEYS and isinstance(value, str | list):
        raise InputError(f"{key} does not belong here; move it above the first [header]")


def _texts(fields: dict[str, Any], key: str) -> list[str]:
    value = fields.get(key, [])
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f'{key} must be a list of texts in quotes: {key} = ["…", "…"]')
    return texts
