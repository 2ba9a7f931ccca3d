"""Text for people: users' own made safe to store and to show, tables, and counts of things."""

import re
from collections.abc import Iterable

_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def one_line(text: str) -> str:
    """Return ``text`` with line breaks, and whatever XML or UTF-8 cannot hold, spelt out."""
    return _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], text)


def spreadsheet_text(text: str) -> str:
    """Return a cell that no spreadsheet takes for a formula."""
    text = one_line(text)
    return "'" + text if text.lstrip().startswith((*_FORMULA_SIGNS, "'")) else text


def printable(text: str) -> str:
    """Return a user's text with its control characters spelt out, so that a terminal shows them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table(rows: Iterable[Iterable[str]], *, indent: str = "", right: bool = False) -> str:
    """Return ``rows`` in aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pad = str.rjust if right else str.ljust
    return "\n".join((indent + "  ".join(map(pad, row, widths))).rstrip() for row in cells)


def clipped(text: str, most: int) -> str:
    """Return ``text``, cut to ``most`` characters if it is longer."""
    return text if len(text) <= most else text[: most - 1] + "…"


def first_few(names: Iterable[str], most: int) -> str:
    """Return, for instance, "a, b and 3 more"."""
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def counted(count: int, noun: str) -> str:
    """Return, for instance, "1 run" or "2,700 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
