"""``disyunta verify``."""

import argparse
import sys

from disyunta.cli import arguments, harness, output
from disyunta.cli.verdict import print_report
from disyunta.engines.run import ENGINES
from disyunta.support.storage import write_file
from disyunta_crossval.common.junit import junit_xml
from disyunta_crossval.verify.api import verify
from disyunta_crossval.verify.checks import tolerance
from disyunta_crossval.verify.junit import suites


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "problems",
        metavar="PROBLEM",
        nargs="*",
        help=f"{arguments.PROBLEM_HELP} (default: the five of the thesis, and the edge cases)",
    )
    add(
        "--seeds",
        metavar="N",
        type=int,
        help="seeds to run, from --seed or 1 (default: 3, or 1 with --seed or --distribution)",
    )
    edges = parser.add_mutually_exclusive_group()
    edges.add_argument(
        "--no-edges",
        dest="edges",
        action="store_false",
        help="leave out the edge cases, which reach the rules that the thesis's examples do not",
    )
    edges.add_argument("--edge", metavar="NAME", help="run one edge case alone")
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
        help="how long Octave may spend on one generation, and your Python stage on one call"
        " (default: 30, and more for large runs)",
    )
    harness.add_outputs(parser)
    arguments.add_options(parser)
    for action in parser._actions:
        if action.dest == "seed":
            action.help = "0 to 2^32 - 1 (default: 1, 2 and 3)"
        elif action.dest == "survival":
            action.help = f"{arguments.OPTION_HELP['survival']} (default: both)"


def execute(given: argparse.Namespace) -> int:
    with harness.running(given, [*given.problems, given.against]):
        report = verify(
            given.problems or None,
            seeds=given.seeds,
            edges=given.edges if given.edge is None else given.edge,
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
    if given.junit:
        write_file(given.junit, junit_xml("verify", suites(report)))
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
