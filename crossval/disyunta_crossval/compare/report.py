"""What ``compare`` returns. docs/compare.md describes every field."""

import os
from dataclasses import asdict, dataclass, field
from typing import Any

from disyunta.support.text import clipped, counted, first_few
from disyunta_crossval.common.junit import Suite, Test
from disyunta_crossval.common.verdicts import (
    DIFFERS,
    IDENTICAL,
    WITHIN,
    Keyed,
    distance_text,
    is_close,
    labelled,
)

SIDES = ("octave", "python")
_LONGEST_LINE = 160


@dataclass(frozen=True, kw_only=True)
class Difference(Keyed):
    """The earliest value that differs. ``values``, ``texts`` and ``sources`` are keyed by side.

    ``which`` says in words which of the variable's values it is. ``part`` leads to a field or an
    item, and ``cell``, counted from 1, to the first of ``count`` cells that differ.
    """

    variable: str
    function: str
    kind: str
    which: str
    counters: dict[str, Any]
    part: str
    cell: list[int] | None
    count: int
    values: dict[str, Any]
    texts: dict[str, str]
    ulps: int | None
    octave_file: str | None
    octave_line: int | None
    python_file: str | None
    python_line: int | None
    sources: dict[str, str]
    note: str

    def lines(self) -> list[tuple[str, str]]:
        """Return the difference as labelled lines."""
        files = (self.octave_file, self.octave_line), (self.python_file, self.python_line)
        places = [f"{os.path.basename(file)}:{line}" if file else "" for file, line in files]
        texts = [clipped(self.texts[side], _LONGEST_LINE) for side in SIDES]
        widths = max(map(len, texts)), max(map(len, places))
        cell = f"({', '.join(map(str, self.cell))})" if self.cell else ""
        count = f", the first of {self.count:,} that differ" * (self.count > 1)
        lines = [
            (self.variable, self.which),
            ("cell", f"{self.variable}{self.part}{cell}{count}" if cell or self.part else ""),
            *(
                (
                    side,
                    f"{text:<{widths[0]}}   {place:<{widths[1]}}   {self._source(side)}".rstrip(),
                )
                for side, text, place in zip(SIDES, texts, places, strict=True)
            ),
            ("distance", distance_text(self.ulps, ()) if is_close(self.ulps) else ""),
            ("note", self.note),
        ]
        return [line for line in lines if line[1]]

    def _source(self, side: str) -> str:
        return clipped(self.sources[side], _LONGEST_LINE)

    def __str__(self) -> str:
        return labelled(self.lines())


@dataclass(frozen=True, kw_only=True)
class Variable(Keyed):
    """A variable or a field, of whose ``assigned`` values in Octave ``compared`` agreed.

    ``reason`` says why the others were not compared.
    """

    function: str
    variable: str
    compared: int = 0
    assigned: int = 0
    returned: bool = False
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Comparison(Keyed):
    """The outcome of ``compare``. It is true if it ``passed``.

    ``error`` is a failure that came after the first difference.
    """

    files: dict[str, str]
    function: str
    first_difference: Difference | None
    error: str | None
    compared: list[Variable] = field(repr=False)
    not_compared: list[Variable] = field(repr=False)
    indices: list[str]
    stood_in: dict[str, int]
    tolerance: dict[str, float]
    largest_ulps: int | None
    notes: list[str]
    versions: dict[str, str] = field(repr=False)
    seconds: float

    @property
    def passed(self) -> bool:
        return self.first_difference is None

    @property
    def verdict(self) -> str:
        if not self.passed:
            return DIFFERS
        return IDENTICAL if self.largest_ulps is None else WITHIN

    @property
    def identical(self) -> bool:
        return self.verdict == IDENTICAL

    @property
    def values_compared(self) -> int:
        return sum(each.compared for each in self.compared)

    @property
    def summary(self) -> str:
        """The verdict in a sentence."""
        files = " and ".join(map(os.path.basename, self.files.values()))
        extent = (
            f"{counted(self.values_compared, 'value')} of {counted(len(self.compared), 'variable')}"
        )
        if self.first_difference:
            return f"differs: {files} part at {self.first_difference.variable}; {extent} agreed"
        if self.largest_ulps is None:
            return f"identical: {files} have the same bits in {extent}"
        apart = f" (at most {counted(self.largest_ulps, 'ulp')} apart)" * is_close(
            self.largest_ulps
        )
        return f"within: {files} agree to the tolerance{apart} in {extent}"

    def label(self, each: Variable) -> str:
        is_main = each.function == self.function
        return each.variable if is_main else ".".join(filter(None, [each.function, each.variable]))

    def coverage(self) -> list[tuple[str, str]]:
        """Return, as labelled lines, what was compared, what was not, and what was allowed."""
        counts: dict[str, list[str]] = {}
        for each in self.compared:
            count = f"{each.variable} {each.compared:,}" + f" of {each.assigned:,}" * bool(
                each.reason
            )
            counts.setdefault(each.function, []).append(count)
        reasons: dict[str, list[str]] = {}
        for each in (*self.not_compared, *(v for v in self.compared if v.reason)):
            reasons.setdefault(each.reason, []).append(self.label(each))
        draws = ", ".join(f"{name} in {counted(n, 'call')}" for name, n in self.stood_in.items())
        lines = [
            *(("compared", f"in {name}: {', '.join(each)}") for name, each in counts.items()),
            ("returned", ", ".join(each.variable for each in self.compared if each.returned)),
            *(("not compared", f"{first_few(own, 30)} ({why})") for why, own in reasons.items()),
            ("indices", self.indices and f"{', '.join(self.indices)}: one apart throughout"),
            ("stood in", draws and f"Python's random numbers were Octave's: {draws}"),
        ]
        return [(label, text) for label, text in lines if text]

    def suites(self) -> list[Suite]:
        """Return test results: one for each variable."""
        first = self.first_difference
        tests = [Test(first.variable, "failure", self.summary, str(first))] if first else []
        tests += (
            [Test("run", "error", self.error.partition("\n")[0], self.error)] if self.error else []
        )
        failed = (first.function, first.variable) if first else None
        tests += [Test(self.label(v)) for v in self.compared if (v.function, v.variable) != failed]
        tests += [Test(self.label(v), "skipped", v.reason) for v in self.not_compared]
        return [Suite(self.function, tests, self.seconds)]

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        parts = self.summary, self.first_difference, self.error
        return "\n".join(str(part) for part in parts if part)

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain Python values; this is what ``--json`` prints."""
        derived = ("verdict", "passed", "identical", "summary", "values_compared")
        return {name: self[name] for name in derived} | asdict(self)
