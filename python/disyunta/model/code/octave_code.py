"""Trees into Octave source: a function file that returns the struct that ``disyunta.run`` takes."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from disyunta.errors import InputError
from disyunta.model.code.families import Columns, Constants, Family, alike, gather, has_long_sum
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Model, Variable
from disyunta.model.trees.naming import with_name
from disyunta.model.trees.printer import expression_text, logic_text, number_text, row_text
from disyunta.model.trees.tree import (
    COUNTING,
    FUNCTIONS,
    Call,
    Chain,
    Node,
    Number,
    Proposition,
    Var,
    is_square,
)

# Octave's own versions of these go complex, skip NaN or take short cuts; see +disyunta/+math.
_OWN_FUNCTIONS = {
    **{name: f"disyunta.math.real_{name}" for name in ("sqrt", "log", "log10", "power")},
    "min": "disyunta.math.least",
    "max": "disyunta.math.greatest",
}
_TAKEN = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|endfor|endfunction|endif|endswitch"
    "|endwhile|for|function|global|if|otherwise|parfor|persistent|return|spmd|switch|try|until"
    "|while|char|struct|disyunta|" + "|".join(FUNCTIONS)
)
_SIGNS = {"+": " + ", "-": " - ", "*": " .* ", "/": " ./ "}
# Octave evaluates a + b + … by recursion, so a long chain is handed to a loop.
_LONGEST_CHAIN = 200
# Fewer expressions of one shape than this keep a handle each, which is easier to read.
_SMALLEST_FAMILY = 16
_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)


def expression_code(node: Node, variable: Callable[[str], str], binding: int = _SUM) -> str:
    """Return Octave code for ``node``, given that of each variable. It holds no user's text."""
    own = _ATOM
    if isinstance(node, Var):
        code = variable(node.name)
    elif isinstance(node, Number):
        code = _number(node.value)
        own = _SIGNED if code.startswith("-") else _ATOM
    elif isinstance(node, Chain) and len(node.args) > _LONGEST_CHAIN:
        terms = [expression_code(arg, variable) for arg in node.args]
        code = f"disyunta.math.chain('{node.ops}', {', '.join(terms)})"
    elif isinstance(node, Chain):
        own = _SUM if node.is_sum else _PRODUCT
        first, *rest = [expression_code(arg, variable, own + 1) for arg in node.args]
        code = first + "".join(_SIGNS[op] + arg for op, arg in zip(node.ops, rest, strict=True))
    elif not isinstance(node, Call):
        raise InputError(
            f"Octave cannot call the Python function in {expression_text(node)[:60]};"
            " use the Python engine, or write it as an expression"
        )
    elif node.function == "neg":
        own, code = _SIGNED, "-" + expression_code(node.args[0], variable, _POWER)
    elif is_square(node):
        own, code = _POWER, expression_code(node.args[0], variable, _ATOM) + " .^ 2"
    else:
        args = [expression_code(arg, variable) for arg in node.args]
        code = f"{_OWN_FUNCTIONS.get(node.function, node.function)}({', '.join(args)})"
    return code if own >= binding else f"({code})"


def problem_code(model: Model, function: str, *, readable: bool, families: bool = True) -> str:
    """Return a function file named ``function`` that builds ``model``.

    A ``readable`` file has the user's names, as strings, and each row as a comment. Otherwise there
    is nothing of the user's in it but numbers. Without ``families``, every expression has a handle.
    """
    return _Writer(model, readable).file(function, families)


class _FamilyWriter:
    """Writes a family as a handle of the points ``x`` and the members ``n``, and its tables.

    ``j`` holds the variables and ``c`` the numbers, a row for each member. Each long sum has a
    table of the order of its terms.
    """

    def __init__(self, family: Family) -> None:
        self.size = family.size
        self.tables: dict[str, list[list[str]]] = {"j": [], "c": []}
        self.handle = "@(x, n) " + self.code(family)

    def lines(self) -> list[str]:
        return [
            f"{name} = [{'; '.join(map(', '.join, zip(*columns, strict=True)))}];"
            for name, columns in self.tables.items()
            if columns
        ]

    def code(self, family: Family) -> str:
        def variable(name: str) -> str:
            slot = family.slots[name]
            if isinstance(slot, Columns):
                return f"x(:, {self.store('j', [str(index + 1) for index in slot.indices])})"
            if isinstance(slot, Constants):
                return self.store("c", list(map(_number, slot.values))) + "(:)'"
            places = [place for terms in slot.terms for place in terms.places]
            order = sorted(range(slot.length), key=places.__getitem__)
            width = f"numel(n) * {family.size // self.size}".removesuffix(" * 1")
            blocks = ", ".join(self.code(terms.family) for terms in slot.terms)
            table = f"order{len(self.tables) - 1}"
            self.tables[table] = [[str(index + 1)] for index in order]
            return f"disyunta.math.total(size(x, 1), {width}, {table}, {blocks})"

        return expression_code(family.template, variable)

    def store(self, table: str, entries: list[str]) -> str:
        """Add entries to a table, a member at a time, and return the code that reads them."""
        columns = self.tables[table]
        first = len(columns) + 1
        columns += [entries[at : at + self.size] for at in range(0, len(entries), self.size)]
        span = first if first == len(columns) else f"{first}:{len(columns)}"
        return f"{table}(n, {span})"


