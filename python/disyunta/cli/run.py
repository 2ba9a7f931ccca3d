"""``disyunta run``."""

import argparse

from disyunta.cli import arguments, output
from disyunta.engines.run import TURNED_ROUND, run_model
from disyunta.model.building.loading import load
from disyunta.model.building.problem import freeze
from disyunta.model.results.result import Origin, RunResult
from disyunta.thesis.options import settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    arguments.add_engine(parser)
    arguments.add_json(parser)
    arguments.add_report(parser)
    arguments.add_options(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    model, options = freeze(problem), settings(arguments.given_options(given))
    origin = Origin(model, problem.reference, options)
    if given.report is None:
        return _show(given, origin.attach(run_model(model, options, given.engine)))

    from disyunta.reports import check_report
    from disyunta.study.recording import record

    check_report(given.report, given.problem)
    recording = record(model, options, given.engine)
    status = _show(given, origin.attach(recording.result))

    from disyunta.reports.result_page import write_run_page

    write_run_page(given.report, origin, recording)
    return status


def _show(given: argparse.Namespace, result: RunResult) -> int:
    output.print_result(result, as_json=given.json)
    if result.turned_round:
        output.warn(TURNED_ROUND)
    return 0 if result.feasible else 1
