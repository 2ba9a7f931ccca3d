"""Text into tokens, for the parsers of expressions and of logic."""

import re
import unicodedata
from typing import NamedTuple, NoReturn

from disyunta.errors import InputError
from disyunta.model.trees.tree import MAX_DEPTH

KEYWORDS = ("not", "and", "xor", "or")
_SPELLINGS = {
    "**": "^", ".^": "^", ".**": "^", ".*": "*", "./": "/", "×": "*", "·": "*", "⋅": "*", "∗": "*",
    "÷": "/", "−": "-", "–": "-", "‐": "-", "‑": "-", "≤": "<=", "⩽": "<=", "≦": "<=", "=<": "<=",
    "≥": ">=", "⩾": ">=", "≧": ">=", "=": "==", "→": "->", "−>": "->", "–>": "->", "⇒": "->",
    "↔": "<->", "<−>": "<->", "⇔": "<->", "<=>": "<->", "¬": "not", "∧": "and", "∨": "or",
}  # fmt: skip
_SIGNS = sorted([*_SPELLINGS, "<->", "->", "<=", ">=", "==", "!=", "~=", "=>"], key=len)[::-1]
_TOKEN = re.compile(
    r"[\s\u200b\ufeff]*+(?:"
    r"(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<name>[^\W\d²³¹⁰-⁹][^\W²³¹⁰-⁹]*)"
    r"|(?P<quoted>`(?:[^`]|``)++`)"
    rf"|(?P<sign>{'|'.join(map(re.escape, _SIGNS))}|\S))"
)


class Token(NamedTuple):
    """``kind`` is number, name, quoted, sign or end; ``text`` is in its standard spelling."""

    kind: str
    text: str
    start: int


def is_name(text: str) -> bool:
    """Whether ``text`` can stand in an expression as one name."""
    match = _TOKEN.fullmatch(text)
    return match is not None and match["name"] == text


def standard_name(text: str) -> str:
    """Return ``text`` with its accents composed, so that names that look alike are equal."""
    return unicodedata.normalize("NFC", text)


class Tokens:
    """A cursor over the tokens of one text."""

    def __init__(self, text: str) -> None:
        self._text = standard_name(text)
        self._tokens = []
        position = 0
        while match := _TOKEN.match(self._text, position):
            kind = match.lastgroup or "sign"
            word = match[kind]
            self._tokens.append(Token(kind, _SPELLINGS.get(word, word), match.start(kind)))
            position = match.end()
        self._tokens.append(Token("end", "", len(self._text)))
        self._position = 0
        self._depth = 0
        self.next = self._tokens[0]

    @property
    def last(self) -> Token:
        return self._tokens[max(self._position - 1, 0)]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self._position += 1
            self.next = self._tokens[self._position]
        return token

    def accept(self, text: str) -> bool:
        """Take the next token if it is this sign, or this word in any case."""
        found = self.next.text.lower() == text
        if found:
            self.take()
        return found

    def descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH + 1:
            self.fail(f"nested more than {MAX_DEPTH} levels deep, which is the limit")

    def ascend(self) -> None:
        self._depth -= 1

    def fail(self, cause: str, token: Token | None = None) -> NoReturn:
        """Raise InputError for ``token`` (by default the next), quoting the text around it."""
        start = (token or self.next).start
        low, high = max(start - 40, 0), start + 40
        excerpt = "…" * (low > 0) + self._text[low:high] + "…" * (high < len(self._text))
        raise InputError(f"{excerpt!r}, column {start + 1}: {cause}")
