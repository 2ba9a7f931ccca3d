"""The two engines as sides of a comparison, each with any stages of the user's in place of ours."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any, NamedTuple, Protocol

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.engines.octave_engine import Job, default_timeout
from disyunta.engines.python_engine import summarize
from disyunta.model.code.arithmetic import Floats
from disyunta.thesis import loop
from disyunta.thesis.prepare import Prepared, check_size
from disyunta.thesis.records import Generation, Scores
from disyunta.thesis.stream import stream
from disyunta.thesis.tables import CHROMOSOMES, from_table, tables, to_table
from disyunta_crossval.common.bits import have_same_bytes
from disyunta_crossval.verify.cases.grid import Case
from disyunta_crossval.verify.stages import FAILED, MATRICES, RESULT, STEPS, Step, field_of
from disyunta_crossval.verify.user.model import ModelFields
from disyunta_crossval.verify.user.patience import TimedOut
from disyunta_crossval.verify.user.port import PythonStages, StageError
from disyunta_crossval.verify.user.reference import OctaveStages

Records = Generator[Tables, None, None]


class Side(Protocol):
    """An engine or a trace. ``yours`` has the stages that a user's code serves."""

    name: str
    yours: Mapping[str, str]

    def records(self) -> Records:
        """Yield the tables of each generation, and then those of the result."""

    def restage(self, records: Iterable[Tables], steps: Sequence[Step]) -> Records:
        """For each of another run's records, yield what these steps make of its inputs."""


class Guide(Side, Protocol):
    """A run with no code of a user's in it, whose tables serve as the same inputs for all."""

    def first_draws(self) -> Floats:
        """Return the draws that made the first population."""


class Sides(NamedTuple):
    """The two that are compared, and the guide, which is the first unless that has user's code."""

    first: Side
    second: Side
    guide: Guide

    def restage(
        self, inputs: list[Tables], steps: Sequence[Step] = STEPS
    ) -> Generator[tuple[Tables, Tables], None, None]:
        """Yield what each side makes of each of the guide's records."""
        is_guide = self.first is self.guide
        with contextlib.closing(self.second.restage(inputs, steps)) as seconds:
            firsts = inputs if is_guide else self.first.restage(inputs, steps)
            yield from zip(firsts, seconds, strict=True)


