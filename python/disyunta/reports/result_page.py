"""The pages of ``run`` and ``solve``."""

from collections.abc import Sequence

import numpy as np

from disyunta.engines.run import TURNED_ROUND
from disyunta.model.frozen import Model
from disyunta.model.printer import expression_text, number_text
from disyunta.model.problem import Problem, freeze
from disyunta.model.recheck import recheck
from disyunta.model.result import Result
from disyunta.model.writing import problem_text
from disyunta.reports.convergence import Goal, Series, convergence_picture
from disyunta.reports.drawing import Picture
from disyunta.reports.page import write_page
from disyunta.reports.space import Best, Cloud, space_picture
from disyunta.reports.tables import Table
from disyunta.solver.result import SolveResult
from disyunta.study.recording import Recording
from disyunta.thesis.options import Options

_MAX_VIOLATIONS = 20


def write_run_page(path: str, problem: Problem, options: Options, recording: Recording) -> None:
    """Write the page of a run of the thesis method."""
    model, result = freeze(problem), recording.result
    pictures = [space_picture(model, populations(recording), Best.of(model, result))]
    if recording.curve:
        series = Series("", [recording.curve], result.generations)
        pictures.append(convergence_picture([series], Goal(model.maximize, problem.reference)))
    details = [("engine", result.engine), ("generations", f"{result.generations:,}")]
    values = [(name.replace("_", "-"), str(value)) for name, value in options._asdict().items()]
    tables = [*_violations(model, result), Table("Options", ["option", "value"], values)]
    warning = TURNED_ROUND if result.turned_round else ""
    _write(path, "run", problem, result, details, pictures, tables, warning)


def write_solve_page(
    path: str, problem: Problem, result: SolveResult, improvements: Sequence[SolveResult]
) -> None:
    """Write the page of ``solve``; ``improvements`` are what its callback received."""
    model = freeze(problem)
    pictures = []
    if result.x:
        points = np.array([Best.of(model, each).x for each in improvements if each.x]).T
        clouds = [Cloud("earlier best points", points)] if points.size else []
        curve = [
            (each.seconds, each.objective) for each in (*improvements, result) if each.feasible
        ]
        goal = Goal(model.maximize, problem.reference, "seconds")
        pictures = [
            space_picture(model, clouds, Best.of(model, result)),
            convergence_picture([Series("", [curve], result.seconds)], goal),
        ]
    details = [("method", result.method), ("stopped by", result.stopped)]
    if result.bound is not None:
        details.append(("bound", f"{result.bound:.10g}"))
    if result.gap is not None:
        details.append(("gap", f"{result.gap:.3g}"))
    _write(path, "solve", problem, result, details, pictures, _violations(model, result))


def populations(recording: Recording) -> list[Cloud]:
    """Return the first and the last population of a run."""
    if recording.first is None or recording.last is None:
        return []
    first = Cloud("first population", recording.first.x, faint=True)
    return [first, Cloud("last population", recording.last.x)]


def _write(
    path: str,
    command: str,
    problem: Problem,
    result: Result,
    details: list[tuple[str, str]],
    pictures: list[Picture],
    tables: list[Table],
    warning: str = "",
) -> None:
    model = freeze(problem)
    objective = "undefined" if result.objective is None else f"{result.objective:.10g}"
    facts = [(f"objective, {'maximised' if model.maximize else 'minimised'}", objective)]
    if problem.reference is not None:
        facts.append(("reference", f"{problem.reference:.10g}"))
    facts += [
        ("max violation", f"{result.max_violation:.3g}"),
        *details,
        ("seed", str(result.seed)),
    ]
    facts.append(("search", f"{result.evaluations:,} evaluations in {result.seconds:.3g} s"))
    write_page(
        path,
        "result.html",
        command=command,
        name=model.name,
        verdict=result.status,
        good=result.feasible,
        warning=warning,
        facts=facts,
        pictures=pictures,
        tables=[table for table in (*_answer(model, result), *tables) if table.rows],
        source=problem_text(model, problem.reference),
    )


def _answer(model: Model, result: Result) -> list[Table]:
    variables = [
        [v.name, v.kind, *map(number_text, (v.lower, v.upper)), f"{result.x[v.name]:.10g}"]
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
    return [Table("What the closest point violates", ["row", "relative excess"], rows, notes=notes)]
