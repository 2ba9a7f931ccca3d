"""``disyunta solve``."""

import argparse
import json
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Any

from disyunta.cli import arguments, output
from disyunta.errors import InputError
from disyunta.model.building.loading import load
from disyunta.reports import check_report
from disyunta.solver.api import METHODS, solve
from disyunta.solver.result import SolveResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    add("--seed", type=int, metavar="N", help=arguments.OPTION_HELP["seed"])
    add("--time-limit", type=float, metavar="SECONDS", help="search for at most this long")
    add("--target", type=float, metavar="VALUE", help="stop at an objective this good")
    add("--gap", type=float, metavar="SHARE", help="stop at this proven gap, such as 0.01")
    add(
        "--method",
        choices=METHODS,
        default="hybrid",
        help="the best mix of searches and solvers (default), or one exact reformulation",
    )
    add("--certify", action="store_true", help="then go on with an exact solver, for a proof")
    add("--max-evaluations", type=int, metavar="N", help="stop after this many evaluations")
    add("--start", metavar="FILE", help="begin from the result that --json wrote to this file")
    add("--keep", type=int, default=1, metavar="N", help="give the N best distinct selections")
    add("--jobs", type=int, metavar="N", help="work in N processes at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run the other jobs on this Dask cluster")
    arguments.add_json(parser)
    arguments.add_report(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    if given.report is not None:
        check_report(given.report, given.problem)
    with _progress() as show:
        result = solve(
            problem,
            method=given.method,
            seed=given.seed,
            time_limit=given.time_limit,
            target=given.target,
            gap=given.gap,
            certify=given.certify,
            max_evaluations=given.max_evaluations,
            callback=show,
            start=None if given.start is None else _read_start(given.start),
            keep=given.keep,
            jobs=given.jobs,
            scheduler=given.scheduler,
        )
    output.print_result(result, as_json=given.json)
    if given.report:
        result.report(given.report)
    return 0 if result.feasible else 1


def _read_start(path: str) -> Any:
    try:
        return json.loads(Path(path).read_bytes())  # which knows UTF-16 and byte-order marks
    except OSError as error:
        raise InputError(f"cannot read the start {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the start {path} is not JSON, as --json writes it: {error}") from None


@contextmanager
def _progress() -> Iterator[Callable[[SolveResult], None] | None]:
    """On a terminal, keep one line up to date with the time and the best objective."""
    if not sys.stderr.isatty():
        yield None
        return
    began, done, best = perf_counter(), threading.Event(), ""

    def note(result: SolveResult) -> None:
        nonlocal best
        best = f", best {result.objective:.10g}"

    def tick() -> None:
        line = ""
        while not done.wait(0.2):
            line = f"solving: {perf_counter() - began:.1f} s{best} (Ctrl-C stops)".ljust(len(line))
            print("\r" + line, end="", file=sys.stderr, flush=True)
        if line:
            print("\r" + " " * (len(line) + 2) + "\r", end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield note
    finally:
        done.set()
        ticker.join()