class PythonSide:
    """The Python engine."""

    name = "python"

    def __init__(self, case: Case, stages: PythonStages | None = None) -> None:
        check_size(case.model, case.options)
        self.yours: Mapping[str, str] = stages.files if stages else {}
        self._case = case
        self._prepared = Prepared(case.model)
        self._stages = stages
        self._fields = ModelFields(case.model)
        self._patience = stages and (
            stages.timeout or default_timeout(self._prepared, case.options)
        )

    def records(self) -> Records:
        tally: Tables = {}
        try:
            for record in self._evolve(tally)(self._prepared, self._case.options):
                yield tables(record, self._prepared.encoding) | tally
                tally.clear()
            yield self._result(record)
        except (IndexError, ValueError) as error:
            if not self.yours:
                raise
            raise StageError(f"the run cannot go on from what your stages gave: {error}") from error

    def first_draws(self) -> Floats:
        options = self._case.options
        return stream(options.seed)(options.population * self._prepared.encoding.loci)[:, None]

    def restage(self, records: Iterable[Tables], steps: Sequence[Step]) -> Records:
        for record in records:
            known = {"model", "options", *record}
            outputs: Tables = {}
            for step in steps:
                if known.issuperset(step.inputs):
                    outputs |= self._try(step, record)
            yield outputs

    def conclude(self, generation: int, last: Tables) -> Tables:
        """Return the result of a run that ends with the record ``last``."""
        scores = Scores(*(self._own(f, last[f"scores.{f}"]) for f in Scores._fields))
        genes, *ranking = (self._own(f, last[f]) for f in ("genes", *_RANKING))
        return self._result(Generation(generation, genes, scores, *ranking))

    def _result(self, last: Generation) -> Tables:
        model, options = self._case[:2]
        result = summarize(last, model, options, 0.0)
        special = {
            "objective": np.nan if result.objective is None else result.objective,
            "x": list(result.x.values()),
            "chosen": [model.places[name][1] + 1 for name in result.selected.values()],
        }
        fields = {key: field_of(key) for key in RESULT}
        return {
            key: np.array(special[f] if f in special else getattr(result, f), float, ndmin=2)
            for key, f in fields.items()
        }

    def _evolve(self, tally: Tables) -> Callable[..., Iterable[Generation]]:
        """Return the engine's loop or, for a user, a copy of its module that calls their stages."""
        if not self.yours:
            return loop.evolve
        spec = find_spec(loop.__name__)
        assert spec and spec.loader
        copy = module_from_spec(spec)
        spec.loader.exec_module(copy)
        for step in STEPS:
            if step.stage in self.yours:
                assert hasattr(copy, step.stage), "the loop must call each stage by its name"
                setattr(copy, step.stage, partial(self._in_the_loop, step, tally))
        evolve: Callable[..., Iterable[Generation]] = copy.evolve
        return evolve

    def _in_the_loop(self, step: Step, tally: Tables, *arguments: Any) -> Any:
        """Call a user's stage on the engine's own layout. Nothing may be lost on the way back."""
        given = zip(step.inputs, arguments, strict=True)
        record = {key: self._table(key, value) for key, value in given if key not in _SETTINGS}
        outputs = self._call_yours(step, record)
        tally |= {key: outputs[key] for key in outputs.keys() - {*step.outputs, *tally}}
        values = []
        for key in step.outputs:
            values.append(self._own(key, outputs[key]))
            if not have_same_bytes(self._table(key, values[-1]), outputs[key]):
                raise StageError(f"the {field_of(key)} of your {step.stage} are not valid")
        return tuple(values) if step.outputs[1:] else values[0]

    def _try(self, step: Step, record: Tables) -> Tables:
        call = self._call_yours if step.stage in self.yours else self._call_ours
        try:
            return call(step, record)
        except TimedOut:
            raise
        except Exception as error:  # a broken stage is a finding, and must not hide the others
            kind = "" if isinstance(error, StageError) else f"{type(error).__name__}: "
            return {FAILED + step.outputs[0]: np.array(f"{kind}{error}")}

    @np.errstate(all="ignore")
    def _call_yours(self, step: Step, record: Tables) -> Tables:
        assert self._stages and self._patience
        known = {"model": self._fields.fresh(), "options": self._case.options, **record}
        return self._stages.call(step, [known[key] for key in step.inputs], self._patience)

    @np.errstate(all="ignore")
    def _call_ours(self, step: Step, record: Tables) -> Tables:
        settings = {"model": self._prepared, "options": self._case.options}
        stage = getattr(import_module(f"disyunta.thesis.{step.stage}"), step.stage)
        returned = stage(
            *(settings[k] if k in settings else self._own(k, record[k]) for k in step.inputs)
        )
        pairs = zip(step.outputs, returned if step.outputs[1:] else [returned], strict=True)
        return {key: self._table(key, value) for key, value in pairs}

    def _table(self, key: str, value: Any) -> Floats:
        return to_table(field_of(key), value, self._prepared.encoding)

    @np.errstate(all="ignore")
    def _own(self, key: str, table: Floats) -> Any:
        field = field_of(key)
        vector = field not in MATRICES
        return from_table(field, table.copy(), self._prepared.encoding, vector=vector)


_SETTINGS = ("model", "options")
_RANKING = ("order", "probability", "cumulative")


class OctaveSide:
    """The Octave engine."""

    name = "octave"

    def __init__(self, case: Case, stages: OctaveStages | None, timeout: float | None) -> None:
        self.yours: Mapping[str, str] = stages.files if stages else {}
        overlay = stages.overlay if stages else None
        self._job = Job(case.model, case.options, overlay=overlay, timeout=timeout)

    def records(self) -> Records:
        return self._job.call("observe")

    def restage(self, records: Iterable[Tables], steps: Sequence[Step]) -> Records:
        with contextlib.closing(self._job.call("stages", records, _plan(steps))) as outputs:
            for each in outputs:
                yield {key: _text(t) if key.startswith(FAILED) else t for key, t in each.items()}


def _plan(steps: Sequence[Step]) -> str:
    """The steps, as the bridge's glue reads them."""
    lines = []
    for stage, inputs, outputs in steps:
        marked = (key + "?" * (field_of(key) in CHROMOSOMES) for key in inputs)
        lines.append(f"{stage}:{' '.join(marked)}:{' '.join(outputs)}")
    return "\n".join(lines)


def _text(codes: Floats) -> Floats:
    return np.array(codes.astype(np.uint8).tobytes().decode(errors="replace"))
