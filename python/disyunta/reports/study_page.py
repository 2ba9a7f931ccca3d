"""The page of a study."""

import math
import os
from typing import NamedTuple

import numpy as np

from disyunta.reports import study_tables
from disyunta.reports.convergence import Goal, Series, convergence_picture
from disyunta.reports.distributions import printed_picture
from disyunta.reports.drawing import Picture
from disyunta.reports.page import write_page
from disyunta.reports.space import Best, Cloud, space_picture
from disyunta.reports.tables import Table
from disyunta.study.analysis import Analysis
from disyunta.study.appendix import MUTATIONS
from disyunta.study.plan import Setting
from disyunta.support.text import counted
from disyunta.thesis.options import CHOICES, Options

_MAX_SERIES = 6
_MAX_FAILURES = 20


class _Section(NamedTuple):
    """One problem. ``folded`` is a table that the reader may open."""

    name: str
    pictures: list[Picture]
    table: Table
    folded: Table | None
    source: str


def write_study_page(path: str | os.PathLike[str], analysis: Analysis) -> None:
    """Write the comparisons, then a section for each problem."""
    study, failures = analysis.study, analysis.failures
    failed = [[str(number), error] for number, error in failures.items()][:_MAX_FAILURES]
    write_page(
        path,
        "study.html",
        command="study",
        name="The thesis's appendices, rerun"
        if study.appendix
        else ", ".join(subject.label for subject in study.subjects),
        verdict=f"{counted(len(failures), 'run')} failed"
        if failures
        else counted(study.size, "run"),
        good=not failures,
        facts=study_tables.facts(analysis),
        definitions=study_tables.definitions(analysis),
        comparisons=study_tables.comparison_tables(analysis),
        method=study_tables.comparison_method(analysis),
        sections=[_section(analysis, problem) for problem in range(len(study.subjects))],
        failures=Table("The first failed runs", ["run", "error"], failed, labels=2),
        appendix=study.appendix,
    )


def _section(analysis: Analysis, problem: int) -> _Section:
    subject = analysis.study.subjects[problem]
    pictures = [*_answers(analysis, problem), *_convergence(analysis, problem)]
    settings = study_tables.settings_table(analysis, problem)
    if not analysis.study.appendix:
        return _Section(subject.label, pictures, settings, None, subject.text)
    pictures.append(printed_picture(analysis, problem))
    printed = study_tables.printed_table(analysis, problem)
    return _Section(subject.label, pictures, printed, settings, subject.text)


def _answers(analysis: Analysis, problem: int) -> list[Picture]:
    study = analysis.study
    losses = analysis.losses.table[study.places(problem)].ravel()
    numbers = [number for place in study.places(problem) for number in study.numbers(place)]
    if np.isnan(losses).all():
        return []
    clouds = []
    kinds = (("feasible", "feasible answers"), ("no-feasible-point", "infeasible answers"))
    for status, label in kinds:
        if points := [analysis.rows[n].x for n in numbers if analysis.rows[n].status == status]:
            clouds.append(Cloud(label, np.array(points).T, faint=status != "feasible"))
    top = analysis.rows[min(numbers, key=lambda n: _standing(analysis, problem, n))]
    best = Best(top.x, top.status == "feasible", {})
    drawn = space_picture(study.subjects[problem].model, clouds, best)
    return [drawn._replace(caption=f"Where the runs ended. {drawn.caption}")]


def _standing(analysis: Analysis, problem: int, number: int) -> tuple[int, float]:
    row = analysis.rows[number]
    if row.status == "feasible" and row.objective is not None:
        return 0, analysis.losses.signs[problem] * row.objective
    return (2 if row.status == "failed" else 1), row.max_violation


def _convergence(analysis: Analysis, problem: int) -> list[Picture]:
    study, subject = analysis.study, analysis.study.subjects[problem]
    places, named, which = study.places(problem), study.varied(), ""
    if study.appendix:
        named = ["survival", "mutation"]
        shown = [Options(survival=s, mutation=m) for m in MUTATIONS for s in CHOICES["survival"]]
        places = [study.settings.index(Setting(problem, options)) for options in shown]
        which = f" The population is {Options().population}."
    elif len(places) > _MAX_SERIES:
        which = f" These are the {_MAX_SERIES} settings of {len(places):,} with the best medians."
        places = sorted(sorted(places, key=lambda place: _median(analysis, place))[:_MAX_SERIES])
    series = [
        Series(
            study_tables.described(study.settings[place].options, named),
            [analysis.curves[n] for n in study.numbers(place) if n in analysis.curves],
            study.settings[place].options.generations,
        )
        for place in places
    ]
    if not any(each.curves for each in series):
        return []
    drawn = convergence_picture(series, Goal(subject.model.maximize, subject.reference))
    return [drawn._replace(caption=drawn.caption + which * bool(drawn.source))]


def _median(analysis: Analysis, place: int) -> float:
    median = analysis.summaries[place].median
    sign = analysis.losses.signs[analysis.study.settings[place].problem]
    return math.inf if median is None else sign * median
