"""The grammar of logic. From tightest to loosest: not, and, xor, or, then the arrows."""

from collections.abc import Collection

from disyunta.errors import suggestion
from disyunta.model.trees.tokens import KEYWORDS, Token, Tokens
from disyunta.model.trees.tree import COUNTING, Logic, Proposition, connect

_ARROWS = {"->": "implies", "=>": "implies", "<->": "iff"}
_MENDS = {"&": "and", "|": "or", "!": "not", "~": "not", "^": "xor", "==": "<->", "implies": "->"}


def parse_logic(text: str, disjuncts: Collection[str]) -> Proposition:
    """Parse a proposition over the names in ``disjuncts``."""
    parser = _Parser(text, disjuncts)
    proposition = parser.proposition()
    if parser.tokens.next.kind != "end":
        parser.unexpected("and, or, xor, -> or <->", parser.tokens.next)
    return proposition


class _Parser:
    def __init__(self, text: str, disjuncts: Collection[str]) -> None:
        self.tokens = Tokens(text)
        self.disjuncts = disjuncts

    def proposition(self) -> Proposition:
        tokens = self.tokens
        tokens.descend()
        result = self.joined()
        if tokens.next.text in _ARROWS:
            op = _ARROWS[tokens.take().text]
            result = Logic(op, (result, self.joined()))
            if tokens.next.text in _ARROWS:
                tokens.fail("two arrows in a row are ambiguous; add brackets")
        tokens.ascend()
        return result

    def joined(self) -> Proposition:
        alternatives: list[Proposition] = []
        exclusives: list[Proposition] = []
        conjuncts: list[Proposition] = []
        while True:
            conjuncts.append(self.literal())
            if self.tokens.accept("and"):
                continue
            exclusives.append(connect("and", tuple(conjuncts)))
            conjuncts = []
            if self.tokens.accept("xor"):
                continue
            alternatives.append(connect("xor", tuple(exclusives)))
            exclusives = []
            if not self.tokens.accept("or"):
                return connect("or", tuple(alternatives))

    def literal(self) -> Proposition:
        negated = False
        while self.tokens.accept("not"):
            negated = not negated
        atom = self.atom()
        return Logic("not", (atom,)) if negated else atom

    def atom(self) -> Proposition:
        tokens = self.tokens
        token = tokens.take()
        if token.text == "(":
            inner = self.proposition()
            self.close()
            return inner
        if token.kind == "quoted":
            token = token._replace(text=token.text[1:-1].replace("``", "`"))
        elif token.kind != "name" or token.text.lower() in KEYWORDS:
            self.unexpected("a disjunct's name", token)
        elif token.text.lower() in COUNTING and tokens.accept("("):
            return self.counted(token.text.lower())
        if token.text not in self.disjuncts:
            hint = suggestion(token.text, self.disjuncts) or "; logic speaks of disjuncts only"
            tokens.fail(f"unknown disjunct {token.text!r}{hint}", token)
        return token.text

    def counted(self, op: str) -> Proposition:
        tokens = self.tokens
        count = tokens.take()
        whole = count.kind == "number" and count.text.isdigit() and len(count.text) < 10
        if not whole or tokens.next.text != ",":
            tokens.fail(f"write {op}(n, a, b, …), where n is a whole number", count)
        args = []
        while tokens.accept(","):
            args.append(self.proposition())
        self.close()
        return Logic(op, tuple(args), int(count.text))

    def close(self) -> None:
        if not self.tokens.accept(")"):
            self.unexpected("a closing bracket", self.tokens.next)

    def unexpected(self, wanted: str, token: Token) -> None:
        found = repr(token.text) if token.text else "the end"
        mend = f"; write {_MENDS[token.text]}" if token.text in _MENDS else ""
        self.tokens.fail(f"expected {wanted}, not {found}{mend}", token)
