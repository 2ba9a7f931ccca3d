"""Trees back into the text of a problem file. Parsing the text gives the same tree."""

from disyunta.model.trees.tokens import KEYWORDS, is_name
from disyunta.model.trees.tree import (
    COUNTING,
    Call,
    Chain,
    Comparison,
    Node,
    Number,
    Proposition,
    Row,
    Var,
)

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_LOGIC_BINDING = {"implies": 0, "iff": 0, "or": 1, "xor": 2, "and": 3, "not": 4}
_ARROWS = {"implies": "->", "iff": "<->"}


def number_text(value: float) -> str:
    """Return the shortest text that reads back as ``value``."""
    return repr(float(value)).removesuffix(".0")


def expression_text(node: Node, binding: int = _SUM) -> str:
    """Return ``node`` as text, in brackets if it binds less tightly than ``binding``."""
    if isinstance(node, Var):
        return node.name
    own = _ATOM
    if isinstance(node, Number):
        text = node.name or number_text(node.value)
        own = _SIGNED if text.startswith("-") else _ATOM
    elif isinstance(node, Chain):
        own, gap = (_SUM, " ") if node.is_sum else (_PRODUCT, "")
        parts = [expression_text(node.args[0], own + 1)]
        for op, arg in zip(node.ops, node.args[1:], strict=True):
            parts += op, expression_text(arg, own + 1)
        text = gap.join(parts)
    elif node.function == "neg":
        own, text = _SIGNED, "-" + expression_text(node.args[0], _POWER)
    elif node.function == "power":
        own, text = _POWER, "^".join([expression_text(arg, _ATOM) for arg in node.args])
    else:
        name = node.function if isinstance(node, Call) else function_name(node.function)
        text = f"{name}({', '.join([expression_text(arg) for arg in node.args])})"
    return text if own >= binding else f"({text})"


def function_name(function: object) -> str:
    """Return what to call a user's Python function in a message."""
    return str(getattr(function, "__name__", type(function).__name__))


def row_text(row: Row) -> str:
    """Return ``row`` as text."""
    return f"{expression_text(row.left)} {row.sense} {expression_text(row.right)}"


def is_bare(disjunct: str) -> bool:
    """Whether logic can mention a disjunct without backquotes."""
    return is_name(disjunct) and disjunct.lower() not in KEYWORDS


def logic_text(proposition: Proposition, binding: int = 0) -> str:
    """Return ``proposition`` as text, in brackets if it binds less tightly than ``binding``."""
    if isinstance(proposition, Comparison):
        return f"({proposition})"
    if isinstance(proposition, str):
        return proposition if is_bare(proposition) else f"`{proposition.replace('`', '``')}`"
    op, args = proposition.op, proposition.args
    if op in COUNTING:
        return f"{op}({', '.join([str(proposition.count), *map(logic_text, args)])})"
    own = _LOGIC_BINDING[op]
    parts = [logic_text(arg, own + 1) for arg in args]
    text = f"not {parts[0]}" if op == "not" else f" {_ARROWS.get(op, op)} ".join(parts)
    return text if own >= binding else f"({text})"
