"""``disyunta run``."""

import argparse

from disyunta.cli import arguments, output
from disyunta.engines.run import TURNED_ROUND, run_model
from disyunta.model.problem import freeze
from disyunta.model.reading import load
from disyunta.thesis.options import settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    arguments.add_engine(parser)
    arguments.add_json(parser)
    arguments.add_options(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    options = settings(arguments.given_options(given))
    result = run_model(freeze(problem), options, given.engine)
    if given.json:
        output.print_json(result.to_dict())
    else:
        details = [("engine", result.engine), ("generations", str(result.generations))]
        output.print_result(problem.name, result, details)
    if result.turned_round:
        output.warn(TURNED_ROUND)
    return 0 if result.feasible else 1
