"""Which functions, variables and loops of the two outlines belong together.

The paired loops cut a function's source into stretches, which are numbered alike on both sides.
Where both runs reach the end of a stretch, what they assigned in it can be compared.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from disyunta.errors import InputError, suggestion
from disyunta_crossval.compare.matching.agreement import folded
from disyunta_crossval.compare.runs.outline import (
    COUNTER,
    END,
    PARAMETER,
    START,
    UPDATE,
    VALUES,
    Outline,
    Site,
)

OCTAVE, PYTHON = 0, 1
_WORD = re.compile(r"\w+|[-+*/<>]")
IGNORED, CLOCK = "ignored", "read from the clock"


@dataclass(frozen=True, eq=False)
class Loop:
    """A pair of loops: the stretches ``first`` to ``last``, and each side's start and end site."""

    first: int
    last: int
    outer: "Loop | None"
    starts: tuple[Site, Site]
    ends: tuple[Site, Site]

    def holds(self, stretch: float) -> bool:
        return self.first <= stretch <= self.last


@dataclass(eq=False)
class Variable:
    """A variable by its name on each side, which is "" on a side that does not assign it."""

    names: tuple[str, str]
    places: tuple[list["Place"], list["Place"]] = field(default_factory=lambda: ([], []))
    ignored: str = ""
    """Why it is left out, if it is."""

    @cached_property
    def is_shared(self) -> bool:
        return all(self.names) and not self.ignored

    @cached_property
    def is_updated(self) -> bool:
        return any(place.site.kind == UPDATE for places in self.places for place in places)

    @cached_property
    def is_twin(self) -> bool:
        """Whether the two assign it statement for statement, so that it should never differ."""
        octave, python = (
            [(p.stretch, p.site.kind, len(p.site.guards), p.is_loose) for p in places]
            for places in self.places
        )
        return octave == python and not any(is_loose for *_, is_loose in octave)

    def is_ripe(self, stretch: float, loop: Loop | None, is_over: bool) -> bool:
        """Whether both sides have done the same work on it when a stretch of ``loop`` ends.

        They have not if one has still to assign, in a later stretch or pass, what the other has
        assigned already. ``is_over`` says that the loop ends with the stretch.
        """
        octave, python = (
            sorted({p.stretch for p in places if not loop or loop.holds(p.stretch)})
            for places in self.places
        )
        if octave and python:
            done = sum(each <= stretch for each in octave)
            return max(*octave, *python) <= stretch or octave[: done + 1] == python[: done + 1]
        if not loop or ((octave or python) and not is_over):
            return False
        return self.is_ripe(stretch, loop.outer, False)


@dataclass(eq=False)
class Scope:
    """A pair of functions, by their number in each outline."""

    name: str
    functions: tuple[int, int]
    variables: tuple[dict[str, Variable], dict[str, Variable]]
    loops: list[Loop] = field(default_factory=list)


class Place(NamedTuple):
    """A site in a scope. ``is_loose`` if the innermost loop around it has no partner."""

    site: Site
    number: int
    scope: Scope
    stretch: int
    variable: Variable | None
    loop: Loop | None
    is_loose: bool


