"""The two runs side by side, call by call and pass by pass, up to the first sure difference."""

import math
import pickle
from collections.abc import Callable, Iterator
from itertools import dropwhile
from typing import Any

from disyunta_crossval.compare.matching.agreement import SHAPE, VALUE, Gap
from disyunta_crossval.compare.matching.causes import DRAWS, PASSES, REMARK, Mismatch
from disyunta_crossval.compare.matching.judge import Judge
from disyunta_crossval.compare.matching.pairing import OCTAVE, PYTHON, Loop, Scope
from disyunta_crossval.compare.matching.reader import CUT, Event, Frame, Marker, Reader, Where
from disyunta_crossval.compare.matching.results import compare_call
from disyunta_crossval.compare.octave.values import decoded
from disyunta_crossval.compare.python.replay import Parting
from disyunta_crossval.compare.runs.events import Failure
from disyunta_crossval.compare.runs.outline import ABORT, END, ENTER, LEAVE, PASS, START

Events = Iterator[tuple[int, Any]]


class Walk:
    """``uneven`` has the loops that made other numbers of passes, and ``unmatched`` the functions
    with a call that had no partner.
    """

    def __init__(self, judge: Judge, octave: Events, python: Events) -> None:
        self.judge, pairing = judge, judge.pairing
        main = pairing.scopes[0]
        self.readers = (
            Reader(OCTAVE, octave, pairing.places[OCTAVE], decoded, main),
            Reader(PYTHON, python, pairing.places[PYTHON], pickle.loads, main),
        )
        self.frames = [Frame(main)]
        self.uneven: dict[Loop, Mismatch] = {}
        self.unmatched: set[Scope] = set()
        self._aborted: list[Frame] = []
        self._markers: list[Marker | None] = [None, None]
        self._wheres: list[list[Where | None]] = []

    def run(self, octave_failed: bool, in_step: Callable[[], None]) -> bool:
        """Return whether both runs were followed to a good end. Call ``in_step`` as they go on."""
        while not self.judge.difference:
            if not self._markers[OCTAVE]:
                self._marker(OCTAVE)
                in_step()
            a, b = self._marker(OCTAVE), self._marker(PYTHON)
            if CUT in (a.kind, b.kind):
                self._cut(b.data and pickle.loads(b.data), octave_failed)
                return False
            if ENTER in (a.kind, b.kind):
                self._call(a, b)
            elif ABORT in (a.kind, b.kind):
                self._abort(a, b)
            elif a.rank != b.rank:
                self._catch_up(a, b)
            elif a.place and a.place.loop and a.kind != LEAVE:
                self._border(a, b, a.place.loop)
            else:
                self.judge.settle(self.frames[-1], math.inf, None, True)
                if len(self.frames) == 1:
                    return not self.judge.difference
                if not self.judge.difference:
                    compare_call(self.judge, self.frames[-2], self.frames[-1], b)
                    self._return()
        self._settle_callers(self.frames[:-1])
        return False

    def blame_crash(self, failure: Failure) -> None:
        """Take for the difference a mismatch that the failing lines read."""
        frames = (*self.frames, *self._aborted)
        found = (m for f in frames for m in self.judge.causes.read_by(f, PYTHON, failure.places))
        blamed = [
            each
            for each in found
            if each.role != REMARK and not (failure.is_timeout and each.root.gap.kind == PASSES)
        ]
        self.judge.difference = min(blamed, key=lambda each: each.root.serial, default=None)

    def _marker(self, side: int) -> Marker:
        marker = self._markers[side]
        if marker is None:
            marker = self.readers[side].advance(self.frames[-1], len(self.frames) == 1)
            self._markers[side] = marker
        return marker

    def _border(self, a: Marker, b: Marker, loop: Loop) -> None:
        frame = self.frames[-1]
        frame.loose = None
        self._aborted.clear()
        if a.kind == START:
            is_uneven = a.data and b.data and a.data != b.data
            frame.loose = loop if is_uneven else None
            self.judge.settle(frame, loop.first - 1, loop.outer, False)
            frame.loops.pop(loop, None)
            if is_uneven:
                self._note_passes(loop, int(a.data) - 1, b.data - 1)
        elif frame.fresh or frame.waiting:
            self.judge.settle(frame, loop.last, loop, a.kind == END)
        if a.kind == END:
            frame.astray.discard(loop)
        self._markers = [None, None]

    def _catch_up(self, a: Marker, b: Marker) -> None:
        """Let the side that is behind go on alone."""
        side = OCTAVE if a.rank < b.rank else PYTHON
        behind, frame, where = (a, b)[side], self.frames[-1], self.readers[side].where
        loop = behind.place and behind.place.loop
        is_parting = loop and behind.kind == PASS and loop not in frame.loops
        if loop and where and is_parting and (a, b)[1 - side].kind in (END, LEAVE):
            self.judge.settle(frame, loop.last, loop, False)
            made = where.passes - 1
            self._note_passes(loop, *(f"more than {made}" if s == side else made for s in (0, 1)))
        self._markers[side] = None

    def _note_passes(self, loop: Loop, *passes: int | str) -> None:
        frame, (octave, python) = self.frames[-1], self.judge.pairing.outlines
        gap = Gap(PASSES, "", (None, None), (passes[0], passes[1]))
        spots = octave.place(loop.starts[OCTAVE]), python.place(loop.starts[PYTHON])
        where = self.readers[OCTAVE].where
        where = where.outer if where and where.start.loop is loop else where
        mismatch = Mismatch(frame.scope, loop.starts[OCTAVE].name or "while", gap, spots, where)
        if loop.starts[PYTHON].name and "range" not in python.line(*spots[PYTHON]).reads:
            mismatch.role = REMARK  # it may go over just the items that matter
        frame.loops[loop] = self.judge.causes.link(frame, mismatch)
        self.uneven.setdefault(loop, mismatch)

    def _call(self, a: Marker, b: Marker) -> None:
        """Follow a call that both make on the same arguments, and pass over any other."""
        scopes = [m.place.scope if m.kind == ENTER and m.place else None for m in (a, b)]
        if scopes[0] and scopes[0] is scopes[1]:
            arguments = [reader.arguments() for reader in self.readers]
            if not (mismatch := self._other_argument(scopes[0], *arguments)):
                self._wheres.append([reader.where for reader in self.readers])
                self.frames.append(frame := Frame(scopes[0]))
                for reader, events in zip(self.readers, arguments, strict=True):
                    for event in events:
                        reader.enter(frame, event)
                self._markers = [None, None]
                return
            self.frames[-1].calls.setdefault(scopes[0], mismatch)
        elif scopes[0] and scopes[1]:
            scopes[self._waiter(scopes[0], scopes[1])] = None
        for side, scope in enumerate(scopes):
            if scope:
                self.readers[side].skip()
                self.unmatched.add(scope)
                self._markers[side] = None

    def _waiter(self, *called: Scope) -> int:
        """Of two sides that call different functions, return the one whose call may yet pair.

        That is Octave if the Python caller mentions its function below the one that Python calls.
        """
        pairing, caller = self.judge.pairing, self.frames[-1].scope.functions[PYTHON]
        python = pairing.outlines[PYTHON]
        file, numbers = (
            python.functions[caller].file,
            [s.line for _, s in pairing.sites(PYTHON, caller)],
        )
        names = [python.functions[scope.functions[PYTHON]].name for scope in called]
        lines = (
            python.line(file, n)
            for n in range(min(numbers, default=0), max(numbers, default=0) + 1)
        )
        below = dropwhile(lambda line: names[PYTHON] not in line.reads, lines)
        return OCTAVE if any(names[OCTAVE] in line.reads for line in below) else PYTHON

    def _other_argument(self, scope: Scope, a: list[Event], b: list[Event]) -> Mismatch | None:
        named = {event.place.variable: event for event in b}
        for position, first in enumerate(a):
            variable = first.place.variable
            second = named.get(variable)
            if not second and len(a) == len(b) and (other := b[position].place.variable):
                second = None if all(other.names) else b[position]
            if not (variable and second) or variable.ignored:
                continue
            if first.data is None or second.data is None:
                continue
            agreement = self.judge.agreement(second.place.site.name)
            agreement.may_be_index = lambda _: True
            agreement.may_grow = agreement.may_turn = True
            gap = agreement.gap(first.value, second.value)
            if gap and gap.kind in (VALUE, SHAPE):
                return Mismatch(scope, variable.names[OCTAVE], gap, (None, None), None, role=REMARK)
        return None

    def _abort(self, *markers: Marker) -> None:
        """Leave a call in which a side has raised an error."""
        self.judge.settle_cut(self.frames[-1])
        for reader, marker in zip(self.readers, markers, strict=True):
            if marker.kind not in (ABORT, LEAVE):
                reader.skip()
        if not self.judge.difference:
            self._aborted.append(self.frames[-1])
            self._return()

    def _return(self) -> None:
        self.frames.pop()
        for reader, where in zip(self.readers, self._wheres.pop(), strict=True):
            reader.where = where
        self._markers = [None, None]

    def _cut(self, parting: Parting | None, octave_failed: bool) -> None:
        """End where a run has failed, or where the draws have parted."""
        while (marker := self._marker(OCTAVE)).kind == ENTER:
            self.readers[OCTAVE].skip()
            self._markers[OCTAVE] = None
        self._settle_callers(self.frames)
        is_past_the_end = octave_failed and parting and not parting.places[OCTAVE]
        if parting and not is_past_the_end and not self.judge.difference:
            frame, gap = self.frames[-1], Gap(DRAWS, "", (None, None), parting.texts)
            where = self.readers[PYTHON if marker.kind != CUT else OCTAVE].where
            scope, name = self._drawn_into(parting)
            mismatch = Mismatch(scope, name, gap, parting.places, where)
            self.judge.difference = self.judge.causes.link(frame, mismatch)

    def _drawn_into(self, parting: Parting) -> tuple[Scope, str]:
        """Return the variable that a draw goes into, on either side."""
        pairing = self.judge.pairing
        for side in (PYTHON, OCTAVE):
            outline, spot = pairing.outlines[side], parting.places[side]
            if spot:
                file, text = spot[0], outline.line(*spot).text
                first = spot[1]
                while text and outline.line(file, first - 1).text == text:  # a long statement
                    first -= 1
                for place in pairing.places[side].values():
                    if place.variable and outline.place(place.site) == (file, first):
                        return place.scope, place.variable.names[OCTAVE] or place.site.name
        return self.frames[-1].scope, "rand"

    def _settle_callers(self, frames: list[Frame]) -> None:
        """What a caller has assigned comes before any difference in the function that it calls."""
        inner, self.judge.difference = self.judge.difference, None
        for frame in frames:
            self.judge.settle_cut(frame)
        self.judge.difference = self.judge.difference or inner
