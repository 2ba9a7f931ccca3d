"""Mismatches, and which earlier one a mismatch comes of.

Many a mismatch proves nothing, since the two may only work in another order. It is kept, and named
as the first difference if a statement that reads it gives a value that surely differs.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

from disyunta_crossval.compare.matching.agreement import Gap
from disyunta_crossval.compare.matching.pairing import PYTHON, Place, Scope, Variable
from disyunta_crossval.compare.matching.reader import Event, Frame, Where
from disyunta_crossval.compare.runs.outline import UPDATE, Outline

PASSES, DRAWS, MISSING = "passes", "draws", "missing"
"""Further kinds of ``Gap``."""
SUSPECT, APART, TURNED, REMARK = "suspect", "apart", "turned", "remark"
"""What a mismatch may be blamed for: anything, arithmetic on it, a crash, or nothing."""
Spot = tuple[int, int]
"""A file and a line."""
_serials = count()


@dataclass(eq=False)
class Mismatch:
    """``effect`` is the first variable that a loop's other number of passes made differ."""

    scope: Scope
    name: str
    gap: Gap
    spots: tuple[Spot | None, Spot | None]
    where: Where | None
    events: tuple[Event | None, Event | None] = (None, None)
    role: str = SUSPECT
    is_result: bool = False
    is_branch: bool = False
    cause: "Mismatch | None" = None
    effect: "Mismatch | None" = None
    remarks: list["Mismatch"] = field(default_factory=list)
    serial: int = field(default_factory=lambda: next(_serials))

    @property
    def root(self) -> "Mismatch":
        return self.cause or self


class Causes:
    def __init__(self, outlines: tuple[Outline, Outline]) -> None:
        self._outlines = outlines

    def spots(self, side: int, place: Place) -> list[Spot]:
        """Return a site's line, and those of the conditions on it."""
        file, line = self._outlines[side].place(place.site)
        return [(file, each) for each in (line, *place.site.guards[::-1])]

    def link(self, frame: Frame, mismatch: Mismatch, earlier: Mismatch | None = None) -> Mismatch:
        """Find the cause of a mismatch in what its statements read, or in an ``earlier`` one."""
        found = [earlier] if earlier else []
        for side, (spot, event) in enumerate(zip(mismatch.spots, mismatch.events, strict=True)):
            spots = self.spots(side, event.place) if event else []
            found += self.read_by(frame, side, [*spots, *filter(None, [spot])])
        if mismatch.role == REMARK:
            return mismatch
        mismatch.remarks = [each for each in dict.fromkeys(found) if each.role == REMARK]
        blamed = [each.root for each in found if each.role in (SUSPECT, APART)]
        mismatch.cause = cause = min(blamed, key=lambda each: each.serial, default=None)
        if cause and cause.gap.kind == PASSES and mismatch.role == SUSPECT:
            cause.effect = cause.effect or (mismatch if any(mismatch.events) else None)
        return mismatch

    def read_by(self, frame: Frame, side: int, spots: Iterable[Spot]) -> Iterator[Mismatch]:
        """Yield the mismatches that lines depend on, also through variables not compared."""
        outline, waiting = self._outlines[side], list(spots)
        seen: set[Variable] = set()
        while waiting:
            spot = waiting.pop()
            line = outline.line(*spot)
            for loop, mismatch in frame.loops.items():
                if outline.place(loop.starts[side]) <= spot <= outline.place(loop.ends[side]):
                    yield mismatch
            for scope, mismatch in frame.calls.items():
                if outline.functions[scope.functions[side]].name in line.reads:
                    yield mismatch
            for name in line.reads:
                variable = frame.scope.variables[side].get(name)
                if variable is None or variable in seen or variable.ignored:
                    continue
                state = frame.states.get(variable)
                if state and state.mismatch:
                    is_operand = side == PYTHON and name in line.operands
                    yield from [state.mismatch] * (state.mismatch.role != APART or is_operand)
                elif not (state and state.agrees):
                    seen.add(variable)
                    waiting += (outline.place(place.site) for place in variable.places[side])

    def is_temporary(self, side: int, event: Event) -> bool:
        """Whether a value belongs to one pass of a loop that the other side does not make."""
        place, site = event.place, event.place.site
        if not (place.is_loose or event.is_stray) or not place.variable or site.kind == UPDATE:
            return False
        depths = (p.site.loops for p in place.variable.places[side] if p.number < place.number)
        has_start = any(each != site.loops and each == site.loops[: len(each)] for each in depths)
        line = self._outlines[side].line(*self._outlines[side].place(site))
        is_carried = site.name in line.reads or bool(site.guards)
        return not (has_start and is_carried)
