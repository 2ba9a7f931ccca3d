"""The page of ``verify``, made from its JSON document so that the harness need not be imported."""

import struct
from collections.abc import Mapping
from os.path import commonprefix
from typing import Any, NamedTuple

from disyunta.reports.page import write_page
from disyunta.reports.tables import Table

_MAX_DIFFERENCES = 40
# For each status: its mark, its class in the style sheet, and its meaning.
_MARKS = {
    "identical": ("=", "good", "same bits"),
    "within": ("≈", "near", "within the tolerance"),
    "consistent": ("∼", "near", "consistent in distribution"),
    "differs": ("≠", "bad", "differs"),
    "unchecked": ("·", "none", "not reached"),
}
_VERDICTS = {
    "identical": "identical",
    "within": "within the tolerance",
    "consistent": "consistent in distribution",
    "differs": "different",
}

_Split = tuple[str, str]
"""A text, cut where it parts from the other side's."""


class _Cell(NamedTuple):
    place: list[str]
    texts: list[_Split]
    bits: list[_Split]
    ulps: str


def write_verify_page(path: str, report: Mapping[str, Any]) -> None:
    """Write the matrix of cases against stages, then the differing cells side by side."""
    cases = report["cases"]
    # Every case's first difference comes before any case's second, in case some are left out.
    found = sorted(
        (
            (rank, {**each, "survival": case["options"]["survival"]})
            for case in cases
            for rank, each in enumerate(case["differences"])
        ),
        key=lambda pair: pair[0],
    )
    shown = [each for _, each in found[:_MAX_DIFFERENCES]]
    used = {status for case in cases for status in case["stages"].values()}
    files = [pair for side in report["yours"].values() for pair in side.items()]
    served = Table("Your stages", ["stage", "file"], files, labels=2)
    rules = [(each["stage"], each["rule"]) for each in report["unreached"]]
    untested = Table("Rules that the run did not reach", ["stage", "rule"], rules, labels=2)
    tolerances = ", ".join(f"{stage} {ulps:,}" for stage, ulps in report["tolerances"].items())
    versions = Table("Versions", ["tool", "version"], list(report["versions"].items()), labels=2)
    write_page(
        path,
        "verify.html",
        command="verify",
        name=" against ".join(report["sides"]),
        verdict=_VERDICTS[report["verdict"]],
        good=report["passed"],
        facts=[("verdict", report["summary"]), ("tolerance in ulps", tolerances or "0")],
        report=report,
        marks={status: mark for status, mark in _MARKS.items() if status in used},
        differences=[
            {**each, "sides": list(each["texts"]), "rows": _cells(each), "bits": _has_bits(each)}
            for each in shown
        ],
        left_out=len(found) - len(shown),
        tables=[table for table in (served, untested, versions) if table.rows],
    )


def _has_bits(difference: Mapping[str, Any]) -> bool:
    """Whether bits and ulps say anything. They do not of genes and other choices."""
    return any(cell["ulps"] is not None for cell in difference["cells"])


def _cells(difference: Mapping[str, Any]) -> list[_Cell]:
    """Return the listed cells or, where a table has the wrong shape, what each side gave."""
    return [
        _Cell(
            [str(cell[key] or "") for key in ("individual", "column", "column_name")],
            _parted(list(cell["texts"].values())),
            _parted([_bits(cell["values"].get(side)) for side in cell["texts"]]),
            "" if cell["ulps"] is None else f"{cell['ulps']:,}",
        )
        for cell in difference["cells"] or [difference]
    ]


def _bits(value: float | None) -> str:
    return "" if value is None else struct.pack(">d", value).hex()


def _parted(texts: list[str]) -> list[_Split]:
    shared = len(commonprefix(texts))  # noqa: RUF071 (by character is what is wanted)
    return [(text[:shared], text[shared:]) for text in texts]
