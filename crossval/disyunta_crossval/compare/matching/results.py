"""What functions return: Octave's outputs against the value of Python's ``return``."""

import pickle
from collections.abc import Iterator
from typing import Any

from disyunta_crossval.compare.matching.agreement import (
    EMPTY,
    OPAQUE,
    VALUE,
    Agreement,
    Gap,
    describe,
    folded,
)
from disyunta_crossval.compare.matching.causes import MISSING, Mismatch
from disyunta_crossval.compare.matching.judge import Judge
from disyunta_crossval.compare.matching.pairing import CLOCK, OCTAVE, PYTHON, Place, Variable
from disyunta_crossval.compare.matching.reader import Frame, Marker

Returned = tuple[Any, list[Any] | None]
"""Python's value as a whole, and in parts if it is a tuple."""


def compare_call(judge: Judge, caller: Frame, frame: Frame, leave: Marker) -> None:
    """Compare the results of an inner function. A mismatch shows if the caller's variables do."""
    outputs = judge.pairing.outlines[OCTAVE].functions[frame.scope.functions[OCTAVE]].outputs
    values = {}
    for name in outputs:
        state = frame.states.get(_variable(frame, name))
        last = state and state.tracks[OCTAVE].last
        values[name] = last and last.value
    if leave.data is None:
        return
    function = judge.pairing.outlines[PYTHON].functions[frame.scope.functions[PYTHON]].name
    for name, gap, agreement in _gaps(judge, frame, function, values, pickle.loads(leave.data)):
        variable = _variable(frame, name)
        if not gap and not variable.is_shared:
            _count(judge, variable, agreement)
        elif gap and gap.is_weighty and frame.scope not in caller.calls:
            mismatch = _mismatch(judge, frame, name, gap, leave.place)
            if gap.kind != EMPTY or mismatch.cause:  # Python may work in place, and return None
                caller.calls[frame.scope] = mismatch


def compare_results(
    judge: Judge,
    frame: Frame,
    function: str,
    values: list[Any],
    returned: Returned,
    at: Place | None,
) -> Mismatch | None:
    """Compare what the two main functions return, and return the first mismatch."""
    octave = judge.pairing.outlines[OCTAVE]
    named = dict(zip(octave.functions[octave.entry].outputs, values, strict=False))
    found = None
    for name, gap, agreement in _gaps(judge, frame, function, named, returned):
        if not gap:
            _count(judge, _variable(frame, name), agreement, is_result=True)
        elif gap.kind != OPAQUE:
            found = found or _mismatch(judge, frame, name, gap, at)
    return found


def _variable(frame: Frame, name: str) -> Variable:
    """An output such as varargout has no site, and so no variable yet."""
    variables = frame.scope.variables[OCTAVE]
    return variables.get(name) or variables.setdefault(name, Variable((name, "")))


def _gaps(
    judge: Judge, frame: Frame, function: str, values: dict[str, Any], returned: Returned
) -> Iterator[tuple[str, Gap | None, Agreement]]:
    whole, parts = returned
    fields = {folded(str(k)): v for k, v in whole.items()} if isinstance(whole, dict) else {}
    is_by_name = len(values) > 1 and not parts and any(folded(name) in fields for name in values)
    for k, (name, value) in enumerate(values.items()):
        variable = _variable(frame, name)
        if value is None or variable.ignored or judge.pairing.ignores(frame.scope.name, name):
            continue
        if f"{function}#{k}" in judge.pairing.clocks:
            judge.tallies[variable].reason = CLOCK
            continue
        if is_by_name:
            others = [fields[folded(name)]] if folded(name) in fields else []
        elif len(values) == 1:
            others = [whole, *(parts or [])[:1]]  # Python may return more
        else:
            others = (parts or _listed(whole, len(values)))[k : k + 1]
        names = variable.names[PYTHON] or name, f"{function}#{k}"
        agreement = judge.agreement(*names, surely=True)
        gaps = [agreement.gap(value, other) for other in others]
        missing = Gap(MISSING, "", (value, None), (describe(value), "not returned"))
        nearest = min(gaps, key=lambda gap: gap.kind != VALUE if gap else -1, default=missing)
        yield name, nearest, agreement


def _listed(whole: Any, count: int) -> list[Any]:
    """Several outputs may come in a list, which is an array if they are numbers."""
    is_row = isinstance(whole, list) or getattr(whole, "shape", ()) == (count,)
    return list(whole) if is_row else [whole]


def _count(judge: Judge, variable: Variable, agreement: Agreement, is_result: bool = False) -> None:
    tally = judge.tallies[variable]
    tally.is_returned = tally.is_returned or is_result
    tally.compared += not (is_result and tally.compared)
    tally.computed += 1
    known = tally.agreements.setdefault("returned", agreement)
    known.apart |= agreement.apart
    if agreement.largest_ulps is not None:
        known.largest_ulps = max(known.largest_ulps or 0, agreement.largest_ulps)


def _mismatch(judge: Judge, frame: Frame, name: str, gap: Gap, at: Place | None) -> Mismatch:
    octave, python = judge.pairing.outlines
    variable = _variable(frame, name)
    state = frame.states.get(variable)
    last = state.tracks[OCTAVE].last if state else None
    function = octave.functions[frame.scope.functions[OCTAVE]]
    entry = python.functions[python.entry]
    spots = (
        octave.place(last.place.site) if last else (function.file, function.line),
        python.place(at.site) if at else (entry.file, entry.line),
    )
    mismatch = Mismatch(frame.scope, name, gap, spots, None, (last, None), is_result=True)
    if judge.difference:
        return mismatch
    if state and variable.is_shared and state.tracks[PYTHON].last:
        mismatch.cause = state.mismatch and state.mismatch.root
        return mismatch
    return judge.causes.link(frame, mismatch)
