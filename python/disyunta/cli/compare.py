"""``disyunta compare``."""

import argparse
import sys

from disyunta.cli import harness, output
from disyunta.errors import InputError
from disyunta.support.storage import write_file
from disyunta_crossval.common.junit import junit_xml
from disyunta_crossval.compare.api import TIMEOUT, compare
from disyunta_crossval.compare.arguments import parse_argument
from disyunta_crossval.compare.report import SIDES, Comparison


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, metavar: str, text: str, **how: object) -> None:
        parser.add_argument(flag, metavar=metavar, help=text, **how)  # type: ignore[arg-type]

    many = {"action": "append", "default": []}
    add("octave", "FILE.m", "the Octave function or script; optional with --against", nargs="?")
    add("python", "FILE.py", "its translation")
    add("--arg", "[NAME=]VALUE", "an argument of both: 3, '[1 2; 3 4]' or text; repeatable", **many)
    add("--args", "FILE.mat", "take the arguments from a MAT file")
    add("--function", "NAME", "the Python function (default: the file's name, or else the script)")
    add("--pair", "OCTAVE=PYTHON", "two names of one variable or function; repeatable", **many)
    add("--ignore", "NAME", "a variable, field or function to leave out; repeatable", **many)
    add("--ulps", "N", "let numbers be N ulps apart", type=int, default=0)
    add("--rtol", "X", "let numbers be this share of Octave's apart", type=float, default=0.0)
    add("--atol", "X", "let numbers be this far apart, on top of --rtol", type=float, default=0.0)
    add("--path", "DIR", "a further folder of your code, in either language; repeatable", **many)
    add("--seed", "N", "Octave's seed, if the program sets none (default: 1)", type=int, default=1)
    add(
        "--timeout",
        "SECONDS",
        f"how long each program may run (default: {TIMEOUT:g})",
        type=float,
        default=TIMEOUT,
    )
    add("--record", "FILE", "save the Octave side")
    add("--against", "FILE", "check the Python against a recording, with no Octave")
    harness.add_outputs(parser)


def execute(given: argparse.Namespace) -> int:
    with harness.running(given, [given.octave, given.python, given.args, given.against]):
        if given.arg and given.args:
            raise InputError("--arg and --args do not go together; give one")
        if not (given.octave or given.against):
            raise InputError("give the Octave file and then the Python file")
        report = compare(
            given.octave,
            given.python,
            given.args or list(map(parse_argument, given.arg)),
            function=given.function,
            pair=dict(map(_pair, _words(given.pair))),
            ignore=_words(given.ignore),
            ulps=given.ulps,
            rtol=given.rtol,
            atol=given.atol,
            path=given.path,
            seed=given.seed,
            timeout=given.timeout,
            record=given.record,
            against=given.against,
        )
    if given.junit:
        write_file(given.junit, junit_xml("compare", report.suites()))
    if given.json:
        output.print_json(report.to_dict())
    else:
        _print(report)
    for note in report.notes:
        output.warn(output.printable(note))
    if report.error:
        lines = map(output.printable, report.error.splitlines())
        print("disyunta: after the difference,", "\n".join(lines), file=sys.stderr)
    if given.report:
        from disyunta.reports.compare_page import write_compare_page

        first = report.first_difference
        write_compare_page(given.report, report.to_dict(), first.lines() if first else [])
    return 0 if report.passed else 1


def _words(values: list[str]) -> list[str]:
    return [word.strip() for value in values for word in value.split(",")]


def _pair(word: str) -> tuple[str, str]:
    octave, _, python = word.partition("=")
    if not (octave and python):
        raise InputError(f"--pair takes OCTAVE=PYTHON, such as n_iter=iterations, not {word!r}")
    return octave, python


def _print(report: Comparison) -> None:
    print(harness.folded(report.coverage()))
    if report.first_difference:
        print("\nfirst difference")
        print(harness.folded(report.first_difference.lines(), indent="  ", whole=SIDES))
    print(f"\n{output.printable(report.summary)}")
