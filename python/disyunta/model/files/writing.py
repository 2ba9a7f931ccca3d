"""Problems into the text of problem files."""

from collections.abc import Iterable
from typing import Any

import tomli_w

from disyunta.errors import InputError
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Disjunct, Model, Variable
from disyunta.model.trees.naming import Dimension, with_name
from disyunta.model.trees.printer import expression_text, is_bare, logic_text, row_text
from disyunta.model.trees.tree import Node, Number, Row, disjuncts_in


def problem_text(model: Model, reference: float | None = None) -> str:
    """Return a problem file that loads as ``model``, in the earliest format that can hold it."""
    if model.has_functions:
        raise InputError(f"{model.name} calls Python functions, which a problem file cannot hold")
    mentioned = (name for each in model.logic for name in disjuncts_in(each))
    is_plain = not (model.row_numbers or model.logic_names or model.arrays)
    document = {
        "format": None if is_plain and all(map(is_bare, mentioned)) else 2,
        "name": model.name,
        "maximize" if model.maximize else "minimize": expression_text(model.objective),
        "constraints": _texts(model.constraints),
        "logic": [with_name(name, logic_text(each)) for name, each in model.rules],
        "parameters": dict(model.parameters),
        "variables": {variable.name: _variable(variable) for variable in model.variables},
        "disjunctions": {
            disjunction.name: {each.name: _disjunct(each) for each in disjunction.disjuncts}
            for disjunction in model.disjunctions
        },
        "arrays": {each.name: {"axes": list(map(_axis, each.axes))} for each in model.arrays},
        "reference": {} if reference is None else {"objective": float(reference)},
    }
    return tomli_w.dumps({key: value for key, value in document.items() if value})


def _texts(rows: Iterable[Row]) -> list[str]:
    return [with_name(row.name, row_text(row)) for row in rows]


def _axis(axis: Dimension) -> dict[str, Any]:
    entry = {"names": axis.names} if axis.names else {}
    return {**entry, **({"size": axis.size} if axis.labels is None else {"labels": axis.labels})}


def _variable(variable: Variable) -> dict[str, Any]:
    entry: dict[str, Any] = {} if variable.kind == "continuous" else {"type": variable.kind}
    if variable.kind == "discrete":
        entry["values"] = variable.values
    elif variable.kind != "binary":
        entry["bounds"] = [variable.lower, variable.upper]
    if variable.decimals != DEFAULT_DECIMALS:
        entry["decimals"] = variable.decimals
    return entry


def _disjunct(disjunct: Disjunct) -> dict[str, Any]:
    return {"constraints": _texts(disjunct.rows), "cost": _cost(disjunct.cost)}


def _cost(node: Node) -> float | str:
    return node.value if isinstance(node, Number) and not node.name else expression_text(node)
