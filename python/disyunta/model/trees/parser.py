"""The grammar of expressions and rows.

row     = sum (("<=" | ">=" | "==") sum)+
sum     = product (("+" | "-") product)*
product = factor (("*" | "/") factor)*
factor  = sign* atom ["^" sign* atom]
atom    = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Mapping
from itertools import repeat
from typing import NoReturn

from disyunta.errors import suggestion
from disyunta.model.trees.tokens import Token, Tokens
from disyunta.model.trees.tree import FUNCTIONS, PI, Call, Chain, Node, Number, Row, chain, negate

_SENSES = ("<=", ">=", "==")
_NUMBERS = re.compile("[-+.e0-9]*+")
_FUNCTION_MENDS = {"ln": "log", "pow": "a^b", "power": "a^b", "fabs": "abs", "sen": "sin"}
_SIGN_CAUSES = {
    "<": "a strict < is not allowed; write <=",
    ">": "a strict > is not allowed; write >=",
    "=>": "=> is not a comparison; write >=",
    **dict.fromkeys(
        ("!=", "~=", "≠"), "'not equal' is not a constraint; write it as a disjunction"
    ),
    ",": "a comma stands only between the arguments of min and max; write decimals with a point"
    " (1.5) and no thousands separator",
    ")": "this ) has no opening bracket",
    "²": "write a power with ^, as in x^2",
    "³": "write a power with ^, as in x^3",
    **dict.fromkeys("[]{}", "only round brackets are allowed; name indexed variables as x_1"),
    **dict.fromkeys(_SENSES, "a comparison is not allowed here"),
}


def parse_expression(text: str, symbols: Mapping[str, Node]) -> Node:
    """Parse an expression whose names are the keys of ``symbols``."""
    if (node := _linear(text, symbols)) is not None:
        return node
    parser = _Parser(text, symbols)
    node = parser.sum()
    parser.finish()
    return node


def parse_rows(text: str, symbols: Mapping[str, Node]) -> list[Row]:
    """Parse a comparison; ``a <= b <= c`` gives two rows."""
    if (at := text.find("= ")) > 1 and (spaced := text[at - 2 : at + 1]) in (" <=", " >=", " =="):
        one, other = _linear(text[: at - 2], symbols), _linear(text[at + 2 :], symbols)
        if one is not None and other is not None:
            return [Row(one, spaced[1:], other)]
    parser = _Parser(text, symbols)
    tokens = parser.tokens
    rows: list[Row] = []
    left = parser.sum()
    while tokens.next.text in _SENSES:
        sense = tokens.take()
        if rows and sense.text != rows[0].sense:
            tokens.fail("chained comparisons must all be the same; write them apart", sense)
        right = parser.sum()
        rows.append(Row(left, sense.text, right))
        left = right
    parser.finish()
    if not rows:
        tokens.fail("a constraint needs a comparison: <=, >= or ==")
    return rows


def _linear(text: str, symbols: Mapping[str, Node]) -> Node | None:
    """Parse a sum of multiples as it is saved, which is most of a large file; or return None.

    It gives the tree that the grammar gives, many times as fast.
    """
    words = text.replace("*", " * ").split(" ")
    signs, operands = "".join(words[1::2]), words[::2]
    if len(words) % 2 == 0 or not {"+", "-", "*"}.issuperset(words[1::2]):
        return None
    if "*" not in signs:
        terms = _operands(operands, symbols)
        return chain(signs, tuple(terms)) if terms else None
    if len(signs) % 2 == 0 or signs[::2].strip("*") or "*" in signs[1::2]:
        return None
    left, right = _operands(operands[::2], symbols), _operands(operands[1::2], symbols)
    products = map(Chain, repeat("*"), zip(left, right, strict=True))
    return chain(signs[1::2], tuple(products)) if left and right else None


def _operands(words: list[str], symbols: Mapping[str, Node]) -> list[Node]:
    """Return the trees of words that are all names or all finite numbers, and otherwise none."""
    try:
        if not _NUMBERS.fullmatch("".join(words)):
            return list(map(symbols.__getitem__, words))
        values = list(map(float, words))
    except (KeyError, ValueError):
        return []
    return list(map(Number, values)) if all(map(math.isfinite, values)) else []


class _Parser:
    def __init__(self, text: str, symbols: Mapping[str, Node]) -> None:
        self.tokens = Tokens(text)
        self.symbols = symbols

    def finish(self) -> None:
        if self.tokens.next.kind != "end":
            self.unexpected()

    def sum(self) -> Node:
        tokens = self.tokens
        tokens.descend()
        signs, terms = [], []
        while True:
            ops, factors = [], [self.factor()]
            while tokens.next.text in ("*", "/"):
                ops.append(tokens.take().text)
                factors.append(self.factor())
            terms.append(chain("".join(ops), tuple(factors)))
            if tokens.next.text not in ("+", "-"):
                break
            signs.append(tokens.take().text)
        tokens.ascend()
        return chain("".join(signs), tuple(terms))

    def factor(self) -> Node:
        negative = self.signs()
        node = self.atom()
        if self.tokens.next.text == "^":
            self.tokens.take()
            exponent = negate(self.atom()) if self.signs() else self.atom()
            if self.tokens.next.text == "^":
                self.tokens.fail("a^b^c is ambiguous; add brackets: (a^b)^c or a^(b^c)")
            node = Call("power", (node, exponent))
        return negate(node) if negative else node

    def signs(self) -> bool:
        negative = False
        while self.tokens.next.text in ("+", "-"):
            negative ^= self.tokens.take().text == "-"
        return negative

    def atom(self) -> Node:
        tokens = self.tokens
        token = tokens.take()
        if token.kind == "number":
            value = float(token.text.replace("−", "-"))
            if math.isinf(value):
                tokens.fail("this number is too large for a double", token)
            return Number(value)
        if token.kind == "name":
            return self.call(token) if tokens.next.text == "(" else self.symbol(token)
        if token.text == "(":
            node = self.sum()
            self.close(token)
            return node
        if token.kind == "end":
            tokens.fail("the expression ends where a number or a name should follow", token)
        tokens.fail(f"expected a number, a name or (, not {token.text!r}", token)

    def symbol(self, token: Token) -> Node:
        name = token.text
        if name in self.symbols:
            return self.symbols[name]
        if name.lower() in ("pi", "π"):
            return PI
        if name.lower() in FUNCTIONS:
            self.tokens.fail(f"{name} is a function; write {name}(…)", token)
        hint = suggestion(name, self.symbols) or "; declare it as a variable or a parameter"
        self.tokens.fail(f"unknown name {name!r}{hint}", token)

    def call(self, token: Token) -> Node:
        tokens = self.tokens
        tokens.take()
        function = token.text.lower()
        if function not in FUNCTIONS:
            if token.text in self.symbols:
                tokens.fail(f"{token.text} is not a function; write {token.text}*(…)", token)
            mend = _FUNCTION_MENDS.get(function)
            hint = f"; write {mend}" if mend else f"; the functions are {', '.join(FUNCTIONS)}"
            tokens.fail(f"unknown function {token.text!r}{hint}", token)
        args = [self.sum()]
        while function in ("min", "max") and tokens.accept(","):
            args.append(self.sum())
        if tokens.next.text == ",":
            tokens.fail(f"{function} takes one argument; write decimals with a point (1.5)")
        self.close(token)
        if function in ("min", "max") and len(args) < 2:
            tokens.fail(f"{function} needs at least two arguments", token)
        return Call(function, tuple(args))

    def close(self, opening: Token) -> None:
        if self.tokens.next.kind == "end":
            self.tokens.fail("this bracket is never closed; add )", opening)
        if not self.tokens.accept(")"):
            self.unexpected()

    def unexpected(self) -> NoReturn:
        last, token = self.tokens.last, self.tokens.next
        if token.kind != "sign" or token.text == "(":
            self.tokens.fail(f"an operator is missing; did you mean {last.text}*{token.text}?")
        self.tokens.fail(_SIGN_CAUSES.get(token.text, f"{token.text!r} is not part of the grammar"))
