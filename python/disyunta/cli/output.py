"""Printing, for people and for programs."""

import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from disyunta.model.result import Result


def print_json(document: Any) -> None:
    """Print strict JSON: floats survive the round trip, and NaN and infinities become null."""
    import json

    print(json.dumps(_finite(document), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def warn(message: str) -> None:
    print(f"disyunta: warning: {message}", file=sys.stderr)


def printable(text: str) -> str:
    """Return a user's text with its control characters spelt out, so that a terminal shows them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table(rows: Iterable[Sequence[str]], *, indent: str = "", right: bool = False) -> str:
    """Return ``rows`` in aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pad = str.rjust if right else str.ljust
    return "\n".join((indent + "  ".join(map(pad, row, widths))).rstrip() for row in cells)


def print_result(name: str, result: Result, details: Iterable[tuple[str, str]] = ()) -> None:
    """Print a result for people; ``details`` are further labelled lines."""
    objective = "undefined" if result.objective is None else f"{result.objective:.10g}"
    summary = [
        ("problem", name),
        ("status", result.status),
        ("objective", objective),
        ("max violation", f"{result.max_violation:.3g}"),
        *details,
        ("seed", str(result.seed)),
        ("search", f"{result.evaluations:,} evaluations in {result.seconds:.3g} s"),
    ]
    print(table(summary))
    if result.x:
        print("\nvariables")
        print(table(((key, f"{value:.10g}") for key, value in result.x.items()), indent="  "))
    if result.selected:
        print("\nselected")
        print(table(result.selected.items(), indent="  "))
