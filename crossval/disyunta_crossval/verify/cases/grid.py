"""The cases of a verification, and the commands that replay them."""

import os
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from disyunta.errors import InputError
from disyunta.model.building.loading import THESIS_PROBLEMS, ProblemLike, as_problem, load
from disyunta.model.building.problem import Problem, freeze
from disyunta.model.trees.frozen import Model
from disyunta.support import checks
from disyunta.thesis.options import CHOICES, Options, flag, settings
from disyunta_crossval.verify.cases.edges import Edge, all_edges

DEFAULT_SEEDS = 3
MAX_SEEDS = 10_000
FUNCTIONS = object()
"""Stands for a port that is a dict of functions, which no command can name."""
Problems = ProblemLike | list[ProblemLike] | tuple[ProblemLike, ...] | None


class Case(NamedTuple):
    """``source`` is what a command line calls the problem; None if it was built in Python."""

    model: Model
    options: Options
    source: str | None
    edge: Edge | None = None


def as_list(problems: Problems) -> list[ProblemLike]:
    if problems is None:
        return []
    return list(problems) if isinstance(problems, list | tuple) else [problems]


def grid(
    problems: Problems, seeds: int | None, given: Mapping[str, Any], edges: bool | str
) -> list[Case]:
    """Return each problem under each survival rule and seed, unless ``given`` fixes those.

    With no problem, the ``edges`` follow. If that is the name of one, it runs alone.
    """
    base = settings(given)
    first, count = (1, DEFAULT_SEEDS) if given.get("seed") is None else (base.seed, 1)
    if seeds is not None:
        count = checks.whole("seeds", seeds, 1, min(MAX_SEEDS, checks.MAX_SEED + 1 - first))
    if isinstance(edges, str):
        seeded = (dict(given, seed=seed) for seed in range(first, first + count))
        return [_edge_case(all_edges()[edges], each) for each in seeded]
    rules = [base.survival] if given.get("survival") else CHOICES["survival"]
    if problems is not None and not as_list(problems):
        raise InputError("the list of problems is empty; give None for those of the thesis")
    models = [
        (freeze(as_problem(problem)), _source(problem))
        for problem in as_list(problems) or THESIS_PROBLEMS
    ]
    cases = [
        Case(model, base._replace(survival=rule, seed=seed), source)
        for model, source in models
        for rule in rules
        for seed in range(first, first + count)
    ]
    if edges and problems is None:
        cases += [_edge_case(edge, given) for edge in all_edges().values()]
    return cases


def check_edges(edges: object, problems: Problems) -> None:
    """Refuse what is neither a yes or no, nor the name of an edge case that can run alone."""
    if isinstance(edges, str):
        checks.one_of("the edge", edges, list(all_edges()))
        if problems is not None:
            raise InputError("an edge case has its own problem; give the one or the other")
    elif not isinstance(edges, bool):
        raise InputError(f"edges must be True, False or the name of an edge case, not {edges!r}")


def _edge_case(edge: Edge, given: Mapping[str, Any]) -> Case:
    return Case(edge.model, edge.options(given), None, edge)


def _source(problem: ProblemLike) -> str | None:
    if not isinstance(problem, Problem):
        return os.path.abspath(problem) if os.path.isfile(problem) else os.fspath(problem)
    return (
        problem.name if problem.name in THESIS_PROBLEMS and problem == load(problem.name) else None
    )


def replay(case: Case, generations: int, flags: Mapping[str, Any]) -> str:
    """Return the command, or for what has no file the call, that verifies only ``case``."""
    options = case.options._replace(generations=generations)._asdict()
    always = ("seed", "survival", "generations")
    usual = case.edge.own._asdict() if case.edge else Options._field_defaults
    arguments: dict[str, Any] = {"edges": case.edge.name} if case.edge else {}
    arguments |= {k: v for k, v in options.items() if k in always or v != usual[k]}
    arguments |= {name: value for name, value in flags.items() if value}
    has_functions = arguments.get("port") is FUNCTIONS
    is_unnamed = not (case.source or case.edge or "against" in arguments)
    if has_functions or is_unnamed:
        problem = [repr(case.source)] if case.source else ["problem"] * is_unnamed
        keywords = (f"{k}={'port' if v is FUNCTIONS else repr(v)}" for k, v in arguments.items())
        return f"disyunta.verify({', '.join([*problem, *keywords])})"
    words = ["disyunta", "verify", *([case.source] if case.source else [])]
    for name, value in arguments.items():
        if isinstance(value, dict):
            value = ",".join(f"{stage}={distance}" for stage, distance in value.items())
        words += ["--edge" if name == "edges" else flag(name), *[str(value)] * (value is not True)]
    return shlex.join(words)
