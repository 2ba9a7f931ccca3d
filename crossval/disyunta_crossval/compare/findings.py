"""What a walk has found, in the records and words of the report."""

import os
import re
from collections.abc import Iterator
from typing import Any

from disyunta_crossval.compare.hints import hints
from disyunta_crossval.compare.matching.agreement import VALUE, describe, number_text
from disyunta_crossval.compare.matching.causes import APART, DRAWS, PASSES, Mismatch, Spot
from disyunta_crossval.compare.matching.judge import Tally
from disyunta_crossval.compare.matching.pairing import CLOCK, OCTAVE, PYTHON, Scope
from disyunta_crossval.compare.matching.pairing import Variable as Paired
from disyunta_crossval.compare.matching.reader import Where
from disyunta_crossval.compare.matching.walk import Walk
from disyunta_crossval.compare.report import SIDES, Difference, Variable
from disyunta_crossval.compare.runs.outline import Line, Outline


def spot_text(outline: Outline, spot: Spot) -> str:
    return f"{os.path.basename(outline.files[spot[0]])}:{spot[1]}"


class Findings:
    def __init__(self, walk: Walk, is_whole: bool) -> None:
        self._walk, self._is_whole = walk, is_whole
        self._pairing, self._tallies = walk.judge.pairing, walk.judge.tallies
        self._outlines = self._pairing.outlines

    def difference(self, found: Mismatch, outcome: str) -> Difference:
        """Describe the mismatch that ``found`` comes of. ``outcome`` ends the note."""
        root = found.root
        shown = root.effect or root
        gap, spots = shown.gap, root.spots
        places = [
            (outline.files[spot[0]], spot[1], outline.line(*spot).text)
            if spot
            else (None, None, "")
            for outline, spot in zip(self._outlines, spots, strict=True)
        ]
        notes = [*self._circumstances(root, shown), *hints(gap, places[0][2], places[1][2])]
        if found.name != shown.name and found.gap.kind not in (PASSES, DRAWS):
            notes.append(f"it goes on into {found.name}")
        return Difference(
            variable=shown.name,
            function=shown.scope.name,
            kind=gap.kind,
            which=self._which(shown),
            counters=dict(self._counters(shown.where)),
            part=gap.path,
            cell=list(gap.cell) or None,
            count=gap.differing,
            values=dict(zip(SIDES, map(_for_json, gap.values), strict=True)),
            texts=dict(zip(SIDES, _texts(shown), strict=True)),
            ulps=gap.ulps,
            octave_file=places[0][0],
            octave_line=places[0][1],
            python_file=places[1][0],
            python_line=places[1][1],
            sources=dict(zip(SIDES, (place[2] for place in places), strict=True)),
            note="; ".join(filter(None, [*notes, outcome])),
        )

    def _which(self, mismatch: Mismatch) -> str:
        first = mismatch.events[OCTAVE]
        which = {PASSES: "the passes of its loop", DRAWS: "a random draw"}.get(mismatch.gap.kind)
        if mismatch.is_result:
            which = "as it is returned"
        which = which or f"its {_ordinal(first.ordinal if first else 1)} value"
        if mismatch.scope is not self._pairing.scopes[0]:
            which += f", in {mismatch.scope.name}"
        counters = ", ".join(f"{name} = {value}" for name, value in self._counters(mismatch.where))
        return which + f", with {counters}" * bool(counters)

    def _counters(self, where: Where | None) -> Iterator[tuple[str, Any]]:
        """Yield each running loop's counter, or the number of its pass, the outermost first."""
        loops = []
        while where:
            loops.append(where)
            where = where.outer
        for loop in loops[::-1]:
            site, value = loop.start.site, loop.counter
            if site.name and isinstance(value, float | int):
                yield site.name, _for_json(value)
            elif loop.passes:
                yield f"pass of line {site.line}", loop.passes

    def _circumstances(self, root: Mismatch, shown: Mismatch) -> Iterator[str]:
        python, (_, event), spot = self._outlines[PYTHON], shown.events, root.spots[PYTHON]
        line = python.line(spot[0], spot[1]) if spot and not shown.is_result else Line()
        if shown is not root:
            yield f"these loops make {_passes(root)}"
        elif event and event.changed_by:
            site = python.sites[event.changed_by]
            yield (
                f"in Python it is an alias or a view of {site.name}, which"
                f" {spot_text(python, python.place(site))} changes in place; Octave copies, so add"
                " .copy()"
            )
        elif shown.is_branch:
            yield "only one side assigns it here: the two take different branches"
        if root.role == APART:
            yield "it is one apart as an index would be, but Python computes with it"
        for each in shown.remarks:
            if each.gap.kind == PASSES:
                yield f"the loops at {self._spots(each)} made {_passes(each)}"
                continue
            name = each.name if each.spots[0] else f"the argument {each.name} of {each.scope.name}"
            yield "{} is {} in Octave, and {} in Python".format(name, *_texts(each))
        octave, ours = shown.scope.variables
        if shown is root and shown.gap.kind == VALUE and not self._apart(octave[shown.name]):
            for name in line.operands:
                word = re.escape(name)
                is_allowed_for = re.search(rf"\b{word}\s*\+\s*1\b|\blen\({word}\)", line.text)
                if name in ours and "" in self._apart(ours[name]) and not is_allowed_for:
                    yield f"it reads {name}, which counts from 1 in Octave and from 0 in Python"

    def _apart(self, variable: Paired) -> set[str]:
        agreements = self._tallies.get(variable, Tally()).agreements.values()
        return {name for each in agreements for name in each.apart}

    def _paired(self) -> Iterator[tuple[Scope, Paired]]:
        for scope in self._pairing.scopes:
            variables = (variable for side in scope.variables for variable in side.values())
            yield from ((scope, variable) for variable in dict.fromkeys(variables))

    def _label(self, scope: Scope, name: str) -> str:
        return name if scope is self._pairing.scopes[0] else f"{scope.name}.{name}"

    def indices(self) -> list[str]:
        return [
            self._label(scope, variable.names[OCTAVE] + path)
            for scope, variable in self._paired()
            for path in sorted(self._apart(variable))
        ]

    def largest_ulps(self) -> int | None:
        found = (a.largest_ulps for t in self._tallies.values() for a in t.agreements.values())
        return max((each for each in found if each is not None), default=None)

    def variables(self) -> Iterator[Variable]:
        """Yield every variable, the fields that were left out, and the functions of one side."""
        counts = self._walk.readers[OCTAVE].counts
        idle = [
            scope
            for scope in self._pairing.scopes[1:]
            if not any(map(counts.get, scope.variables[OCTAVE].values()))
        ]
        reason = "functions that Octave " + ("never called" if self._is_whole else "had not called")
        yield from (Variable(function=scope.name, variable="", reason=reason) for scope in idle)
        for scope, variable in (pair for pair in self._paired() if pair[0] not in idle):
            tally, name = self._tallies.get(variable, Tally()), max(variable.names, key=bool)
            assigned = max(counts[variable], tally.compared)
            is_short = not tally.compared or (tally.compared < assigned and self._is_whole)
            yield Variable(
                function=scope.name,
                variable=name,
                compared=tally.compared,
                assigned=assigned,
                returned=tally.is_returned,
                reason=self._reason(scope, variable, tally) if is_short else "",
            )
            fields = {k: v for each in tally.agreements.values() for k, v in each.left_out.items()}
            for path, reason in fields.items():
                yield Variable(function=scope.name, variable=name + path, reason=reason)
        for side, outline in enumerate(self._outlines):
            paired = {place.site.function for place in self._pairing.places[side].values()}
            for number, function in enumerate(outline.functions):
                if number not in paired and not function.is_script:
                    reason = f"functions with no partner in {SIDES[1 - side].title()}"
                    yield Variable(function=function.name, variable="", reason=reason)

    def _reason(self, scope: Scope, variable: Paired, tally: Tally) -> str:
        counts = [reader.counts[variable] for reader in self._walk.readers]
        if variable.ignored:
            return variable.ignored
        if tally.reason == CLOCK:
            return CLOCK
        if tally.compared and not variable.is_shared:
            return "seen in Python only as it is returned"
        if not all(variable.names):
            return f"only in {'Octave' if variable.names[OCTAVE] else 'Python'}"
        if not self._is_whole and not tally.reason:
            return "not reached before the difference"
        if not any(counts):
            return "never assigned"
        if scope in self._walk.unmatched and not tally.reason:
            return "in calls that the other side does not make on the same arguments"
        return tally.reason or "assigned a different number of times"

    def notes(self) -> Iterator[str]:
        """Yield what was let pass, though it may be wrong."""
        for mismatch in self._walk.uneven.values():
            yield f"the loops at {self._spots(mismatch)} made {_passes(mismatch)}"
        for scope, variable in self._paired():
            tally, name = self._tallies.get(variable, Tally()), variable.names[OCTAVE]
            if any(each.is_turned for each in tally.agreements.values()):
                yield f"{self._label(scope, name)} is transposed in Python, and was compared so"
            if tally.doubt:
                octave, python = _texts(tally.doubt)
                yield (
                    f"{self._label(scope, name)} was once {octave} in Octave and {python} in Python"
                    f" ({self._spots(tally.doubt)}); the two do not assign it in step, and nothing"
                    " that was compared came out differently"
                )

    def _spots(self, mismatch: Mismatch) -> str:
        pairs = zip(self._outlines, mismatch.spots, strict=True)
        return " and ".join(spot_text(outline, spot) for outline, spot in pairs if spot)


def _passes(mismatch: Mismatch) -> str:
    return "{} passes in Octave and {} in Python".format(*mismatch.gap.values)


def _texts(mismatch: Mismatch) -> list[str]:
    gap = mismatch.gap
    if gap.kind != VALUE:
        return list(map(str, gap.values))
    return [describe(each) if isinstance(each, str) else number_text(each) for each in gap.values]


def _for_json(value: Any) -> Any:
    if isinstance(value, complex):
        return [value.real, value.imag]
    is_whole = isinstance(value, float) and value.is_integer() and 0 < abs(value) < 2**53
    return int(value) if is_whole else value


def _ordinal(number: int) -> str:
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"