class _Writer:
    def __init__(self, model: Model, readable: bool) -> None:
        self.model = model
        self.readable = readable
        self.lines: list[str] = []
        # The objective, the rows and the costs, and the code for those that a family computes.
        self.nodes = [model.objective, *(row.difference for row in model.rows)]
        self.nodes += [disjunct.cost for disjunct in model.disjuncts]
        self.members: dict[int, str] = {}

    def file(self, function: str, families: bool) -> str:
        model = self.model
        self.comment(
            f"The disjunctive program {model.name}. Solve it with disyunta.run({function}())."
        )
        self.comment(
            "Each handle takes a matrix x with a point in each row; a constraint holds at <= 0."
        )
        self.lines.append(f"problem.name = {self.name(model.name, 'problem')};")
        self.lines.append("")
        for j, variable in enumerate(model.variables, 1):
            self.lines.append(f"problem.variables{{{j}}} = struct({self.variable(variable, j)});")
        if families and not model.has_functions:
            self.families()
        self.lines.append("")
        self.comment(expression_text(model.objective))
        sense = "maximize" if model.maximize else "minimize"
        self.lines.append(f"problem.{sense} = {self.handle(0)};")
        self.rows("problem", model.blocks[0])
        for d, (disjunction, span) in enumerate(
            zip(model.disjunctions, model.spans, strict=True), 1
        ):
            self.lines += [
                "",
                f"disjunction = struct('name', {self.name(disjunction.name, f'd{d}')});",
            ]
            for place, k in enumerate(span, 1):
                self.disjunct(k)
                self.lines.append(f"disjunction.disjuncts{{{place}}} = disjunct;")
            self.lines.append(f"problem.disjunctions{{{d}}} = disjunction;")
        for index, (name, proposition) in enumerate(model.rules, 1):
            self.lines.append("")
            self.comment(with_name(name, logic_text(proposition)))
            self.lines.append(f"problem.logic{{{index}}} = {self.proposition(proposition)};")
        body = "".join(f"  {line}\n" if line else "\n" for line in self.lines)
        return f"function problem = {function}()\n{body}end\n"

    def comment(self, text: str) -> None:
        if self.readable:
            self.lines.append("% " + "".join(c if c.isprintable() else " " for c in text))

    def name(self, name: str, stand_in: str) -> str:
        return _string(name if self.readable else stand_in)

    def variable(self, variable: Variable, j: int) -> str:
        fields = {"name": self.name(variable.name, f"x{j}")}
        if variable.kind != "continuous":
            fields["type"] = _string(variable.kind)
        if variable.kind == "discrete":
            fields["values"] = _vector(variable.values)
        elif variable.kind != "binary":
            fields["bounds"] = _vector((variable.lower, variable.upper))
        if variable.decimals != DEFAULT_DECIMALS:
            fields["decimals"] = str(variable.decimals)
        return ", ".join(f"'{key}', {value}" for key, value in fields.items())

    def families(self) -> None:
        """Write the expressions that gain from it as families."""
        number = 0
        for indices in alike(self.nodes):
            first = self.nodes[indices[0]]
            is_large = len(indices) >= _SMALLEST_FAMILY or has_long_sum(first)
            if is_large and not isinstance(first, Number):
                number += 1
                self.family(number, indices)

    def family(self, number: int, indices: list[int]) -> None:
        members = [self.nodes[index] for index in indices]
        writer = _FamilyWriter(gather(members, self.model.columns))
        self.lines.append("")
        self.comment(f"Family {number}: {len(members)} like {expression_text(members[0])[:60]}")
        self.lines += [*writer.lines(), f"problem.families{{{number}}} = {writer.handle};"]
        for member, index in enumerate(indices, 1):
            self.members[index] = f"struct('family', {number}, 'member', {member})"

    def handle(self, index: int) -> str:
        columns = self.model.columns
        return self.members.get(index) or "@(x) " + expression_code(
            self.nodes[index], lambda name: f"x(:, {columns[name] + 1})"
        )

    def rows(self, owner: str, block: range) -> None:
        for index, r in enumerate(block, 1):
            row, handle = self.model.rows[r], self.handle(1 + r)
            code = f"disyunta.equality({handle})" if row.sense == "==" else handle
            self.comment(with_name(row.name, row_text(row)))
            self.lines.append(f"{owner}.constraints{{{index}}} = {code};")

    def disjunct(self, k: int) -> None:
        name, _, cost = self.model.disjuncts[k]
        self.lines += ["", f"disjunct = struct('name', {self.proposition(name)});"]
        self.rows("disjunct", self.model.blocks[1 + k])
        if not isinstance(cost, Number) or cost.name:
            self.comment(expression_text(cost))
        index = 1 + len(self.model.rows) + k
        code = _number(cost.value) if isinstance(cost, Number) else self.handle(index)
        self.lines.append(f"disjunct.cost = {code};")

    def proposition(self, proposition: Proposition) -> str:
        if isinstance(proposition, str):
            return self.name(proposition, f"y{self.model.places[proposition][1] + 1}")
        count = [str(proposition.count)] if proposition.op in COUNTING else []
        args = [self.proposition(arg) for arg in proposition.args]
        return "{" + ", ".join([_string(proposition.op), *count, *args]) + "}"


def _number(value: float) -> str:
    return number_text(value).replace("inf", "Inf")


def _vector(values: Iterable[float]) -> str:
    return "[" + ", ".join(map(_number, values)) + "]"


def _string(text: str) -> str:
    """Return a literal for ``text``. Single quotes have no escapes but cannot span lines."""
    if text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    return f"char({_vector(text.encode())})"


def is_function_name(name: str) -> bool:
    """Whether Octave can call a file of this name without losing something that it needs."""
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name)) and not _TAKEN.fullmatch(name)


def function_name_for(name: str) -> str:
    """Return a name, close to ``name``, that Octave accepts for a function."""
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9]+", "_", unaccented).strip("_")[:50]
    return plain if is_function_name(plain) else f"problem_{plain}"
