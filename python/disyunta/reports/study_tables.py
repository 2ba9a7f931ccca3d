"""The tables of a study."""

from collections.abc import Iterable, Sequence
from typing import Any

from disyunta.reports.tables import Table
from disyunta.study.analysis import Analysis, Rerun
from disyunta.study.appendix import MUTATIONS, Printed
from disyunta.study.comparison import LEVEL, METHOD, Comparison
from disyunta.study.plan import OPTIONS
from disyunta.study.summary import SUCCESS, Summary
from disyunta.support.text import counted
from disyunta.thesis.options import Options

_NO_VALUE = "–"
_QUANTILES = f"Infeasible runs count as the worst, and {_NO_VALUE} is a quantile that falls on one."
_PLACING = (
    "b/t/w counts our runs that are better than the printed value, tied with it at its precision,"
    " and worse."
)


def facts(analysis: Analysis) -> list[tuple[str, str]]:
    """Return what was run, as labelled lines."""
    study, varied = analysis.study, analysis.study.varied()
    first = study.settings[0].options
    fixed = [n for n in OPTIONS if n not in varied and getattr(first, n) != getattr(Options(), n)]
    feasible = sum(summary.feasible for summary in analysis.summaries)
    return [
        ("problems", ", ".join(subject.label for subject in study.subjects)),
        ("engine", study.engine),
        ("varied", ", ".join(map(_flag, varied)) or "nothing"),
        ("other options", described(first, fixed) or "the defaults"),
        (
            "size",
            f"{counted(len(study.settings), 'setting')} × {counted(len(study.seeds), 'seed')}",
        ),
        ("runs", f"{study.size:,}: {feasible:,} feasible, {len(analysis.failures):,} failed"),
    ]


def described(options: Options, names: Iterable[str]) -> str:
    """Return, for instance, "population 50, survival psi"."""
    return ", ".join(f"{_flag(name)} {_level(getattr(options, name))}" for name in names)


def settings_table(analysis: Analysis, problem: int) -> Table:
    study, varied = analysis.study, analysis.study.varied()
    subject, target = study.subjects[problem], analysis.losses.targets[problem]
    rows = []
    for place in study.places(problem):
        options, summary = study.settings[place].options, analysis.summaries[place]
        levels = [_level(getattr(options, name)) for name in varied]
        feasible = f"{summary.feasible}/{summary.runs}"
        rows.append([*levels, feasible, _number(summary.best), *_spread(summary)])
    title = f"{subject.label}: {'maximise' if subject.model.maximize else 'minimise'}"
    if target is not None:
        title += f", {'best found' if subject.reference is None else 'reference'} {target:.10g}"
    header = [*map(_flag, varied), "feasible", "best", "q1", "median", "q3", "success"]
    return Table(title, header, rows, len(varied))


def printed_table(analysis: Analysis, problem: int) -> Table:
    subject = analysis.study.subjects[problem]
    runs = {run: each for run, each in analysis.reruns.items() if run.problem == subject.label}
    marks = {
        note: "*" * count
        for count, note in enumerate(dict.fromkeys(run.note for run in runs if run.note), 1)
    }
    sense = "maximum" if subject.model.maximize else "minimum"
    ours = ["q1", "median", "q3", "success", "b/t/w"]
    return Table(
        f"{subject.label}: the printed runs beside ours; the {sense} is {subject.reference:g}",
        ["table", "survival", "N", "gen.", "printed", *ours * len(MUTATIONS)],
        [_printed_row(run, reruns, marks.get(run.note, "")) for run, reruns in runs.items()],
        labels=2,
        notes=[f"{mark} {note}" for note, mark in marks.items()],
        groups=[("", 5), *((f"mutation {share:g}", len(ours)) for share in MUTATIONS)],
    )


def definitions(analysis: Analysis) -> list[str]:
    """Return what the figures in the problems' tables mean."""
    return [SUCCESS, _QUANTILES, *([_PLACING] if analysis.study.appendix else [])]


def comparison_tables(analysis: Analysis) -> list[Table]:
    """Return a table for each option and measure."""
    groups: dict[tuple[str, str], list[Comparison]] = {}
    for each in analysis.comparisons:
        groups.setdefault((each.option, each.measure), []).append(each)
    return [_comparison_table(*key, group) for key, group in groups.items()]


def comparison_method(analysis: Analysis) -> list[str]:
    """Return how values are compared, and a caution if no result could be significant."""
    seeds, count = len(analysis.study.seeds), len(analysis.comparisons)
    least_p = count * 2.0 ** (1 - seeds)
    caution = f"With {counted(seeds, 'seed')}, no difference can reach that level; use more."
    return [METHOD, *([caution] if least_p >= LEVEL else [])] if count else []


def _comparison_table(option: str, measure: str, group: Sequence[Comparison]) -> Table:
    where = list(group[0].where)
    rows = [
        [
            each.problem,
            *(_level(each.where[name]) for name in where),
            _level(each.value),
            _level(each.baseline),
            *map(str, each.contrast[:3]),
            f"{each.contrast.effect:.2f}",
            f"{each.contrast.p:.2g}",
            f"{each.p_holm:.2g}",
            "neither" if each.better is None else _level(each.better),
        ]
        for each in group
    ]
    labels = ["problem", *map(_flag, where), "value", "baseline"]
    header = [*labels, "wins", "ties", "losses", "A", "p", "p Holm", "better"]
    shown = sum(each.better is not None for each in group)
    verdict = f"a difference is shown in {shown or 'none'} of {counted(len(group), 'comparison')}"
    return Table(f"{_flag(option)}, by {measure}: {verdict}", header, rows, len(labels))


def _printed_row(run: Printed, reruns: list[Rerun], mark: str) -> list[str]:
    cells = [run.table + mark, run.survival, str(run.population), str(run.generations)]
    cells.append(run.objective)
    for rerun in reruns:
        cells += [*_spread(rerun.summary, ".4f"), "/".join(map(str, rerun.placing))]
    return cells


def _spread(summary: Summary, form: str = ".7g") -> list[str]:
    quartiles = [_number(value, form) for value in (summary.q1, summary.median, summary.q3)]
    return [*quartiles, _number(summary.success_rate, ".0%")]


def _number(value: float | None, form: str = ".7g") -> str:
    return _NO_VALUE if value is None else format(value, form)


def _level(value: Any) -> str:
    return str(value).removesuffix(".0")


def _flag(option: str) -> str:
    return option.replace("_", "-")
