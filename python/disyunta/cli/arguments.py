"""The arguments that several commands share."""

import argparse
from typing import Any

from disyunta.engines.run import ENGINES
from disyunta.thesis.options import CHOICES, Options, flag

PROBLEM_HELP = "a problem file, or the name of a bundled problem such as example-1"
OPTION_HELP = {
    "seed": "0 to 2^32 - 1; without it, one is drawn and reported",
    "population": "individuals in a generation",
    "generations": "generations to breed",
    "pressure": "selective pressure, 1 to 2",
    "crossover": "children, as a share of the population",
    "mutation": "share of the children that mutate",
    "survival": "what orders the infeasible survivors",
    "feasible_share": "share of the population kept for feasible individuals",
    "equality_tolerance": "how far apart the sides of an equality may be",
    "selection": "how parents are picked",
    "tournament_size": "entrants in a tournament",
    "crossover_operator": "which genes two parents exchange",
    "row_norm": "how the violations of rows are joined",
    "disjunct_norm": "how the disjuncts of a disjunction are joined",
    "stall": "stop after this many generations without improvement; 0 never does",
}


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", metavar="FILE.html", help="also write a self-contained page")


def add_engine(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--engine", choices=ENGINES, default="python", help="(default: python)")


def add_options(
    parser: argparse.ArgumentParser, *, without: tuple[str, ...] = (), **defaults: Any
) -> None:
    """Add a flag for each option of the thesis method. One that is not given is None.

    ``defaults`` are the command's own, for its help.
    """
    group = parser.add_argument_group("options of the thesis method")
    for name, default in (Options._field_defaults | defaults).items():
        if name not in without:
            group.add_argument(
                flag(name),
                type=type(default),
                choices=CHOICES.get(name),
                metavar={int: "N", float: "X"}.get(type(default)),
                help=OPTION_HELP[name] + ("" if name == "seed" else f" (default: {default})"),
            )


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options of the thesis method that the command line sets."""
    given = vars(arguments)
    return {name: given[name] for name in Options._fields if given.get(name) is not None}
