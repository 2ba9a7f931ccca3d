"""``disyunta explain``."""

import argparse
import shutil
import textwrap
from collections.abc import Iterator
from typing import Any

from disyunta.cli import arguments, output
from disyunta.errors import InputError
from disyunta.explain.generation import first_generation
from disyunta.explain.replay import replay
from disyunta.explain.tables import Table
from disyunta.model.building.loading import load
from disyunta.model.building.problem import freeze
from disyunta.thesis.options import flag, settings

_POPULATION = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem",
        metavar="PROBLEM",
        nargs="?",
        help=f"{arguments.PROBLEM_HELP}; without it, the thesis's own generation is replayed",
    )
    arguments.add_engine(parser)
    arguments.add_json(parser)
    arguments.add_options(parser, without=("generations", "stall"), population=_POPULATION)


def execute(given: argparse.Namespace) -> int:
    options = arguments.given_options(given)
    about: dict[str, Any]
    if given.problem is not None:
        model, checked = (
            freeze(load(given.problem)),
            settings({"population": _POPULATION, **options}),
        )
        tables = first_generation(model, checked, given.engine).all()
        about = {"problem": model.name, "seed": checked.seed}
        heading = f"The first generation of {output.printable(model.name)}, seed {checked.seed}"
    elif options:
        first = flag(next(iter(options)))
        raise InputError(
            f"{first} needs a PROBLEM, such as worked-example: the thesis's draws are fixed"
        )
    else:
        tables = replay(given.engine)
        about = {"problem": "worked-example", "wrong_cells": sum(len(t.marks) for t in tables)}
        heading = "The worked generation of Hernández Lara (2011), from its printed draws"

    if given.json:
        output.print_json({**about, "engine": given.engine, "tables": list(map(_document, tables))})
        return 0
    print(f"{heading}, on the {given.engine} engine")
    for table in tables:
        _print(table)
    if "wrong_cells" in about:
        print(f"\nThe thesis prints something else in the {about['wrong_cells']} cells marked *.")
    return 0


def _document(table: Table) -> dict[str, Any]:
    return {**table._asdict(), "marks": [mark._asdict() for mark in table.marks]}


def _print(table: Table) -> None:
    cells = table.shown()
    for mark in table.marks:
        cells[mark.row][mark.column] = f"*[{mark.printed}] {cells[mark.row][mark.column]}"
    print(f"\n{f'Table {table.number}. ' if table.number else ''}{output.printable(table.title)}")
    panels = _panels(table.header, cells, shutil.get_terminal_size((100, 24)).columns)
    print("\n\n".join(output.table(panel, indent="  ", right=True) for panel in panels))
    if table.note:
        print(f"  {table.note}")
    if table.marks:
        print(f"  * The thesis prints what is in brackets: {table.marks[0].reason}.")


def _panels(header: list[str], cells: list[list[str]], width: int) -> Iterator[list[list[str]]]:
    """Yield a table in parts that fit ``width``, each with the column that names its rows."""
    rows = [[output.printable(cell) for cell in row] for row in (header, *cells)]
    sizes = [2 + max(map(len, column)) for column in zip(*rows, strict=True)]
    if sum(sizes) <= width:
        yield rows
        return
    if header[0] not in ("individual", "child"):  # the others have a row for each pair of parents
        rows = [[str(number or "pair"), *row] for number, row in enumerate(rows)]
        sizes.insert(0, 2 + max(len(row[0]) for row in rows))
    room = max(width - sizes[0], 20)
    first = 1
    while first < len(sizes):
        last, used = first + 1, sizes[first]
        while last < len(sizes) and used + sizes[last] <= room:
            last, used = last + 1, used + sizes[last]
        if used <= room:
            yield [[row[0], *row[first:last]] for row in rows]
        else:  # one column that is too wide by itself goes on in further lines
            yield [
                ["" if k else row[0], part]
                for row in rows
                for k, part in enumerate(textwrap.wrap(row[first], room - 2) or [""])
            ]
        first = last
