"""The two engines as sides of a comparison."""

import contextlib
from collections.abc import Generator, Iterable
from importlib import import_module
from typing import Any, Protocol

import numpy as np

from disyunta.bridge.calls import Overlay
from disyunta.bridge.spool import Tables
from disyunta.engines.octave_engine import Job
from disyunta.engines.python_engine import summarize
from disyunta.model.arithmetic import Floats
from disyunta.thesis.loop import evolve
from disyunta.thesis.prepare import Prepared, check_size
from disyunta.thesis.stream import stream
from disyunta.thesis.tables import CHROMOSOMES, from_table, tables, to_table
from disyunta_crossval.cases import Case
from disyunta_crossval.stages import RESULT, STEPS, Step, field_of

Records = Generator[Tables, None, None]
FAILED = "!"
"""Marks the first output of a stage that raised an error; the table is then the error's text."""
_MATRICES = ("x", "rows", "costs", "normalized", "sums", "chosen")


class Source(Protocol):
    """A run that can be read: an engine or a trace."""

    name: str

    def records(self) -> Records:
        """Yield the tables of each generation, and then those of the result."""

    def first_draws(self) -> Floats:
        """Return the draws that made the first population."""


class Engine(Protocol):
    """A run whose stages can also be called one by one."""

    name: str

    def records(self) -> Records:
        """Yield the tables of each generation, and then those of the result."""

    def restage(self, records: Iterable[Tables]) -> Records:
        """For each of another side's records, yield what our stages make of its inputs."""


class Port:
    """The Python engine."""

    name = "python"

    def __init__(self, case: Case) -> None:
        check_size(case.model, case.options)
        self._case = case
        self._prepared = Prepared(case.model)

    def records(self) -> Records:
        model, options, _ = self._case
        for record in evolve(self._prepared, options):
            yield tables(record, self._prepared.encoding)
        result = summarize(record, model, options, 0.0)
        special = {
            "objective": np.nan if result.objective is None else result.objective,
            "x": list(result.x.values()),
            "chosen": [model.places[name][1] + 1 for name in result.selected.values()],
        }
        fields = {key: field_of(key) for key in RESULT}
        yield {
            key: np.array(special[f] if f in special else getattr(result, f), float, ndmin=2)
            for key, f in fields.items()
        }

    def first_draws(self) -> Floats:
        options = self._case.options
        return stream(options.seed)(options.population * self._prepared.encoding.loci)[:, None]

    def restage(self, records: Iterable[Tables]) -> Records:
        for record in records:
            known = {"model", "options", *record}
            outputs: Tables = {}
            for step in STEPS:
                if known.issuperset(step.inputs):
                    outputs |= self._call(step, record)
            yield outputs

    @np.errstate(all="ignore")
    def _call(self, step: Step, record: Tables) -> Tables:
        encoding = self._prepared.encoding
        settings = {"model": self._prepared, "options": self._case.options}

        def argument(key: str) -> Any:
            if key in settings:
                return settings[key]
            field = field_of(key)
            return from_table(field, record[key].copy(), encoding, vector=field not in _MATRICES)

        stage = getattr(import_module(f"disyunta.thesis.{step.stage}"), step.stage)
        try:
            returned = stage(*map(argument, step.inputs))
            pairs = zip(step.outputs, returned if step.outputs[1:] else [returned], strict=True)
            return {key: to_table(field_of(key), value, encoding) for key, value in pairs}
        except Exception as error:  # a broken stage is a finding, and must not hide the others
            return {FAILED + step.outputs[0]: np.array(f"{type(error).__name__}: {error}")}


class Reference:
    """The Octave engine, with any files of the user's in place of ours."""

    name = "octave"

    def __init__(self, case: Case, overlay: Overlay | None, timeout: float | None) -> None:
        self._job = Job(case.model, case.options, overlay=overlay, timeout=timeout)

    def records(self) -> Records:
        return self._job.call("observe")

    def restage(self, records: Iterable[Tables]) -> Records:
        with contextlib.closing(self._job.call("stages", records, _plan())) as outputs:
            for each in outputs:
                yield {key: _text(t) if key.startswith(FAILED) else t for key, t in each.items()}


def _plan() -> str:
    """STEPS, as the bridge's glue reads them."""
    lines = []
    for stage, inputs, outputs in STEPS:
        marked = (key + "?" * (field_of(key) in CHROMOSOMES) for key in inputs)
        lines.append(f"{stage}:{' '.join(marked)}:{' '.join(outputs)}")
    return "\n".join(lines)


def _text(codes: Floats) -> Floats:
    return np.array(codes.astype(np.uint8).tobytes().decode(errors="replace"))
