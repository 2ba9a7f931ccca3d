"""Problems into the text of problem files."""

from typing import Any

import tomli_w

from disyunta.errors import InputError
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Disjunct, Model, Variable
from disyunta.model.trees.logic_parser import KEYWORDS
from disyunta.model.trees.printer import expression_text, logic_text, row_text
from disyunta.model.trees.tokens import is_name
from disyunta.model.trees.tree import Node, Number, disjuncts_in


def problem_text(model: Model, reference: float | None = None) -> str:
    """Return a problem file that loads as ``model``."""
    if model.has_functions:
        raise InputError(f"{model.name} calls Python functions, which a problem file cannot hold")
    for name in (name for each in model.logic for name in sorted(disjuncts_in(each))):
        if not is_name(name) or name.lower() in KEYWORDS:
            raise InputError(
                f"the disjunct {name!r} cannot be written in a file's logic; give it a name of"
                f" letters, digits and _, other than {', '.join(KEYWORDS)}"
            )
    document = {
        "name": model.name,
        "maximize" if model.maximize else "minimize": expression_text(model.objective),
        "constraints": [row_text(row) for row in model.constraints],
        "logic": [logic_text(proposition) for proposition in model.logic],
        "parameters": dict(model.parameters),
        "variables": {variable.name: _variable(variable) for variable in model.variables},
        "disjunctions": {
            disjunction.name: {each.name: _disjunct(each) for each in disjunction.disjuncts}
            for disjunction in model.disjunctions
        },
        "reference": {} if reference is None else {"objective": float(reference)},
    }
    return tomli_w.dumps({key: value for key, value in document.items() if value})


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
    return {"constraints": [row_text(row) for row in disjunct.rows], "cost": _cost(disjunct.cost)}


def _cost(node: Node) -> float | str:
    return node.value if isinstance(node, Number) and not node.name else expression_text(node)
