"""The pages of ``run`` and ``solve``."""

import os
from dataclasses import replace

import numpy as np

from disyunta.analysis.prices import MEANING, binding, price_text
from disyunta.engines.run import TURNED_ROUND
from disyunta.errors import InputError
from disyunta.model.files.writing import problem_text
from disyunta.model.results import summary
from disyunta.model.results.recheck import recheck
from disyunta.model.results.result import Origin, Result, RunResult
from disyunta.model.results.result import facts as result_facts
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.printer import expression_text, number_text
from disyunta.reports.bounds import bounds_picture
from disyunta.reports.convergence import Goal, Series, convergence_picture
from disyunta.reports.drawing import Picture
from disyunta.reports.page import write_page
from disyunta.reports.space import Best, Cloud, space_picture
from disyunta.reports.tables import Table
from disyunta.study.recording import Recording, record
from disyunta.support.text import clipped

_MAX_VIOLATIONS = 20
_MAX_PRICES = 500
_Path = str | os.PathLike[str]


def write_result_page(path: _Path, result: Result, origin: Origin) -> None:
    """Write the page of a result. A run is replayed for its pictures."""
    if isinstance(result, RunResult):
        write_run_page(path, origin, _replayed(result, origin))
    else:
        pictures = _solve_pictures(result, origin)
        _write(path, "solve", origin, result, pictures, *_binding(result, origin.model))


def write_run_page(path: _Path, origin: Origin, recording: Recording) -> None:
    """Write the page of a run of the thesis method."""
    model, result = origin.model, recording.result
    pictures = _space(model, populations(recording), result)
    if recording.curve:
        series = Series("", [recording.curve], result.generations)
        pictures.append(convergence_picture([series], Goal(model.maximize, origin.reference)))
    values = [(name.replace("_", "-"), str(v)) for name, v in origin.options._asdict().items()]
    options = Table("Options", ["option", "value"], values)
    warning = TURNED_ROUND if result.turned_round else ""
    _write(path, "run", origin, result, pictures, options, warning=warning)


def _replayed(result: RunResult, origin: Origin) -> Recording:
    """Watch the run again, unless that would call the user's functions, which may be costly."""
    if origin.model.has_functions:
        return Recording(result)
    options = origin.options._replace(generations=result.generations)
    replay = record(origin.model, options, "python")
    same = replace(replay.result, engine=result.engine, seconds=result.seconds) == result
    return replay._replace(result=result) if same else Recording(result)


def _solve_pictures(result: Result, origin: Origin) -> list[Picture]:
    model = origin.model
    steps = [step for step in origin.steps if step.seconds <= result.seconds]
    earlier = [step.x for step in steps[:-1]]
    clouds = [Cloud("earlier best points", np.array(earlier).T)] if earlier else []
    pictures = _space(model, clouds, result) if result.x else []
    curve = [(each.seconds, each.objective) for each in steps if each.objective is not None]
    if result.feasible and result.objective is not None:
        curve.append((result.seconds, result.objective))
    bounds = _bounds(result, origin)
    levels = {f"{value:.5g}" for _, value in curve + bounds}
    if bounds and len(levels) > (1 if curve else 0):
        pictures.append(bounds_picture(curve, bounds, origin.reference))
    elif earlier:  # or the chart would hold one dot
        goal = Goal(model.maximize, origin.reference, "seconds")
        pictures.append(convergence_picture([Series("", [curve], result.seconds)], goal))
    return pictures


def _bounds(result: Result, origin: Origin) -> list[tuple[float, float]]:
    """Return when the bound moved, and to what. One that a later point has beaten is none."""
    if (last := getattr(result, "bound", None)) is None:
        return []
    sign = -1 if origin.model.maximize else 1
    kept = [(t, b) for t, b in origin.bounds if t <= result.seconds and sign * (last - b) >= 0]
    return [*kept, (result.seconds, last)]


def _binding(result: Result, model: Model) -> list[Table]:
    if model.has_functions:  # which may be costly to call
        return []
    try:
        prices, count = binding(result, model, _MAX_PRICES)
    except InputError:
        return []
    rows = [[clipped(name, 200), price_text(each)] for name, each in prices.items()]
    notes = [MEANING, *[f"The first {_MAX_PRICES} of {count:,}."] * (count > _MAX_PRICES)]
    return [Table("Binding constraints", ["constraint", "price"], rows, notes=notes)]


def _space(model: Model, clouds: list[Cloud], result: Result) -> list[Picture]:
    """Return the picture of where the points lie, unless it would hold one dot."""
    if len(model.variables) == 1 and not clouds:
        return []
    return [space_picture(model, clouds, Best.of(model, result))]


def populations(recording: Recording) -> list[Cloud]:
    """Return the first and the last population of a run."""
    if recording.first is None or recording.last is None:
        return []
    first = Cloud("first population", recording.first.x, faint=True)
    return [first, Cloud("last population", recording.last.x)]


def _write(
    path: _Path,
    command: str,
    origin: Origin,
    result: Result,
    pictures: list[Picture],
    *more: Table,
    warning: str = "",
) -> None:
    model = origin.model
    sense = "maximised" if model.maximize else "minimised"
    facts = [(f"objective, {sense}", summary.figure(result.objective))]
    if origin.reference is not None:
        facts.append(("reference", summary.figure(origin.reference)))
    listings = _violations(model, result) or [
        Table(title.capitalize(), header, lines) for title, header, lines, _ in result._listings()
    ]
    try:
        source = problem_text(model, origin.reference)
    except InputError:  # a file cannot hold every problem that Python can build
        source = ""
    write_page(
        path,
        "result.html",
        command=command,
        name=model.name,
        verdict=result.status,
        good=result.feasible,
        warning=warning,
        facts=facts + result_facts(result),
        pictures=pictures,
        tables=[table for table in (*_answer(model, result), *listings, *more) if table.rows],
        source=source,
    )


def _answer(model: Model, result: Result) -> list[Table]:
    variables = [
        [v.name, v.kind, *map(number_text, (v.lower, v.upper)), summary.figure(result.x[v.name])]
        for v in model.variables
        if v.name in result.x
    ]
    selected = [
        [disjunction, name, expression_text(model.disjuncts[model.places[name][1]].cost)]
        for disjunction, name in result.selected.items()
    ]
    return [
        Table("Variables", ["name", "type", "lower", "upper", "value"], variables, labels=2),
        Table("Selected", ["disjunction", "disjunct", "cost"], selected, labels=2),
    ]


def _violations(model: Model, result: Result) -> list[Table]:
    if result.feasible or not result.x or len(result.selected) < len(model.disjunctions):
        return []
    selection = [model.places[result.selected[each.name]][1] for each in model.disjunctions]
    found = recheck(model, Best.of(model, result).x, selection).violations
    rows = [[each.what, f"{each.amount:.3g}"] for each in found[:_MAX_VIOLATIONS]]
    notes = [f"The worst {len(rows)} of {len(found):,}."] if len(found) > len(rows) else []
    return [
        Table(
            "What the closest point violates", ["constraint", "relative excess"], rows, notes=notes
        )
    ]
