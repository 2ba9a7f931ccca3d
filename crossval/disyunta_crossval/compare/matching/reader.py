"""One side's events, taken into the variables of the current call up to the next marker."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from disyunta_crossval.compare.matching.pairing import Loop, Place, Scope, Variable
from disyunta_crossval.compare.runs.outline import (
    ABORT,
    ALIAS,
    COUNTER,
    END,
    ENTER,
    FIXED,
    LEAVE,
    PARAMETER,
    PASS,
    RESULT,
    START,
)

if TYPE_CHECKING:
    from disyunta_crossval.compare.matching.causes import Mismatch

CUT = "cut"
_KEPT = 16


class Where(NamedTuple):
    """A running loop by its start's place, inside the loops of ``outer``, its callers' too."""

    outer: "Where | None"
    start: Place
    passes: int = 0
    counter: Any = None


@dataclass(slots=True)
class Event:
    """A variable's ``ordinal``-th value; ``value`` is None if it was left out.

    It ``is_stray`` if its loop makes another number of passes on the other side. ``changed_by`` is
    the site that changed it through another name, if that is how it came by the value.
    """

    place: Place
    data: Any
    decode: Callable[[bytes], Any]
    clock: int
    ordinal: int
    where: Where | None
    is_stray: bool = False
    changed_by: int = 0

    @property
    def value(self) -> Any:
        if type(self.data) is bytes:
            self.data = self.decode(self.data)
        return self.data


@dataclass(slots=True)
class Track:
    """A variable on one side. ``fresh`` has the last few of the ``count`` values of this stretch.

    It ``is_pending`` from an assignment until it has been set against one of the other side's.
    """

    last: Event | None = None
    earlier: Event | None = None
    fresh: list[Event] = field(default_factory=list)
    count: int = 0
    is_pending: bool = False


@dataclass(slots=True)
class State:
    """A variable in one call. ``mismatch`` stays until it agrees again.

    ``aliased`` is Python's value if another name has changed it, and ``blank`` what ``np.empty``
    left in it. It ``has_fitted`` if its last values that agreed were filled, and of one shape.
    """

    tracks: tuple[Track, Track] = field(default_factory=lambda: (Track(), Track()))
    aliased: Event | None = None
    blank: Any = None
    agrees: bool = False
    has_fitted: bool = False
    mismatch: "Mismatch | None" = None


@dataclass
class Frame:
    """A call that both sides make.

    ``loose`` is a running loop with another number of passes on each side, and those ``astray``
    have had other counters. ``loops`` and ``calls`` have the mismatches of loops and of calls.
    """

    scope: Scope
    states: dict[Variable, State] = field(default_factory=dict)
    fresh: dict[Variable, State] = field(default_factory=dict)
    waiting: dict[Variable, State] = field(default_factory=dict)
    loose: Loop | None = None
    astray: set[Loop] = field(default_factory=set)
    loops: dict[Loop, "Mismatch"] = field(default_factory=dict)
    calls: dict[Scope, "Mismatch"] = field(default_factory=dict)


class Marker(NamedTuple):
    """A call, a border of a paired loop, or an end. ``rank`` orders those of a function."""

    kind: str
    rank: float = math.inf
    place: Place | None = None
    data: Any = None


class Reader:
    """``counts`` has the number of values of each variable, and ``left`` the main return's site."""

    def __init__(
        self,
        side: int,
        events: Iterator[tuple[int, Any]],
        places: dict[int, Place],
        decode: Callable[[bytes], Any],
        main: Scope,
    ) -> None:
        self._side, self._events, self._places = side, events, places
        self._decode, self._main = decode, main
        self._next: tuple[int, Any] | None = None
        self._end: Marker | None = None
        self._has_entered = False
        self._clock = 0
        self.where: Where | None = None
        self.counts: Counter[Variable] = Counter()
        self.left: Place | None = None

    def advance(self, frame: Frame, is_main: bool) -> Marker:
        while event := self._take():
            number, data = event
            place = self._places.get(abs(number))
            if place is None:
                if number == FIXED.index(ALIAS):
                    self._alias(frame, *self._decode(data))
            elif place.site.kind == ENTER:
                if self._has_entered or place.scope is not self._main:
                    return Marker(ENTER, -1, place)
                self._has_entered = True
            elif place.scope is not frame.scope:
                continue
            elif place.variable:
                if number > 0:
                    self.enter(frame, self._event(place, data, bool(frame.loose)))
                else:
                    self._again(frame, place.variable, data)
            elif place.site.kind in (LEAVE, ABORT):
                if not is_main:
                    return Marker(place.site.kind, place=place, data=data)
                self.left = place
            elif marker := self._border(frame, place, data):
                return marker
        assert self._end
        return self._end

    def arguments(self) -> list[Event]:
        """Return the arguments of the call that ``advance`` has stopped at."""
        found = []
        while event := self._take():
            place = self._places.get(event[0])
            if place is None or place.site.kind != PARAMETER:
                self._next = event
                break
            found.append(self._event(place, event[1], False))
        return found

    def skip(self) -> None:
        """Go to the end of the current call."""
        depth = 1
        while depth and (event := self._take()):
            if place := self._places.get(event[0]):
                depth += (place.site.kind == ENTER) - (place.site.kind in (LEAVE, ABORT))
                if place.variable:
                    self.counts[place.variable] += 1

    def ending(self) -> Marker:
        while self._take():
            pass
        assert self._end
        return self._end

    def enter(self, frame: Frame, event: Event) -> None:
        variable = event.place.variable
        assert variable
        state = frame.states.get(variable) or frame.states.setdefault(variable, State())
        track = state.tracks[self._side]
        if variable.is_shared:
            frame.fresh[variable] = state
            track.fresh.append(event)
            del track.fresh[1:-_KEPT]
            track.count += 1
        track.last, track.is_pending, state.agrees = event, True, False
        if self._side:
            state.aliased = None
        if event.place.site.kind == COUNTER and self.where:
            self.where = event.where = self.where._replace(counter=event.value)

    def _take(self) -> tuple[int, Any] | None:
        """Return the next event, or None from the run's end on."""
        event, self._next = self._next, None
        if event or self._end:
            return event
        number, data = event = next(self._events, None) or (1, None)
        if 0 <= number < len(FIXED) and FIXED[number] != ALIAS:
            self._end = Marker(RESULT if FIXED[number] == RESULT else CUT, data=data)
            return None
        return event

    def _event(self, place: Place, data: Any, is_stray: bool) -> Event:
        assert place.variable
        self._clock += 1
        self.counts[place.variable] = count = self.counts[place.variable] + 1
        return Event(place, data, self._decode, self._clock, count, self.where, is_stray)

    def _again(self, frame: Frame, variable: Variable, data: Any) -> None:
        state = frame.states.get(variable)
        if state and (last := state.tracks[self._side].last) and last.data is None:
            last.data = data
            if variable.is_shared:
                frame.fresh[variable] = state

    def _alias(self, frame: Frame, site: int, changed_by: int, value: Any) -> None:
        variable = self._places[site].variable
        if variable and variable.is_shared and (state := frame.states.get(variable)):
            clock = state.aliased.clock if state.aliased else self._clock
            place, count = self._places[site], self.counts[variable]
            state.aliased = Event(place, value, self._decode, clock, count, self.where)
            state.aliased.changed_by = changed_by
            frame.fresh[variable] = state

    def _border(self, frame: Frame, place: Place, data: Any) -> Marker | None:
        kind, loop, where = place.site.kind, place.loop, self.where
        if kind == START:
            self.where = Where(where, place)
        else:
            while where and where.start.number != place.site.loops[-1]:  # left by an error
                where = where.outer
            if where:
                self.where = Where(*where[:2], where.passes + 1) if kind == PASS else where.outer
        if place.is_loose or not loop:
            return None
        rank = 2 * loop.first if kind == START else 2 * loop.last + 1 + (kind == END)
        if frame.loose and rank < 2 * frame.loose.last + 2:
            return None
        return Marker(kind, rank, place, data)
