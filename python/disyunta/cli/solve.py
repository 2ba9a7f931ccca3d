"""``disyunta solve``."""

import argparse
import json
from pathlib import Path
from typing import Any

from disyunta.cli import arguments, output
from disyunta.errors import InputError
from disyunta.model.building.loading import load
from disyunta.model.building.problem import freeze
from disyunta.model.results.result import Result
from disyunta.model.trees.frozen import Model
from disyunta.reports import check_report
from disyunta.solver.api import METHODS, solve
from disyunta.support.text import clipped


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
    add("--prices", action="store_true", help="list the binding constraints with their prices")
    arguments.add_json(parser)
    arguments.add_report(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    if given.report is not None:
        check_report(given.report, given.problem)
    result = solve(
        problem,
        method=given.method,
        seed=given.seed,
        time_limit=given.time_limit,
        target=given.target,
        gap=given.gap,
        certify=given.certify,
        max_evaluations=given.max_evaluations,
        start=None if given.start is None else _read_start(given.start),
        keep=given.keep,
        jobs=given.jobs,
        scheduler=given.scheduler,
    )
    if given.prices:
        _print_with_prices(result, freeze(problem), as_json=given.json)
    else:
        output.print_result(result, as_json=given.json)
    if given.report:
        result.report(given.report)
    return 0 if result.feasible else 1


def _print_with_prices(result: Result, model: Model, *, as_json: bool) -> None:
    from disyunta.analysis.prices import MEANING, binding, price_text

    try:
        prices, _ = binding(result, model)
    except InputError as error:
        prices = None
        output.warn(output.printable(str(error)))
    if as_json:
        return output.print_json(result.to_dict() | {"prices": prices})
    output.print_result(result, as_json=False)
    if prices is not None:
        lines = [(clipped(name, 200), price_text(each)) for name, each in prices.items()]
        table = output.table(lines or [("none binds",)], indent="  ")
        print(f"\nprices of the binding constraints\n{table}\n\n{MEANING}")


def _read_start(path: str) -> Any:
    try:
        return json.loads(Path(path).read_bytes())  # which knows UTF-16 and byte-order marks
    except OSError as error:
        raise InputError(f"cannot read the start {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the start {path} is not JSON, as --json writes it: {error}") from None
