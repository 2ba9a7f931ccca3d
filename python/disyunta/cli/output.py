"""Printing, for people and for programs."""

import math
import sys
from typing import Any

from disyunta.model.results.result import Result, result_text
from disyunta.support.text import printable as printable
from disyunta.support.text import table as table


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


def print_result(result: Result, *, as_json: bool) -> None:
    """Print all of a result as JSON, or its summary for people."""
    if as_json:
        print_json(result.to_dict())
    else:
        print(result_text(result, "add --json or --report FILE.html to get all of the answer"))
