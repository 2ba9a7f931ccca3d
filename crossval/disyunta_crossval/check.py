"""Checking one case: both runs side by side, then each stage on the same inputs."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain
from typing import Any

from disyunta.bridge.calls import OctaveError
from disyunta.bridge.spool import Tables
from disyunta_crossval.cases import Case
from disyunta_crossval.compare import have_same_bytes
from disyunta_crossval.ledger import Ledger
from disyunta_crossval.report import CaseReport
from disyunta_crossval.sides import FAILED, Engine, Source
from disyunta_crossval.stages import DRAWS, STAGE_OF, STEPS, with_pool

# After a difference, so much of the rest of the run is fed to the stages one by one.
SAME_INPUT_BYTES = 32 << 20
SAME_INPUT_GENERATIONS = 500
_BRED = "breeding.survivors"


def check_case(
    case: Case,
    expected: Source,
    actual: Engine,
    ulps: int,
    flags: Mapping[str, Any],
    keep: Callable[[dict[str, Tables]], None] | None = None,
) -> CaseReport:
    """Compare two sides. ``flags`` go into replay commands; ``keep`` gets each pair that agrees."""
    start = time.perf_counter()
    ledger = Ledger(case, (expected.name, actual.name), ulps, flags)
    same_inputs = None
    with closing(expected.records()) as ours, closing(actual.records()) as theirs:
        for number, record in enumerate(ours):
            generation = number - ("genes" not in record)  # the result is the last generation's
            failure = None
            try:
                other = next(theirs, {})
            except OctaveError as error:
                failure = error  # a wrong shape may have broken the stage after it
            else:
                maker = "loop" if number or "genes" not in other else "initialize"
                if maker == "initialize" and not _same_genes(record, other):
                    theirs.close()
                    maker = _blame_first_population(record, expected, actual)
                if _records_agree(ledger, generation, record, other, maker):
                    if keep:
                        keep({expected.name: record, actual.name: other})
                    continue
                theirs.close()
            inputs = list(_window(chain([record], ours)))
            if inputs and generation == 0:
                inputs[0]["first_draws"] = expected.first_draws()
            _check_stages(ledger, generation, inputs, actual, failure)
            same_inputs = (generation, generation + len(inputs) - 1) if inputs else None
            break
        else:
            next(theirs, None)  # lets the call end by itself
    return CaseReport(
        problem=case.model.name,
        seed=case.options.seed,
        options=case.options._asdict(),
        generations=same_inputs[1] if same_inputs else generation,
        stages=ledger.statuses(),
        differences=list(ledger.differences.values()),
        same_inputs=same_inputs,
        largest_ulps=ledger.largest_ulps,
        seconds=time.perf_counter() - start,
    )


def _records_agree(
    ledger: Ledger, generation: int, record: Tables, other: Tables, maker: str
) -> bool:
    """Compare tables in the order in which they were computed, up to the first difference.

    ``maker`` is the stage that answers for the population's chromosomes.
    """
    for key, stage in (STAGE_OF | {"genes": maker}).items():
        if key == DRAWS[0] and (_BRED in record) != (_BRED in other):
            fates = ("bred" if _BRED in each else "stopped" for each in (record, other))
            ledger.mismatch("loop", generation, "fate", *fates)
            return False
        if key in record and not ledger.agree(stage, generation, key, record[key], other.get(key)):
            for draws in DRAWS:  # no other stage has any bearing on them
                if draws in record and draws in other:
                    ledger.agree("stream", generation, draws, record[draws], other[draws])
            return False
    return True


def _same_genes(record: Tables, other: Tables) -> bool:
    return "genes" in other and have_same_bytes(record["genes"], other["genes"])


def _blame_first_population(record: Tables, expected: Source, actual: Engine) -> str:
    """No record holds the first draws. If the same draws give the same genes, they differed."""
    (made,) = actual.restage([{"first_draws": expected.first_draws()}])
    return "stream" if _same_genes(record, made) else "initialize"


def _window(records: Iterable[Tables]) -> Iterator[Tables]:
    size = 0
    for number, record in enumerate(records):
        if "genes" not in record or size > SAME_INPUT_BYTES or number == SAME_INPUT_GENERATIONS:
            return
        size += sum(table.nbytes for table in record.values())
        yield with_pool(record)


def _check_stages(
    ledger: Ledger, first: int, inputs: list[Tables], actual: Engine, failure: OctaveError | None
) -> None:
    """Run each stage on the other side's inputs, so that an early fault hides no later one.

    ``failure`` ended the run in generation ``first``. It stands unless a difference explains it.
    """
    with closing(actual.restage(inputs)) as restaged:
        for generation, (record, outputs) in enumerate(zip(inputs, restaged, strict=True), first):
            for step in STEPS:
                if (error := outputs.get(FAILED + step.outputs[0])) is not None:
                    if failure and not ledger.differences:
                        raise failure
                    texts = "no error", "error: " + " ".join(str(error).split())
                    ledger.mismatch(step.stage, generation, step.outputs[0], *texts)
                for key in sorted(outputs.keys() & step.outputs, key=list(STAGE_OF).index):
                    if ledger.agree(step.stage, generation, key, record[key], outputs[key]):
                        ledger.acquit(step.stage, generation, key)
            if failure and not ledger.differences:
                break
    if failure and not ledger.differences:
        raise failure