class Pairing:
    """``places`` has each side's sites that belong to a scope, by their numbers.

    The first scope is the main one. Besides its two functions it has the scripts that Octave's
    runs, and the Python module, entry and ``__init__`` around the function that does the work.
    """

    def __init__(
        self,
        outlines: tuple[Outline, Outline],
        pairs: Mapping[str, str],
        ignored: Collection[str],
        clocks: Set[str],
    ) -> None:
        self.clocks = clocks
        self.outlines, self._pairs, self._ignored = outlines, pairs, ignored
        self._check_names()
        self._sites: tuple[dict[int, list[int]], dict[int, list[int]]] = ({}, {})
        for side, outline in enumerate(outlines):
            for number, site in enumerate(outline.sites):
                self._sites[side].setdefault(site.function, []).append(number)
        self.places: tuple[dict[int, Place], dict[int, Place]] = ({}, {})
        self.scopes: list[Scope] = []
        octave, python = outlines
        partners = self._functions()
        free = [k for k in range(len(python.functions)) if k not in partners.values()]
        free = [k for k in free if not (k and python.functions[k].is_script)]
        once = [k for k in free if not k or _is_called_once(python, python.functions[k].name)]
        main = max([python.entry, *once], key=lambda k: self._likeness(octave.entry, k))
        around = [
            k for k in free if k in (0, python.entry) or python.functions[k].name == "__init__"
        ]
        scripts = [k for k, function in enumerate(octave.functions) if function.is_script]
        self._add((octave.entry, main), (scripts, around))
        for pair in partners.items():
            self._add(pair, ([], []))

    def _check_names(self) -> None:
        octave, python = (
            outline.names()
            | {output for function in outline.functions for output in function.outputs}
            | {word for lines in outline.lines for line in lines.values() for word in line.reads}
            for outline in self.outlines
        )
        wanted = [(name, octave, "Octave") for name in self._pairs]
        wanted += [(name, python, "Python") for name in self._pairs.values()]
        wanted += [(name, octave | python, "either") for name in self._ignored]
        for name, known, side in wanted:
            if not known.issuperset(name.split(".")):
                hint = suggestion(name.rpartition(".")[2], known - {""})
                program = "neither program has a" if side == "either" else f"{side} has no"
                raise InputError(f"{program} variable or function {name}{hint}")

    def _names(self, side: int, functions: Iterable[int]) -> list[str]:
        numbers = (number for k in functions for number in self._sites[side].get(k, ()))
        sites = (self.outlines[side].sites[number] for number in numbers)
        return list(dict.fromkeys(site.name for site in sites if site.kind in VALUES))

    def _partners(self, octave: list[str], python: list[str], function: str = "") -> dict[str, str]:
        """Pair names as told, then as they are spelt, then whatever their case and underscores."""
        told = {n: self._pairs.get(f"{function}.{n}", self._pairs.get(n)) for n in octave}
        found = {name: other for name, other in told.items() if other and other in python}
        found |= {n: n for n in octave if n in python and n not in (*found, *found.values())}
        lone = [name for name in python if name not in found.values()]
        counts = Counter(folded(name) for name in (*octave, *python))
        spelt = {folded(name): name for name in lone if len(name) > 2 and counts[folded(name)] == 2}
        return found | {
            n: spelt[folded(n)] for n in octave if n not in found and folded(n) in spelt
        }

    def _likeness(self, octave: int, python: int) -> int:
        names = self._names(OCTAVE, [octave]), self._names(PYTHON, [python])
        shared = len(self._partners(*names, self.outlines[OCTAVE].functions[octave].name))
        functions = self.outlines[OCTAVE].functions[octave], self.outlines[PYTHON].functions[python]
        if self._pairs.get(functions[0].name) == functions[1].name:
            return 10**6
        return 2 * shared + 1 if python == self.outlines[PYTHON].entry else shared

    def _functions(self) -> dict[int, int]:
        octave, python = (
            {k: f.name for k, f in enumerate(each.functions) if not f.is_script and k != each.entry}
            for each in self.outlines
        )
        names = self._partners([*set(octave.values())], [*set(python.values())])
        found: dict[int, int] = {}
        for number, name in octave.items():
            same = [k for k in python if python[k] == names.get(name) and k not in found.values()]
            if same and name not in self._ignored:
                found[number] = max(same, key=lambda k: self._likeness(number, k))
        return found

    def _add(self, functions: tuple[int, int], others: tuple[list[int], list[int]]) -> None:
        name = self.outlines[OCTAVE].functions[functions[0]].name
        members = [list(dict.fromkeys([functions[s], *others[s]])) for s in (OCTAVE, PYTHON)]
        octave, python = (self._names(side, members[side]) for side in (OCTAVE, PYTHON))
        partners = self._partners(octave, python, name)
        pairs = [(each, partners.get(each, "")) for each in octave]
        pairs += [("", each) for each in python if each not in partners.values()]
        outline = self.outlines[PYTHON]
        sites = (site for k in members[PYTHON] for _, site in self.sites(PYTHON, k))
        timed = self.clocks & {
            site.name for site in sites if self.clocks & {*outline.line(*outline.place(site)).reads}
        }
        scope = Scope(name, functions, ({}, {}))
        for names in pairs:
            variable = Variable(names, ignored=IGNORED * any(self.ignores(name, n) for n in names))
            if names[PYTHON] in timed:
                variable.ignored = CLOCK
            for side in (side for side in (OCTAVE, PYTHON) if names[side]):
                scope.variables[side][names[side]] = variable
        starts = _Loops(self, scope).paired()
        for side in (OCTAVE, PYTHON):
            for function in members[side]:
                self._place(scope, side, function, [pair[side] for pair in starts])
        self.scopes.append(scope)

    def ignores(self, function: str, name: str) -> bool:
        return name in self._ignored or f"{function}.{name}" in self._ignored

    def sites(self, side: int, function: int) -> list[tuple[int, Site]]:
        return [(k, self.outlines[side].sites[k]) for k in self._sites[side].get(function, ())]

    def _place(self, scope: Scope, side: int, function: int, starts: list[int]) -> None:
        loops = dict(zip(starts, scope.loops, strict=True))
        stretch, own = 0, self._names(side, [scope.functions[side]])
        for number, site in self.sites(side, function):
            is_own = function == scope.functions[side]
            if not is_own and (site.kind not in VALUES or site.kind == PARAMETER):
                continue
            if not is_own and (side, function) == (PYTHON, 0) and site.name in own:
                continue  # as in x = main()
            is_loose = bool(site.loops) and site.loops[-1] not in loops
            stretch += site.kind in (START, END) and not is_loose
            variable = scope.variables[side].get(site.name) if site.kind in VALUES else None
            loop = next((loops[k] for k in site.loops[::-1] if k in loops), None)
            place = Place(site, number, scope, stretch, variable, loop, is_loose)
            self.places[side][number] = place
            if variable:
                variable.places[side].append(place)


