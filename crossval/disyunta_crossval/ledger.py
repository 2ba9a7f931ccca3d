"""What has been found of one case so far, stage by stage."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from disyunta.model.arithmetic import Floats
from disyunta.model.frozen import Model
from disyunta.model.printer import number_text, row_text
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.tables import CHROMOSOMES
from disyunta_crossval.cases import Case, replay
from disyunta_crossval.compare import FAR, compare, have_same_bytes
from disyunta_crossval.report import DIFFERS, IDENTICAL, UNCHECKED, WITHIN, Cell, Difference
from disyunta_crossval.stages import STAGES, batch_of, field_of, is_choice

MAX_CELLS = 20


class Ledger:
    """Compares tables, and keeps each stage's status and first difference."""

    def __init__(
        self, case: Case, sides: tuple[str, str], ulps: int, flags: Mapping[str, Any]
    ) -> None:
        self._case = case
        self._sides = sides
        self._ulps = ulps
        self._flags = flags
        self._checked: set[str] = set()
        self.differences: dict[str, Difference] = {}
        self.largest_ulps = 0

    def statuses(self) -> dict[str, str]:
        statuses = dict.fromkeys(STAGES, UNCHECKED)
        statuses.update(dict.fromkeys(self._checked, WITHIN if self._ulps else IDENTICAL))
        statuses.update(dict.fromkeys(self.differences, DIFFERS))
        return statuses

    def agree(self, stage: str, generation: int, key: str, a: Floats, b: Floats | None) -> bool:
        """Compare one table of the two sides, and enter the outcome under ``stage``."""
        self._checked.add(stage)
        if b is None or a.shape != b.shape:
            self.mismatch(stage, generation, key, _describe(a), _describe(b))
            return False
        if have_same_bytes(a, b):
            return True
        found = compare(a, b, 0 if is_choice(key) else self._ulps)
        self.largest_ulps = max(self.largest_ulps, found.largest or 0)
        if len(found.cells) and stage not in self.differences:
            names = _column_names(field_of(key), self._case.model)
            places = found.cells[:MAX_CELLS].tolist()
            cells = [
                self._cell(row, column, names, (a[row, column], b[row, column]), int(distance))
                for (row, column), distance in zip(places, found.distances, strict=False)
            ]
            self._enter(stage, generation, key, cells[0], cells, len(found.cells))
        return not len(found.cells)

    def mismatch(self, stage: str, generation: int, key: str, *texts: str) -> None:
        """Enter a difference that is in no one cell, with a text for each side."""
        whole = Cell(
            individual=None,
            column=None,
            column_name=None,
            values=dict.fromkeys(self._sides),
            texts=dict(zip(self._sides, texts, strict=True)),
            ulps=None,
        )
        if stage not in self.differences:
            self._enter(stage, generation, key, whole, [], 0)

    def acquit(self, stage: str, generation: int, key: str) -> None:
        """Note, if this table differed in the run, that it agrees when its inputs are the same."""
        found = self.differences.get(stage)
        place = (generation, batch_of(key), field_of(key))
        if found and (found.generation, found.batch, found.field) == place:
            cause = "what the loop hands it"
            if self.largest_ulps:
                cause = "earlier values, which differ within the tolerance"
            note = f"the stage agrees on the same inputs, so look at {cause}"
            self.differences[stage] = replace(found, note=note)

    def _cell(
        self, row: int, column: int, names: list[str], pair: tuple[float, float], distance: int
    ) -> Cell:
        values = dict(zip(self._sides, map(float, pair), strict=True))
        return Cell(
            individual=row + 1,
            column=column + 1,
            column_name=names[column] if names else None,
            values=dict(values),
            texts={side: number_text(value) for side, value in values.items()},
            ulps=None if distance == FAR else distance,
        )

    def _enter(
        self, stage: str, generation: int, key: str, first: Cell, cells: list[Cell], count: int
    ) -> None:
        case = self._case
        generations = case.options.generations
        if stage not in ("loop", "result") and not self._flags.get("against"):
            generations = min(generations, generation + 1)
        self.differences[stage] = Difference(
            **asdict(first),
            stage=stage,
            problem=case.model.name,
            seed=case.options.seed,
            generation=generation,
            batch=batch_of(key),
            field=field_of(key),
            count=count,
            cells=cells,
            note="",
            replay=replay(case, generations, self._flags),
        )


def _describe(table: Floats | None) -> str:
    if table is None:
        return "no such table"
    if table.ndim == 0:
        return f"a {table} array"
    return f"a {table.shape[0]}x{table.shape[1]} matrix"


def _column_names(field: str, model: Model) -> list[str]:
    if field in CHROMOSOMES:
        owners = Encoding(model.variables).owner
        return [f"a gene of {model.variables[j].name}" for j in owners]
    if field in ("rows", "normalized"):
        return [row_text(row)[:80] for row in model.rows]
    disjuncts = [disjunct.name for disjunct in model.disjuncts]
    return {
        "x": list(model.columns),
        "costs": disjuncts,
        "sums": ["the general rows", *disjuncts],
        "chosen": [disjunction.name for disjunction in model.disjunctions],
    }.get(field, [])
