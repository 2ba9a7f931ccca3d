"""A program as ``compare`` sees it, in either language: functions, and the sites that report."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

ASSIGN, UPDATE, PARAMETER, COUNTER = "assign", "update", "parameter", "counter"
ENTER, LEAVE, ABORT = "enter", "leave", "abort"
START, PASS, END = "start", "pass", "end"
RESULT, DRAW, ALIAS = "result", "draw", "alias"
VALUES = (ASSIGN, UPDATE, PARAMETER, COUNTER)
"""The kinds of site that give a variable a value. An update changes a part of it."""
FIXED = (RESULT, DRAW, ALIAS)
"""The first sites of every outline, which stand for no line."""


class Site(NamedTuple):
    """A place that reports an event each time the program passes it.

    ``loops`` are the start sites of the loops around it, and ``guards`` the lines of the conditions
    around it inside the innermost. The start, pass and end of a loop count as inside that loop.
    """

    kind: str
    function: int = -1
    line: int = 0
    name: str = ""
    loops: tuple[int, ...] = ()
    guards: tuple[int, ...] = ()


class Function(NamedTuple):
    """A function or a script. ``outputs`` are known only in Octave."""

    name: str
    file: int
    line: int
    is_script: bool = False
    outputs: tuple[str, ...] = ()


class Line(NamedTuple):
    """A line's text and the names that it reads; ``operands`` are those outside subscripts."""

    text: str = ""
    reads: tuple[str, ...] = ()
    operands: tuple[str, ...] = ()


@dataclass
class Outline:
    """``entry`` is the function that is run, and ``notes`` say what cannot be followed."""

    files: list[str] = field(default_factory=list)
    lines: list[dict[int, Line]] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    sites: list[Site] = field(default_factory=lambda: [Site(kind) for kind in FIXED])
    entry: int = 0
    notes: list[str] = field(default_factory=list)

    def line(self, file: int, number: int) -> Line:
        return self.lines[file].get(number, Line())

    def place(self, site: Site) -> tuple[int, int]:
        """Return a site's file and line."""
        return self.functions[site.function].file, site.line

    def names(self) -> set[str]:
        """Return the names of the functions and the variables."""
        return {each.name for each in self.functions} | {each.name for each in self.sites}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Outline":
        def frozen(row: list[Any]) -> list[Any]:
            return [tuple(each) if isinstance(each, list) else each for each in row]

        return cls(
            fields["files"],
            [{int(n): Line(*frozen(row)) for n, row in rows.items()} for rows in fields["lines"]],
            [Function(*frozen(row)) for row in fields["functions"]],
            [Site(*frozen(row)) for row in fields["sites"]],
            fields["entry"],
            fields["notes"],
        )


class Scope:
    """Adds one function's sites to an outline, as its source is walked."""

    def __init__(self, outline: Outline, function: Function) -> None:
        self.outline, self.function, self.number = outline, function, len(outline.functions)
        outline.functions.append(function)
        self.loops: list[int] = []
        self._guards: list[list[int]] = [[]]

    @property
    def guards(self) -> list[int]:
        return self._guards[-1]

    def site(self, kind: str, line: int, name: str = "") -> int:
        sites = self.outline.sites
        sites.append(Site(kind, self.number, line, name, tuple(self.loops), tuple(self.guards)))
        return len(sites) - 1

    def open_loop(self, line: int, counter: str) -> tuple[int, int]:
        """Return the sites of a loop's start and of its passes."""
        self.loops.append(len(self.outline.sites))
        self._guards.append([])
        return self.site(START, line, counter), self.site(PASS, line)

    def close_loop(self, line: int) -> int:
        end = self.site(END, line)
        self.loops.pop()
        self._guards.pop()
        return end

    def statement(
        self, first: int, last: int, text: str, reads: Iterable[str], operands: Iterable[str]
    ) -> None:
        """Enter a statement under each of its lines, beside any other that is on them."""
        lines = self.outline.lines[self.function.file]
        for number in range(first, last + 1):
            known = lines.get(number, Line(" ".join(text.split())))
            lines[number] = Line(
                known.text,
                tuple(sorted({*known.reads, *reads})),
                tuple(sorted({*known.operands, *operands})),
            )
