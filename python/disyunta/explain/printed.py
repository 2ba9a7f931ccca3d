"""The tables as the thesis prints them, and where they differ from what an engine computes.

printed_tables.json is Tables 4.4 to 4.27 of Hernández Lara (2011), misprints included.
"""

import json
import re
from pathlib import Path

from disyunta.explain.tables import Mark, Table

_CUT = "cut, not rounded"
_ROUNDED = "divided by an infeasibility already rounded to two decimals"
_WRONG_MERIT = "children 15 and 16 were scored as 27.4/0.10, with no cost and no normalising"
# Why a table's cells are wrong. Which cells are is found by comparing, never listed.
_REASONS = {
    "4.6": _CUT,
    "4.7": _CUT,
    "4.18": _ROUNDED,
    "4.19": _ROUNDED,
    "4.24": _CUT,
    "4.25": _WRONG_MERIT,
    "4.26": _WRONG_MERIT,
    "4.27": "miscopied; also, with the right merits the infeasible survivors are 5 and 3",
}
_NOTES = {
    "4.7": "Tables 4.8 to 4.19 follow the thesis in using x1 cut to two decimals.",
    "4.19": "The thesis says s = 1.2, but these are the probabilities of s = 1.5.",
    "4.25": "The children are a batch of their own, and are scored at their exact values.",
}
_THREE_DECIMALS = ("probability", "from", "to", "father's draw", "mother's draw")


def _read() -> dict[str, list[list[str]]]:
    """Return each table's cells, in the columns that ``explain`` gives it."""
    document = json.loads(Path(__file__).with_name("printed_tables.json").read_bytes())
    tables = {
        number: [[cell.strip("[]") for cell in row] for row in table["rows"]]
        for number, table in document.items()
    }
    tables["4.19"] = [row[:-1] + re.findall(r"[01](?:\.\d{3})?", row[-1]) for row in tables["4.19"]]
    pool = [row[:2] for row in tables["4.26"]] + [row[2:] for row in tables["4.26"] if row[2]]
    tables["4.26"] = [[*row, str(place)] for place, row in enumerate(pool, 1)]
    return tables


PRINTED = _read()


def compared(table: Table, number: str) -> Table:
    """Mark each cell of ``table`` that, at the printed precision, is not the thesis's."""
    table = table._replace(
        number=number,
        decimals=[3 if heading in _THREE_DECIMALS else 2 for heading in table.header],
        note=_NOTES.get(number, table.note),
    )
    printed = PRINTED[number]
    if number == "4.26":  # its order is wrong too, so match the rows by individual
        printed = [next(row for row in printed if row[0] == str(ours[0])) for ours in table.rows]
    marks = [
        Mark(i, j, text, right, _REASONS.get(number, "a misprint"))
        for i, (ours, theirs) in enumerate(zip(table.shown(), printed, strict=True))
        for j, (right, text) in enumerate(zip(ours, theirs, strict=False))  # we add some columns
        if float(text) != float(right)
    ]
    return table._replace(marks=tuple(marks))
