"""``disyunta conflict``."""

import argparse

from disyunta.analysis.conflicts import conflict
from disyunta.cli import arguments, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="then give the smallest set so far"
    )
    arguments.add_json(parser)


def execute(given: argparse.Namespace) -> int:
    found = conflict(given.problem, time_limit=given.time_limit)
    if given.json:
        output.print_json(found.to_dict())
    else:
        print(found.text("add --json to get all of it"))
    return int(found.status != "feasible")
