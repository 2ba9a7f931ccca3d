"""Which of a stretch's values are set against each other, and in what order."""

from collections.abc import Iterator

from disyunta_crossval.compare.matching.pairing import OCTAVE, Variable
from disyunta_crossval.compare.matching.reader import Event, State

_Item = tuple[float, Variable, State, tuple[Event, Event] | None]


def in_order(states: dict[Variable, State], is_cut: bool) -> list[_Item]:
    """Return pairs of values, and None for a variable's last, in the order of Python's clock."""
    items: list[_Item] = []
    lone = []
    for variable, state in states.items():
        octave, python = state.tracks
        if python.count or state.aliased:
            items += _items(variable, state, is_cut)
        elif octave.last and not is_cut:
            lone.append((octave.last.clock, variable, state))
    if lone:  # what only Octave has assigned goes after what it assigned before
        times = [(a.clock, time) for time, _, s, _ in items if (a := s.tracks[OCTAVE].last)]
        for clock, variable, state in sorted(lone, key=lambda each: each[0]):
            time = max((time for other, time in times if other < clock), default=0)
            items.append((time + 0.5, variable, state, None))
    return sorted(items, key=lambda item: item[0]) if len(items) > 1 else items


def _items(variable: Variable, state: State, is_cut: bool) -> Iterator[_Item]:
    octave, python = state.tracks
    are_all_kept = (octave.count, python.count) == (len(octave.fresh), len(python.fresh))
    is_done = not is_cut or all(
        track.fresh and _is_last(variable, side, track.fresh[-1])
        for side, track in enumerate(state.tracks)
    )
    if are_all_kept and (octave.count == python.count or not is_done):
        pairs = list(zip(octave.fresh, python.fresh, strict=False))
        yield from ((b.clock, variable, state, (a, b)) for a, b in pairs[: -is_done or None])
    if is_done and (latest := python.last if python.count else state.aliased):
        yield latest.clock, variable, state, None


def _is_last(variable: Variable, side: int, event: Event) -> bool:
    """Whether no more is to be assigned to a variable in an event's stretch."""
    place = event.place
    later = (p for p in variable.places[side] if p.number > place.number)
    return not place.is_loose and all(each.stretch != place.stretch for each in later)
