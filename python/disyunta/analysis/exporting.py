"""A linear problem as an LP or MPS file, which other solvers read."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from math import inf
from time import perf_counter

import numpy as np

from disyunta.analysis.linear_form import Line, LinearForm
from disyunta.errors import InputError, warn
from disyunta.model.trees.frozen import Model
from disyunta.solver.backends import highs_lp
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.exact.ranges import tightened
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.program import Program
from disyunta.solver.propagation.propagator import Propagator
from disyunta.support import checks
from disyunta.support.storage import check_writable, write_file
from disyunta.support.text import clipped, one_line

FORMS = ("bigm", "hull")
_WIDE = 1e5  # times a solver's tolerance on whole numbers, a tenth of a unit
_SEEN = (1e-9, 1e15)  # the sizes of the coefficients that HiGHS and SCIP take as they are
_LONGEST = 200  # of a name; readers take 255 characters
# What a reader takes for a number, or for a word of either format.
_MISREAD = re.compile(
    r"[\d.(),]|inf|nan|e\d|(m(in|ax)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|free|bin(ary|aries)?"
    r"|gen(erals?)?|int(egers?)?|semis?|sos[12]?|end(ata)?|lazy|user|obj(sense|name)?|name|rows|columns"
    r"|rhs(_v)?|range(s)?|marker|q(section|matrix|cmatrix)|quadobj|csection|indicators|sets"
    r"|delayedrows|modelcuts|usercuts|gencons|pwl(obj|nam|con))$",
    re.IGNORECASE,
)


def write_linear(path: str | os.PathLike[str], model: Model, method: str) -> None:
    """Write the ``bigm`` or ``hull`` form, in the format that the ending of ``path`` names."""
    checks.one_of("method", method, FORMS)
    check_writable(path)
    ending = os.path.splitext(path)[1].lower()
    budget = Budget(model, Limits(perf_counter()))
    program = lower_model(model, budget.call)
    if program.atoms or program.steps:
        raise InputError(
            f"{model.name} is nonlinear, and an {ending[1:].upper()} file holds only a linear"
            " problem; disyunta.to_pyomo gives a Pyomo model, which can write other formats"
        )
    form = LinearForm(model, program, _ranges(model, program, budget), method == "hull")
    _review(form)
    used = {j for line in form.lines for j, _ in line.terms}
    kept = [
        j
        for j, each in enumerate(form.columns)
        if j in used or each.price or j < len(model.variables)
    ]
    columns, place = [form.columns[j] for j in kept], {j: new for new, j in enumerate(kept)}
    lines = sorted(
        form.lines, key=lambda line: line.source is None
    )  # the user's get their names first
    wanted = [each.name for each in columns], [line.name for line in lines]
    names = file_names(wanted[0]), file_names(wanted[1])
    _, lower, upper, whole, prices = map(np.array, zip(*columns, strict=True))
    rows = [(tuple((place[j], a) for j, a in each.terms), each.lower, each.upper) for each in lines]
    solver = highs_lp.loaded(prices, lower, upper, rows)
    constant = program.sign * program.objective.constant
    text = highs_lp.text(solver, ending, whole, names, constant, maximize=model.maximize)
    notes = [f"{model.name}, in {method} form, from disyunta. A disjunct is a binary variable."]
    own = {*model.columns, *model.places, *model.row_numbers, *(name for name, _ in model.rules)}
    pairs = zip(names[0] + names[1], wanted[0] + wanted[1], strict=True)
    notes += [f"{new} stands for {old}" for new, old in pairs if new != old and old in own]
    mark = "\\" if ending == ".lp" else "*"
    write_file(path, "".join(f"{mark} {clipped(one_line(note), 250)}\n" for note in notes) + text)


def file_names(wanted: Sequence[str]) -> list[str]:
    """Return distinct names that both formats can hold. One that needs no change keeps itself.

    >>> file_names(["cap[San Luis,Torreón]", "a b", "a_b", "free", "2nd"])
    ['cap(San_Luis,Torreon)', 'a_b_2', 'a_b', '_free', '_2nd']
    """
    names = list(map(_plain, wanted))
    repeats: dict[str, int] = {}
    for i in sorted(range(len(names)), key=lambda i: names[i] != wanted[i]):
        stem = names[i]
        while names[i] in repeats:
            repeats[stem] += 1
            names[i] = f"{stem}_{repeats[stem]}"
        repeats[names[i]] = 1
    return names


def _plain(name: str) -> str:
    if not name.isascii():
        letters = [c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)]
        name = "".join(f"u{ord(c):04x}" if c.isalnum() and not c.isascii() else c for c in letters)
    name = re.sub(r"[^\w(),.]", "_", name.replace("[", "(").replace("]", ")"), flags=re.ASCII)
    return ("_" + name if _MISREAD.match(name) or not name else name)[:_LONGEST]


def _ranges(model: Model, program: Program, budget: Budget) -> list[tuple[float, float]]:
    """Return each variable's bounds, narrowed by the constraints if any M depends on them."""
    lower, upper = program.lower, program.upper
    if program.spans:
        with np.errstate(all="ignore"):
            root = tightened(Propagator.of(model, program, budget), inf, _WIDE)
        lower, upper = (side.tolist() for side in root.bounds())
    return list(zip(lower, upper, strict=True))[: program.variables]


def _review(form: LinearForm) -> None:
    """Refuse a form that lacks a line, and warn of numbers that a reader will mistake."""
    if loose := [line for m, line in form.big_ms if m == inf]:
        names = _some(name for line in loose for name in form.unbounded_in(line))
        raise InputError(
            f"{loose[0].name} holds only in its disjunct, which a file can state only with finite"
            f" bounds, and the constraints imply none for {names}; declare them"
        )
    if wide := [line.name for m, line in form.big_ms if m > _WIDE * _unit(line)]:
        warn(
            f"wide bounds give {_some(wide)} an M so large that a solver's tolerance on whole"
            " numbers may let a wrong answer through; declare tighter bounds"
        )
    least, most = _SEEN
    if odd := [
        n for n, terms, *_ in form.lines if any(not least < abs(a) < most for _, a in terms)
    ]:
        warn(
            f"{_some(odd)} has a coefficient outside {least:g} to {most:g}, which a solver may drop"
            " or refuse; state the problem in other units"
        )


def _unit(line: Line) -> float:
    """Return the size of what matters in a line: its limit, or else its coefficients."""
    limit = min(abs(line.lower), abs(line.upper))
    return max([limit, *(abs(a) for _, a in line.terms)])


def _some(names: Iterable[str]) -> str:
    first, *others = dict.fromkeys(names)
    return ", ".join([first, *others[:2]]) + (f" and {len(others) - 2} more" * (len(others) > 2))
