"""The summary of a result, which terminals, notebooks and pages all show."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from disyunta.support.text import clipped, counted, printable, table

if TYPE_CHECKING:
    from disyunta.model.results.result import Result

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


def figure(value: float | None) -> str:
    """Return an objective or a variable's value, for people."""
    return "undefined" if value is None else f"{value:.10g}"


def facts(result: Result) -> list[Fact]:
    """Return the labelled lines that follow a result's status and objective."""
    return [
        ("max violation", f"{result.max_violation:.3g}"),
        *result._facts(),
        ("seed", str(result.seed)),
        ("search", f"{counted(result.evaluations, 'evaluation')} in {result.seconds:.3g} s"),
    ]


def result_text(result: Result, advice: str) -> str:
    """Return a result for a terminal. ``advice`` says how to get what is left out."""
    parts, listings = [table(_heading(result))], _listings(result)
    for title, _, lines, note in listings:
        body = table((map(_clipped, line) for line in lines), indent="  ")
        parts.append("\n".join(filter(None, [title, body, note and f"  {note}"])))
    if any(listing.note for listing in listings):
        parts.append(advice)
    return "\n\n".join(parts)


def result_html(result: Result) -> str:
    """Return a result for a notebook."""
    advice = "result.x, result.selected and result.report(path) hold all of the answer."
    return html(_heading(result), _listings(result), advice)


def html(heading: Sequence[Fact], listings: Sequence[Listing], advice: str) -> str:
    """Return tables for a notebook. Every text is escaped, and kept from MathJax."""
    parts = [_html_table(Listing("", (), heading))]
    parts += [_html_table(listing) for listing in listings]
    tables = '<div style="display: flex; flex-wrap: wrap; align-items: flex-start; gap: 0 2em">'
    ending = f"<p>{_escaped(advice)}</p>" if any(each.note for each in listings) else ""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{tables}{"".join(parts)}</div>{ending}</div>'
    )


def _heading(result: Result) -> list[Fact]:
    name = [("problem", result._origin.model.name)] if result._origin else []
    return [
        *name,
        ("status", result.status),
        ("objective", figure(result.objective)),
        *facts(result),
    ]


def _listings(result: Result) -> list[Listing]:
    selected = Listing("selected", ("disjunction", "disjunct"), list(result.selected.items()))
    listings = [_values(result.x), *(each.shortened() for each in (selected, *result._listings()))]
    return [listing for listing in listings if listing.lines or listing.note]


def _values(x: dict[str, float]) -> Listing:
    """List a few variables all, and of many the first that are not 0."""
    shown, notes = list(x), []
    if len(x) > WHOLE:
        others = [name for name, value in x.items() if value != 0]
        shown = others if len(others) <= WHOLE else others[:EXCERPT]
        if len(others) > len(shown):
            notes.append(f"{more(len(others) - len(shown))} other than 0")
        if len(x) > len(others):
            notes.append(f"{'and ' * bool(shown)}{len(x) - len(others):,} at 0")
    lines = [(name, figure(x[name])) for name in shown]
    return Listing("variables", ("name", "value"), lines, ", ".join(notes))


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
    from html import escape

    return escape(printable(_clipped(text)))


def _clipped(text: str) -> str:
    return clipped(text, _CELL)
