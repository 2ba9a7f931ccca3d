"""Setting the variables of a call against each other, when both sides end a stretch."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from disyunta_crossval.compare.matching.agreement import (
    EMPTY,
    KIND,
    NO_VALUES,
    OPAQUE,
    SHAPE,
    VALUE,
    Agreement,
    Gap,
    Tolerance,
    describe,
    folded,
    is_empty,
    is_unfilled,
)
from disyunta_crossval.compare.matching.causes import (
    APART,
    MISSING,
    REMARK,
    SUSPECT,
    TURNED,
    Causes,
    Mismatch,
    Spot,
)
from disyunta_crossval.compare.matching.order import in_order
from disyunta_crossval.compare.matching.pairing import (
    CLOCK,
    IGNORED,
    OCTAVE,
    PYTHON,
    Loop,
    Pairing,
    Variable,
)
from disyunta_crossval.compare.matching.reader import Event, Frame, State
from disyunta_crossval.compare.python.names import EVIDENT, POSSIBLE
from disyunta_crossval.compare.runs.outline import COUNTER, PARAMETER, UPDATE

_REASONS = {
    OPAQUE: NO_VALUES,
    KIND: "another kind of value on each side",
    EMPTY: "empty on one side",
    SHAPE: "another shape on each side",
}
_OUT_OF_STEP = "assigned at other points on each side"
_TOO_LARGE = "too large to look at each time"


@dataclass
class Tally:
    """What was compared of a variable. ``doubt`` is a mismatch that may be a real one."""

    compared: int = 0
    computed: int = 0
    """Those of them that were no argument and no loop counter."""
    is_returned: bool = False
    is_plain: bool = False
    """Whether it might have been an index, but began the same on both sides."""
    reason: str = ""
    doubt: Mismatch | None = None
    agreements: dict[object, Agreement] = field(default_factory=dict)


class Judge:
    """``difference`` is the first mismatch that is sure to be one."""

    def __init__(
        self, pairing: Pairing, tolerance: Tolerance, indices: dict[str, str], blanks: set[int]
    ) -> None:
        self.pairing, self.tolerance, self._blanks = pairing, tolerance, blanks
        self._indices = indices
        self._fields = {folded(name): each for name, each in reversed(indices.items())}
        self._clocks = set(map(folded, pairing.clocks))
        self._is_ripe = cache(Variable.is_ripe)
        self.causes = Causes(pairing.outlines)
        self.tallies: dict[Variable, Tally] = defaultdict(Tally)
        self.difference: Mismatch | None = None

    def agreement(self, *names: str, surely: bool = False) -> Agreement:
        """Return one for a value that Python has under these names.

        With ``surely``, it is taken for indices only where that is evident.
        """
        enough = (EVIDENT,) if surely else (EVIDENT, POSSIBLE)
        is_index = any(self._indices.get(name) in enough for name in names)

        def field_of(path: str) -> str:
            return path.rpartition(".")[2].partition("{")[0]

        def may_be_index(path: str) -> bool:
            likelihood = self._fields.get(folded(field_of(path))) if "." in path else None
            return is_index if likelihood is None else likelihood in enough

        def ignored(path: str) -> str:
            if "." in path and folded(field_of(path)) in self._clocks:
                return CLOCK
            return IGNORED * self.pairing.ignores(names[0], field_of(path))

        return Agreement(self.tolerance, cache(may_be_index), cache(ignored))

    def settle(self, frame: Frame, stretch: float, loop: Loop | None, is_over: bool) -> None:
        """Compare what was assigned since the last time, in the order in which it was."""
        states = frame.waiting | frame.fresh if is_over else frame.fresh
        for _, variable, state, pair in in_order(states, is_cut=False):
            if self.difference:
                break
            if pair:
                self._on_the_way(frame, variable, state, pair, is_sure=False)
            else:
                self._judge(frame, variable, state, self._is_ripe(variable, stretch, loop, is_over))
        self._close(frame)
        if stretch < math.inf:  # or the function's results may yet come of them
            frame.calls.clear()

    def settle_cut(self, frame: Frame) -> None:
        """The same for a stretch that a side did not finish."""
        for _, variable, state, pair in in_order(frame.fresh, is_cut=True):
            last = state.tracks[PYTHON].last
            if self.difference:
                break
            if pair:
                self._on_the_way(frame, variable, state, pair, is_sure=variable.is_twin)
            elif last:
                is_ripe = self._is_ripe(variable, last.place.stretch, last.place.loop, False)
                self._judge(frame, variable, state, is_ripe)

    def settle_script(self, frame: Frame) -> None:
        """Compare the variables that a script leaves, which are its results."""
        shared = {variable: s for variable, s in frame.states.items() if variable.is_shared}
        for variable, state in shared.items():
            a, b = state.tracks[OCTAVE].last, state.aliased or state.tracks[PYTHON].last
            if not a or not b or a.data is None or b.data is None or self._is_passing(a, b):
                continue
            gap = self._agreement(variable, a, b).gap(a.value, b.value)
            if gap and gap.kind != OPAQUE and not self.difference:
                self.difference = self._mismatch(frame, variable, state, gap, a, b)

    def _close(self, frame: Frame) -> None:
        for state in frame.fresh.values():
            for track in state.tracks:
                track.fresh.clear()
                track.earlier, track.count = track.last, 0
        frame.fresh.clear()

    def _on_the_way(
        self,
        frame: Frame,
        variable: Variable,
        state: State,
        pair: tuple[Event, Event],
        is_sure: bool,
    ) -> None:
        """Compare values that are replaced before the stretch ends."""
        a, b = pair
        self._note_blank(state, b)
        if a.data is None or b.data is None or b.place.number in self._blanks:
            return
        if not (gap := self._gap(variable, state, a, b)):
            self._accept(frame, variable, state, a, b)
        elif gap.is_weighty and variable.is_twin and a.place.site.kind != COUNTER:
            state.mismatch = self._mismatch(frame, variable, state, gap, a, b)
            if is_sure and self._is_telling(variable, state, gap, a, b):
                self.difference = self.difference or state.mismatch

    def _judge(self, frame: Frame, variable: Variable, state: State, is_ripe: bool) -> None:
        octave, python = state.tracks
        a, b, tally = octave.last, python.last, self.tallies[variable]
        frame.waiting.pop(variable, None)
        for event in python.fresh:
            self._note_blank(state, event)
        if (a and a.data is None) or (b and b.data is None):
            tally.reason = _TOO_LARGE
        elif a and state.aliased and not self._gap(variable, state, a, state.aliased):
            self._accept(frame, variable, state, a, state.aliased)
        elif a and b and b.place.number not in self._blanks:
            if gap := self._gap(variable, state, a, b):
                self._weigh(frame, variable, state, gap, is_ripe)
                return
            self._accept(frame, variable, state, a, b)
            if state.aliased and (gap := self._gap(variable, state, a, state.aliased)):
                state.mismatch = self._mismatch(frame, variable, state, gap, a, state.aliased)
        elif _is_spared(state):
            tally.reason = _REASONS[EMPTY]
        elif variable.is_twin and not (a and b) and not self._is_passing(a, b):
            if any(each and each.place.site.kind == PARAMETER for each in (a, b)):
                return  # Python has a default where Octave has no argument
            texts = [describe(each.value) if each else "not assigned" for each in (a, b)]
            gap = Gap(MISSING, "", (None, None), (texts[0], texts[1]))
            self.difference = self.difference or self._mismatch(frame, variable, state, gap, a, b)

    def _weigh(
        self, frame: Frame, variable: Variable, state: State, gap: Gap, is_ripe: bool
    ) -> None:
        """Decide whether the last values' gap is a difference, a suspect or nothing."""
        octave, python = state.tracks
        a, b, tally = octave.last, python.last, self.tallies[variable]
        assert a and b
        tally.reason = _REASONS.get(gap.kind, _OUT_OF_STEP)
        if not is_ripe:
            frame.waiting[variable] = state
            return
        are_pending = octave.is_pending and python.is_pending
        is_one_cell = gap.kind == SHAPE and a.place.is_loose and isinstance(a.value, float)
        if self._is_passing(a, b) or is_one_cell or not gap.is_weighty:
            state.mismatch = None
            if COUNTER == a.place.site.kind == b.place.site.kind and not self._is_loose(a, b):
                state.mismatch = self._mismatch(frame, variable, state, gap, a, b, REMARK)
                frame.astray.update(filter(None, [a.place.loop]))
        else:
            state.mismatch = self._mismatch(frame, variable, state, gap, a, b)
            loops = (*frame.astray, *filter(None, [frame.loose]))
            is_astray = any(each.holds(p.stretch) for each in loops for p in variable.places[0])
            is_in_step = variable.is_twin or (are_pending and not self._is_echo(variable, state))
            is_excused = is_astray or _is_spared(state)
            if is_in_step and self._is_telling(variable, state, gap, a, b) and not is_excused:
                self.difference = self.difference or state.mismatch
            elif gap.kind == VALUE and are_pending:
                tally.doubt = tally.doubt or state.mismatch
        if are_pending:
            octave.is_pending = python.is_pending = False

    def _accept(self, frame: Frame, variable: Variable, state: State, a: Event, b: Event) -> None:
        octave, python = state.tracks
        tally, agreement = self.tallies[variable], self._agreement(variable, a, b)
        is_doubtful = self._indices.get(variable.names[PYTHON]) == POSSIBLE
        is_first = not tally.compared
        if octave.is_pending or a is not octave.last:
            tally.compared += 1
            tally.computed += a.place.site.kind not in (PARAMETER, COUNTER)
        if a is octave.last:
            octave.is_pending = python.is_pending = False
        state.agrees = True
        state.has_fitted = not agreement.has_grown and not is_unfilled(a.value)
        role = TURNED if agreement.is_turned else ""
        if "" in agreement.apart:
            role = APART if is_doubtful else ""
        elif is_doubtful and is_first and isinstance(a.value, float) and a.value == b.value:
            tally.is_plain = True
            tally.agreements.clear()
        known = state.mismatch
        if role and not (known and known.role == role):
            values = a.value, b.value
            gap = Agreement(self.tolerance).gap(*values)
            state.mismatch = gap and self._mismatch(frame, variable, state, gap, a, b, role)
        elif known and not role and not (known.gap.kind == SHAPE and agreement.has_grown):
            state.mismatch = None

    def _agreement(self, variable: Variable, a: Event, b: Event) -> Agreement:
        """Each pair of sites has its own, so that indices are one apart there throughout."""
        agreements, key = self.tallies[variable].agreements, (a.place.number, b.place.number)
        if key not in agreements:
            made = self.agreement(variable.names[PYTHON], surely=self.tallies[variable].is_plain)
            may_grow = UPDATE in (a.place.site.kind, b.place.site.kind) or (
                variable.is_updated and not variable.is_twin
            )
            agreements[key] = replace(made, may_grow=may_grow, may_turn=True)
        return agreements[key]

    def _gap(self, variable: Variable, state: State, a: Event, b: Event) -> Gap | None:
        agreement = self._agreement(variable, a, b)
        if a.place.site.kind == PARAMETER:  # a function may be given indices in one call alone
            agreement.offsets.clear()
        agreement.has_grown = False
        return agreement.gap(a.value, _filled(b.value, state.blank, a.value))

    def _note_blank(self, state: State, event: Event) -> None:
        if event.place.site.kind != UPDATE:
            state.blank = event.value if event.place.number in self._blanks else None

    def _is_loose(self, *events: Event) -> bool:
        return any(each.place.is_loose or each.is_stray for each in events)

    def _is_passing(self, *events: Event | None) -> bool:
        """Whether a value is a loop's counter, or another that lasts for one unpaired pass."""
        return any(
            event and (event.place.site.kind == COUNTER or self.causes.is_temporary(side, event))
            for side, event in enumerate(events)
        )

    def _is_telling(self, variable: Variable, state: State, gap: Gap, a: Event, b: Event) -> bool:
        """Whether a gap cannot be put down to how each language makes room or passes arguments."""
        if a.place.site.kind == b.place.site.kind == PARAMETER:
            return False
        must_fit = variable.is_twin and (state.has_fitted or not (variable.is_updated or gap.path))
        return gap.kind == VALUE or must_fit

    def _is_echo(self, variable: Variable, state: State) -> bool:
        """Whether one side's value is one that the other had just before."""
        for side, track in enumerate(state.tracks):
            other = state.tracks[1 - side].last
            for event in (track.earlier, *track.fresh[:-1]):
                if event and other and event.data is not None:
                    a, b = (other, event) if side else (event, other)
                    agreement = self.agreement(variable.names[PYTHON])
                    if not agreement.gap(a.value, b.value) and not agreement.left_out:
                        return True
        return False

    def _mismatch(
        self,
        frame: Frame,
        variable: Variable,
        state: State,
        gap: Gap,
        a: Event | None,
        b: Event | None,
        role: str = SUSPECT,
    ) -> Mismatch:
        spots = [self._spot(variable, state, side, (a, b)) for side in (OCTAVE, PYTHON)]
        latest = a if a and (state.tracks[OCTAVE].count or not b) else b
        assert latest
        name = variable.names[OCTAVE]
        mismatch = Mismatch(
            frame.scope, name, gap, (spots[0], spots[1]), latest.where, (a, b), role
        )
        counts = [track.count for track in state.tracks]
        mismatch.is_branch = variable.is_twin and counts[0] != counts[1]
        known = state.mismatch
        return self.causes.link(frame, mismatch, known if known and known.role == APART else None)

    def _spot(
        self, variable: Variable, state: State, side: int, events: tuple[Event | None, Event | None]
    ) -> Spot:
        """Return a value's line or, if only the other side has assigned, the condition on that."""
        event, other = events[side], events[1 - side]
        is_idle = state.tracks[side].count < state.tracks[1 - side].count
        if other and variable.is_twin and (not event or (is_idle and not event.changed_by)):
            place = variable.places[side][variable.places[1 - side].index(other.place)]
            if place.site.guards or not event:
                return self.causes.spots(side, place)[:2][-1]
        assert event
        return self.causes.spots(side, event.place)[0]


def _is_spared(state: State) -> bool:
    """Whether Python passed over what is empty in Octave, as it must where ``min([])`` raises."""
    octave, python = state.tracks
    return bool(octave.last and octave.count and not python.count and is_empty(octave.last.value))


def _filled(value: Any, blank: Any, other: Any) -> Any:
    """Put the other side's cells where ``np.empty`` has left whatever was in memory."""
    if blank is None or not all(isinstance(each, np.ndarray) for each in (value, blank, other)):
        return value
    if value.shape != blank.shape:
        return value
    is_left = (value == blank) | ((value != value) & (blank != blank))
    fits = value.squeeze().shape == other.squeeze().shape
    return np.where(is_left, other.reshape(value.shape) if fits else 0, value)