def _is_called_once(outline: Outline, name: str) -> bool:
    """Whether one statement mentions a name, and that in no loop."""
    found = {
        line.text: (file, number)
        for file, lines in enumerate(outline.lines)
        for number, line in lines.items()
        if name in line.reads
    }
    ends = [site for site in outline.sites if site.kind == END]
    loops = [(outline.place(outline.sites[end.loops[-1]]), outline.place(end)) for end in ends]
    return len(found) == 1 and not any(a <= at <= b for at in found.values() for a, b in loops)


class _Body(NamedTuple):
    """What a loop assigns. It ``is_nest`` if it assigns shared variables only in inner loops."""

    counter: Variable | None
    counters: set[Variable]
    shared: set[Variable]
    is_nest: bool
    words: set[str]


class _Loops:
    """Pairs two functions' loops in their order and nesting, by the variables that they assign."""

    def __init__(self, pairing: Pairing, scope: Scope) -> None:
        self._scope, self._outlines = scope, pairing.outlines
        self._sites = [dict(pairing.sites(side, scope.functions[side])) for side in (0, 1)]
        self._best = cache(self._best_of)

    def paired(self) -> list[tuple[int, int]]:
        """Return the pairs of start sites in their order, and enter them in the scope."""
        pairs = self._best(self._inner(OCTAVE, None), self._inner(PYTHON, None))[1]
        ends = [{s.loops[-1]: k for k, s in each.items() if s.kind == END} for each in self._sites]
        borders = sorted(k for start, _ in pairs for k in (start, ends[0][start]))
        made: dict[int, Loop] = {}
        for a, b in pairs:
            first, second = self._sites
            outer = next((made[k] for k in first[a].loops[::-1] if k in made), None)
            stretches = borders.index(a) + 1, borders.index(ends[0][a])
            last = first[ends[0][a]], second[ends[1][b]]
            made[a] = Loop(*stretches, outer, (first[a], second[b]), last)
        self._scope.loops = list(made.values())
        return pairs

    def _inner(self, side: int, loop: int | None) -> tuple[int, ...]:
        sites = self._sites[side].items()
        return tuple(k for k, s in sites if s.kind == START and (None, *s.loops)[-2] == loop)

    def _best_of(
        self, a: tuple[int, ...], b: tuple[int, ...]
    ) -> tuple[float, list[tuple[int, int]]]:
        """Return the best score and pairs of two rows of loops. Only partners' insides pair."""
        if not a or not b:
            return 0.0, []
        inner = self._inner(OCTAVE, a[0]), self._inner(PYTHON, b[0])
        choices = []
        if likeness := self._likeness(a[0], b[0]):
            inside, after = self._best(*inner), self._best(a[1:], b[1:])
            score = likeness + inside[0] + after[0]
            choices.append((score, [(a[0], b[0]), *inside[1], *after[1]]))
        choices += [self._best(a[1:], b), self._best(a, b[1:])]
        return max(choices, key=lambda choice: choice[0])

    def _likeness(self, *starts: int) -> float:
        """Return 0 for loops that cannot be partners."""
        a, b = (self._body(side, start) for side, start in enumerate(starts))
        has_same_counter = a.counter is b.counter is not None
        if not has_same_counter and (a.counter in b.counters or b.counter in a.counters):
            return 0.0
        if not has_same_counter and a.is_nest != b.is_nest and a.counter and b.counter:
            return 0.0  # which loop of the nest became an array statement cannot be told
        if not (either := a.shared | b.shared):
            return 0.1 * has_same_counter
        both = len(a.shared & b.shared)
        # Their words decide between loops that assign the same variables.
        words = len(a.words & b.words) / len(a.words | b.words)
        return both and both / len(either) + 0.5 * has_same_counter + 0.3 * words

    def _body(self, side: int, start: int) -> _Body:
        variables, sites = self._scope.variables[side], self._sites[side]
        outline = self._outlines[side]
        inside = [s for s in sites.values() if start in s.loops and s.kind in VALUES]
        shared = [s for s in inside if s.kind != COUNTER and all(variables[s.name].names)]
        return _Body(
            variables.get(sites[start].name),
            {variables[s.name] for s in inside if s.kind == COUNTER},
            {variables[s.name] for s in shared},
            bool(shared) and all(s.loops[-1] != start for s in shared),
            {"", *(w for s in inside for w in _WORD.findall(outline.line(*outline.place(s)).text))},
        )
