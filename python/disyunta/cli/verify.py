"""``disyunta verify``."""

import argparse
import contextlib
import os
import sys

from disyunta.bridge.session import closing_on_sigterm
from disyunta.cli import arguments, output
from disyunta.cli.verdict import print_report
from disyunta.engines.run import ENGINES
from disyunta.errors import DisyuntaError, InputError
from disyunta.reports import check_report
from disyunta.support.storage import check_writable, write_file
from disyunta_crossval.common.junit import error_xml, junit_xml
from disyunta_crossval.verify.api import verify
from disyunta_crossval.verify.checks import tolerance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "problems",
        metavar="PROBLEM",
        nargs="*",
        help=f"{arguments.PROBLEM_HELP} (default: all five of the thesis)",
    )
    add(
        "--seeds",
        metavar="N",
        type=int,
        help="seeds to run, from --seed or 1 (default: 3, or 1 with --seed or --distribution)",
    )
    add("--reference", metavar="DIR", help="use the Octave stages DIR/+disyunta/STAGE.m for ours")
    add("--port", metavar="DIR", help="use the Python stages DIR/STAGE.py for ours")
    add(
        "--ulps",
        metavar="[STAGE=]N",
        action="append",
        default=[],
        help="let the values of a stage, or of all, be N ulps apart on the same inputs; repeatable",
    )
    add(
        "--distribution",
        action="store_true",
        help="test the random stages' distributions, for code that spends its draws another way",
    )
    add("--record", metavar="FILE", help="save a trace, if the engines agree")
    add("--against", metavar="FILE", help="check one engine on the cases of a trace")
    add(
        "--engine",
        choices=ENGINES,
        help="the one to record (default: octave) or to check (default: python)",
    )
    add(
        "--timeout",
        metavar="SECONDS",
        type=float,
        help="how long Octave may spend on one generation (default: 30, and more for large runs)",
    )
    add("--junit", metavar="FILE", help="also write test results as JUnit XML")
    arguments.add_json(parser)
    arguments.add_report(parser)
    arguments.add_options(parser)
    for action in parser._actions:
        if action.dest == "seed":
            action.help = "0 to 2^32 - 1 (default: 1, 2 and 3)"
        elif action.dest == "survival":
            action.help = f"{arguments.OPTION_HELP['survival']} (default: both)"


def execute(given: argparse.Namespace) -> int:
    _check_outputs(given)
    if given.report is not None:
        check_report(given.report)
    try:
        # What a user's Python stage prints must not get into the verdict or the JSON.
        with closing_on_sigterm(), contextlib.redirect_stdout(sys.stderr):
            report = verify(
                given.problems or None,
                seeds=given.seeds,
                reference=given.reference,
                port=given.port,
                ulps=tolerance.parse(given.ulps),
                distribution=given.distribution,
                record=given.record,
                against=given.against,
                engine=given.engine,
                timeout=given.timeout,
                progress=sys.stderr.isatty(),
                **arguments.given_options(given),
            )
    except DisyuntaError as error:
        if given.junit:  # or a CI system would read the results of an earlier run
            write_file(given.junit, error_xml(str(error)))
        raise
    if given.junit:
        write_file(given.junit, junit_xml(report))
    if given.json:
        output.print_json(report.to_dict())
    else:
        print_report(report, given.record)
    for note in report.notes:
        output.warn(output.printable(note))
    if given.report:
        from disyunta.reports.verify_page import write_verify_page

        write_verify_page(given.report, report.to_dict())
    return 0 if report.passed else 1


def _check_outputs(given: argparse.Namespace) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = {os.path.realpath(path) for path in (*given.problems, given.against) if path}
    for flag in ("record", "junit", "report"):
        if path := vars(given).get(flag):
            check_writable(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"--{flag} {path} would replace another file of this command")
            taken.add(os.path.realpath(path))
