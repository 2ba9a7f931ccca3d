"""``disyunta run``."""

import argparse

from disyunta.cli import arguments, output
from disyunta.engines.run import TURNED_ROUND, run_model
from disyunta.model.problem import Problem, freeze
from disyunta.model.reading import load
from disyunta.model.result import RunResult
from disyunta.thesis.options import settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    arguments.add_engine(parser)
    arguments.add_json(parser)
    arguments.add_report(parser)
    arguments.add_options(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    options = settings(arguments.given_options(given))
    if given.report is None:
        return _show(given, problem, run_model(freeze(problem), options, given.engine))

    from disyunta.reports import check_report
    from disyunta.study.recording import record

    check_report(given.report, given.problem)
    recording = record(freeze(problem), options, given.engine)
    status = _show(given, problem, recording.result)

    from disyunta.reports.result_page import write_run_page

    write_run_page(given.report, problem, options, recording)
    return status


def _show(given: argparse.Namespace, problem: Problem, result: RunResult) -> int:
    if given.json:
        output.print_json(result.to_dict())
    else:
        details = [("engine", result.engine), ("generations", str(result.generations))]
        output.print_result(problem.name, result, details)
    if result.turned_round:
        output.warn(TURNED_ROUND)
    return 0 if result.feasible else 1
