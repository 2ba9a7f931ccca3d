"""The thesis's experiments as a study.

appendix-results.csv holds, as printed, the 90 runs of appendices A and B of P. C. Hernández Lara,
"Solución de problemas de programación disyunta mediante optimización metaheurística", M.Sc. thesis,
Universidad Autónoma de Nuevo León, 2011.
"""

import csv
import os
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from pathlib import Path
from typing import NamedTuple

from disyunta.errors import InputError
from disyunta.model.building.loading import BUNDLED, load
from disyunta.model.code.arithmetic import Floats
from disyunta.study.comparison import Comparison, compare
from disyunta.study.plan import Setting, Study, check_count, subjects_of
from disyunta.thesis.options import CHOICES, Options

EXAMPLES = ("example-1", "example-2", "example-3", "example-4")
MUTATIONS = (0.4, 0.0)
NORMS = ("row_norm", "disjunct_norm")
_MISPRINTED_OBJECTIVES = {("B.5", 2): "5.968"}
_NOTES = {
    ("A.9", 1): "x1 is printed as 3.35; this objective needs 3.035",
    ("B.5", 2): "printed as 5.698; its point gives 5.968",
    ("B.7", 4): "its point, (1.5, 2), is on no grid of the encoding",
}
_REPEATED_TABLES = ("A.13", "A.14", "A.15", "A.16")
_REPEATED = "these tables nearly repeat the values and times of A.9 to A.12"


class Printed(NamedTuple):
    """A run of the appendices. ``objective`` is its printed value, with a misprint mended."""

    table: str
    row: int
    problem: str
    survival: str
    population: int
    generations: int
    printed: str
    objective: str
    note: str

    def options(self, mutation: float) -> Options:
        return Options(
            population=self.population,
            generations=self.generations,
            mutation=mutation,
            survival=self.survival,
        )


class Placing(NamedTuple):
    """How many of our runs are better than a printed value, would print as it, and are worse."""

    better: int
    tied: int
    worse: int


def printed_runs() -> list[Printed]:
    """Return the 90 runs, in the order of the thesis."""
    lines = Path(__file__).with_name("appendix-results.csv").read_text("utf-8").splitlines()
    return [
        Printed(
            table,
            row,
            f"example-{cells['example']}",
            cells["survival"],
            int(cells["population"]),
            int(cells["generations"]),
            cells["objective"],
            _MISPRINTED_OBJECTIVES.get((table, row), cells["objective"]),
            _NOTES.get((table, row), _REPEATED if table in _REPEATED_TABLES else ""),
        )
        for table, rows in groupby(csv.DictReader(lines), lambda cells: cells["table"])
        for row, cells in enumerate(rows, 1)
    ]


def appendix_study(names: Sequence[str], seeds: Sequence[int], engine: str) -> Study:
    """Return the study of the printed runs of the examples ``names``, or of all four.

    Every printed size runs under both survival rules, so that each run has a twin to compare with,
    and with and without mutation. The norms run at the default size.
    """
    for name in names:
        if name not in EXAMPLES:
            raise InputError(
                f"--appendix covers {', '.join(EXAMPLES)}, not {name!r}; study that without it"
            )
    chosen = [name for name in EXAMPLES if name in names or not names]
    printed = printed_runs()
    settings = []
    for problem, name in enumerate(chosen):
        sizes = sorted(
            {(run.population, run.generations) for run in printed if run.problem == name}
        )
        options = [
            Options(population=n, generations=g, mutation=mutation, survival=survival)
            for (n, g), mutation, survival in product(sizes, MUTATIONS, CHOICES["survival"])
        ]
        options += [
            Options(survival=survival, row_norm=rows, disjunct_norm=disjuncts)
            for survival, rows, disjuncts in product(*(CHOICES[n] for n in ("survival", *NORMS)))
        ]
        settings += [Setting(problem, each) for each in dict.fromkeys(options)]
    check_count(len(settings) * len(seeds))
    subjects = subjects_of(load(os.path.join(BUNDLED, f"{name}.toml")) for name in chosen)
    return Study(subjects, tuple(settings), tuple(seeds), engine, appendix=True)


def placing(printed: str, losses: Floats, sign: float) -> Placing:
    """Place a printed objective among our losses.

    The thesis rounds some values, cuts others and pads with zeros, so a run ties if rounding or
    cutting it gives the printed digits, less any zeros after the third decimal.
    """
    unit = 10.0 ** -max(3, len(printed.partition(".")[2].rstrip("0")))
    low, high = sorted((sign * (float(printed) - unit / 2), sign * (float(printed) + unit * 0.999)))
    better, worse = int((losses < low).sum()), int((losses > high).sum())
    return Placing(better, len(losses) - better - worse, worse)


def has_thesis_norms(options: Options) -> bool:
    return all(getattr(options, name) == Options._field_defaults[name] for name in NORMS)


def claims(study: Study, losses: Floats, generations: Floats) -> Iterator[Comparison]:
    """Yield the comparisons that test what the thesis's chapter 6 concludes and proposes."""
    every = [study.places(problem) for problem in range(len(study.subjects))]
    printed = [[p for p in each if has_thesis_norms(study.settings[p].options)] for each in every]
    for table, measure in ((losses, "objective"), (generations, "generations to succeed")):
        for places, mutation in product(printed, MUTATIONS):
            yield from compare(study, table, places, "survival", measure, mutation=mutation)
    for option, places in product(("mutation", "population"), printed):
        yield from compare(study, losses, places, option)
    for option, places in product(NORMS, every):
        yield from compare(study, losses, places, option)
