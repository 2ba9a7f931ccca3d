"""The page of ``compare``, made from its JSON document."""

from collections.abc import Mapping
from typing import Any

from disyunta.reports.page import write_page
from disyunta.reports.tables import Table


def write_compare_page(path: str, report: Mapping[str, Any], first: list[tuple[str, str]]) -> None:
    """Write the ``first`` difference's labelled lines, then every variable."""
    compared = [
        [each["function"], each["variable"], each["reason"]]
        + [f"{each[count]:,}" for count in ("compared", "assigned")]
        for each in report["compared"]
    ]
    left = [[each["function"], each["variable"], each["reason"]] for each in report["not_compared"]]
    draws = [[name, f"{calls:,}"] for name, calls in report["stood_in"].items()]
    tables = [
        Table("Compared", ["function", "variable", "why not all", "values", "of"], compared, 3),
        Table("Not compared", ["function", "variable", "why"], left, 3),
        Table("Taken as indices", ["one apart throughout"], [[n] for n in report["indices"]]),
        Table("Octave's draws that Python was given", ["function", "calls"], draws),
        Table("Versions", ["tool", "version"], list(report["versions"].items()), 2),
    ]
    tolerance = ", ".join(f"{name} {size:g}" for name, size in report["tolerance"].items() if size)
    write_page(
        path,
        "compare.html",
        command="compare",
        name=report["function"],
        verdict=report["verdict"],
        good=report["passed"],
        facts=[("verdict", report["summary"]), ("tolerance", tolerance or "none")],
        warnings=[*filter(None, [report["error"]]), *report["notes"]],
        first=first,
        tables=[table for table in tables if table.rows],
    )
