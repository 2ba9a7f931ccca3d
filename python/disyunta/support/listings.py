"""Labelled lines and lists of cells, for a terminal and for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from disyunta.support.text import clipped, printable, table

WHOLE = 40
"""A listing of up to this many lines is shown whole."""
EXCERPT = 15
"""Of a longer one, this many are shown."""
_CELL = 200

Fact = tuple[str, str]
"""A label and its text."""


class Listing(NamedTuple):
    """Lines of cells under a title. ``note`` says what is left out, if anything is."""

    title: str
    header: Sequence[str]
    lines: Sequence[Sequence[str]]
    note: str = ""

    def shortened(self) -> Listing:
        """Return the listing, or its beginning if it is long."""
        if len(self.lines) <= WHOLE:
            return self
        return self._replace(lines=self.lines[:EXCERPT], note=more(len(self.lines) - EXCERPT))


def more(count: int) -> str:
    """Return the note for ``count`` lines that are left out."""
    return f"and {count:,} more" if count else ""


def text(heading: Sequence[Fact], listings: Sequence[Listing], advice: str) -> str:
    """Return tables for a terminal. ``advice`` says how to get what is left out."""
    parts = [table(heading)]
    for title, _, lines, note in listings:
        body = table((map(_clipped, line) for line in lines), indent="  ")
        parts.append("\n".join(filter(None, [title, body, note and f"  {note}"])))
    if any(listing.note for listing in listings):
        parts.append(advice)
    return "\n\n".join(parts)


def html(heading: Sequence[Fact], listings: Sequence[Listing], advice: str) -> str:
    """Return tables for a notebook. Every text is escaped, and kept from MathJax."""
    parts = [_html_table(Listing("", (), heading))]
    parts += [_html_table(listing) for listing in listings]
    tables = '<div style="display: flex; flex-wrap: wrap; align-items: flex-start; gap: 0 2em">'
    ending = f"<p>{_escaped(advice)}</p>" if any(each.note for each in listings) else ""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{tables}{"".join(parts)}</div>{ending}</div>'
    )


def _html_table(listing: Listing) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        inner = "".join(f'<{tag} style="text-align: left">{_escaped(c)}</{tag}>' for c in cells)
        return f"<tr>{inner}</tr>"

    title, header, lines, note = listing
    parts = []
    if title:
        parts.append(f'<caption style="text-align: left"><b>{_escaped(title)}</b></caption>')
    if header:
        parts.append(f"<thead>{line('th', header)}</thead>")
    parts += [line("td", cells) for cells in lines]
    if note:
        parts.append(f'<tr><td colspan="{len(header) or 1}"><i>{_escaped(note)}</i></td></tr>')
    return f"<div><table>{''.join(parts)}</table></div>"


def _escaped(text: str) -> str:
    return escape(printable(_clipped(text)))


def _clipped(text: str) -> str:
    return clipped(text, _CELL)
