"""The lines of runs.csv. A row is always one line, so an unfinished one lacks its line end."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from disyunta.study.batch import Outcome
from disyunta.study.plan import OPTIONS, Study
from disyunta.support.text import one_line, spreadsheet_text

_PLANNED = ("run", "problem", "engine", *OPTIONS, "seed")
_MEASURED = ("objective", "max_violation", "evaluations", "generations_bred", "seconds")
_STATUSES = ("feasible", "no-feasible-point", "failed")


class Row(NamedTuple):
    """What the statistics and the pictures need of a run."""

    status: str
    objective: float | None
    max_violation: float
    seconds: float
    error: str
    x: tuple[float, ...]


class Layout:
    """The columns of a study's CSV."""

    def __init__(self, study: Study) -> None:
        self._study = study
        models = [subject.model for subject in study.subjects]
        self._variables = _distinct(v.name for model in models for v in model.variables)
        self._disjunctions = _distinct(d.name for model in models for d in model.disjunctions)
        self._columns = [
            *_PLANNED,
            "status",
            *_MEASURED,
            "error",
            *(f"x.{name}" for name in self._variables),
            *(f"selected.{one_line(name)}" for name in self._disjunctions),
        ]
        self.header = _line(self._columns)

    def line(self, outcome: Outcome) -> str:
        """Return the row of a run. Floats have the digits that read back as the same double."""
        cells: list[object] = [*self._planned(outcome.number)]
        result = outcome.result
        if result is None:
            cells += ["failed", *[None] * len(_MEASURED), spreadsheet_text(outcome.error)]
            return _line(cells + [None] * (len(self._columns) - len(cells)))
        cells += [result.status, result.objective, result.max_violation, result.evaluations]
        cells += [result.generations, result.seconds, None]
        cells += [result.x.get(name) for name in self._variables]
        cells += [spreadsheet_text(result.selected.get(name, "")) for name in self._disjunctions]
        return _line(cells)

    def parse(self, line: str) -> tuple[int, Row]:
        """Return a row and its run's number. A ValueError says how it differs from one of ours."""
        try:
            cells = next(csv.reader([line], strict=True))
        except csv.Error as error:
            raise ValueError(f"it is not a CSV row: {error}") from None
        if len(cells) != len(self._columns):
            raise ValueError(f"it has {len(cells)} cells, not {len(self._columns)}")
        number = int(cells[0]) if cells[0].isdecimal() else 0
        if not 1 <= number <= self._study.size or cells[: len(_PLANNED)] != self._planned(number):
            raise ValueError("it is not a run of this study")
        named = dict(zip(self._columns, cells, strict=True))
        status = named["status"]
        if status not in _STATUSES:
            raise ValueError(f"{status!r} is not a status")
        if status == "failed":
            return number, Row(status, None, math.inf, 0.0, named["error"], ())
        defined = status == "feasible" or named["objective"]
        objective = _exact(named, "objective") if defined else None
        x = tuple(_exact(named, f"x.{name}") for name in self._study.run(number)[0].model.columns)
        violation, seconds = _exact(named, "max_violation"), _exact(named, "seconds")
        return number, Row(status, objective, violation, seconds, "", x)

    def _planned(self, number: int) -> list[str]:
        subject, options = self._study.run(number)
        values = [str(getattr(options, name)) for name in (*OPTIONS, "seed")]
        return [str(number), spreadsheet_text(subject.label), self._study.engine, *values]


def _exact(named: dict[str, str], column: str) -> float:
    """Read a float as we write it. A spreadsheet that saves the file rounds and respells them."""
    try:
        if repr(value := float(named[column])) == named[column]:
            return value
    except ValueError:
        pass
    raise ValueError(f"its {column}, {named[column]!r}, is not a number as the study writes them")


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _line(cells: Sequence[object]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()
