"""``disyunta verify``."""

import argparse
import os
import sys

from disyunta.bridge.session import closing_on_sigterm
from disyunta.cli import arguments, output
from disyunta.engines.run import ENGINES
from disyunta.errors import DisyuntaError, InputError
from disyunta.reports import check_report
from disyunta.support.storage import check_writable, write_file
from disyunta_crossval.api import verify
from disyunta_crossval.junit import error_xml, junit_xml
from disyunta_crossval.report import DIFFERS, IDENTICAL, UNCHECKED, WITHIN, Report
from disyunta_crossval.stages import STAGES

_MARKS = {
    IDENTICAL: ("=", "same bits"),
    WITHIN: ("~", "within the tolerance"),
    DIFFERS: ("X", "differs"),
    UNCHECKED: (".", "not reached"),
}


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
        help="seeds to run, from --seed or 1 (default: 3, or 1 with --seed)",
    )
    add("--reference", metavar="DIR", help="use the stages in DIR/+disyunta in place of ours")
    add("--ulps", metavar="N", type=int, default=0, help="let values, not choices, be N ulps apart")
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
        with closing_on_sigterm():
            report = verify(
                given.problems or None,
                seeds=given.seeds,
                reference=given.reference,
                ulps=given.ulps,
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
        _print_report(report, given)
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


def _print_report(report: Report, given: argparse.Namespace) -> None:
    print(_matrix(report))
    if given.reference:
        print("\nserved by")
        print(output.table(report.served_by.items(), indent="  "))
    if first := report.first_difference:
        print("\nfirst difference")
        print(output.table(first.lines(), indent="  "))
        _print_other_stages(report, first.stage)
        for name, then in report.versions.items():
            now = report.versions.get(name.removeprefix("trace "), then)
            if now != then:
                print(output.printable(f"\n{name[6:]} was {then} in the trace, and is now {now}"))
    elif given.record:
        print(f"\nrecorded {output.printable(given.record)}")
    print(f"\n{report.summary}")


def _matrix(report: Report) -> str:
    """Return the cases against the stages, with each stage's name above its column."""
    rows = [("problem", "survival", "seed", " ".join("|" * len(STAGES)))]
    for case in report.cases:
        marks = " ".join(_MARKS[status][0] for status in case.stages.values())
        rows.append((case.problem, case.options["survival"], str(case.seed), marks))
    body = output.table(rows)
    margin = " " * body.index("|")
    heads = [margin + "| " * place + stage for place, stage in enumerate(STAGES)]
    used = {status for case in report.cases for status in case.stages.values()}
    legend = "   ".join(" ".join(mark) for status, mark in _MARKS.items() if status in used)
    return "\n".join([*heads, body, margin + legend])


def _print_other_stages(report: Report, shown: str) -> None:
    rows = {}
    for difference in (each for case in report.cases for each in case.differences):
        if difference.stage != shown and difference.stage not in rows:
            rows[difference.stage] = (
                difference.stage,
                f"{difference.problem}, seed {difference.seed}, generation {difference.generation}",
                f"{difference.field}: " + ", ".join(map(" ".join, difference.texts.items())),
            )
    if rows:
        print("\nother stages that differ")
        print(output.table(rows.values(), indent="  "))
