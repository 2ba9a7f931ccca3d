"""Checking one case: both runs side by side, then each stage on the same inputs."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing

from disyunta.bridge.spool import Tables
from disyunta.errors import EngineError
from disyunta_crossval.common.bits import have_same_bits
from disyunta_crossval.verify.cases.crafted import crafted_inputs
from disyunta_crossval.verify.checks.ledger import Ledger
from disyunta_crossval.verify.checks.runs import Keep, SideBySide
from disyunta_crossval.verify.report import CaseReport
from disyunta_crossval.verify.sides.engines import Guide, Sides
from disyunta_crossval.verify.stages import STAGE_OF, STEPS, Step, with_pool

# So much of a run is fed to the stages at a time. After a difference, no more follows.
SAME_INPUT_BYTES = 32 << 20
SAME_INPUT_GENERATIONS = 500


def check_case(sides: Sides, ledger: Ledger, keep: Keep | None = None) -> CaseReport:
    """Compare two sides. ``keep`` gets each pair of records that agrees."""
    start = time.perf_counter()
    runs = SideBySide(sides, ledger)
    runs.compare(keep)
    same_inputs = None
    if runs.parted is not None:
        # Where both sides are the user's, their runs may be nothing like the guide's.
        first = 0 if sides.first.yours and sides.second.yours else runs.parted
        same_inputs = check_stages(sides, ledger, STEPS, first, runs.generation, runs.failure)
    if runs.failure and not ledger.differences:
        raise runs.failure
    check_crafted(sides, ledger, STEPS)
    generations = same_inputs[1] if same_inputs else runs.generation
    return ledger.report(generations, same_inputs, time.perf_counter() - start)


def check_stages(
    sides: Sides,
    ledger: Ledger,
    steps: Sequence[Step],
    first: int = 0,
    reached: int = 0,
    failure: EngineError | None = None,
) -> tuple[int, int] | None:
    """Run each step on the guide's inputs, so that no stage is blamed for another or hidden by it.

    It starts in generation ``first``, and goes at least as far as the runs ``reached``, where a
    ``failure`` may have ended them. Return the first and last generation that were checked.
    """
    generation = first - 1
    with closing(sides.guide.records()) as records:
        for inputs in in_windows(inputs_from(sides.guide, records, first)):
            with closing(sides.restage(inputs, steps)) as restaged:
                for record, (ours, theirs) in zip(inputs, restaged, strict=True):
                    generation += 1
                    ledger.count_draws(generation, (ours, theirs))
                    ledger.see(record, steps)
                    for step in steps:
                        _judge(ledger, generation, step, record, (ours, theirs), failure)
                    if failure and not ledger.differences and generation >= reached:
                        raise failure
            if ledger.differences:
                _note_unrepeatable(sides, ledger, inputs[0], steps)
            if ledger.differences and generation >= reached:
                break
    return (first, generation) if generation >= first else None


def check_crafted(sides: Sides, ledger: Ledger, steps: Sequence[Step]) -> None:
    """If the case has crafted inputs, call on them those steps that take them."""
    case = ledger.case
    if not (case.edge and case.edge.crafted):
        return
    with closing(sides.guide.records()) as records:
        inputs, keys = crafted_inputs(case, next(inputs_from(sides.guide, records)))
    known = {"model", "options", *inputs[0]}
    steps = [step for step in steps if keys & {*step.inputs} and known >= {*step.inputs}]
    ledger.is_crafted = True
    if steps:
        with closing(sides.second.restage(inputs, steps)) as seconds:
            for record, *pair in zip(
                inputs, sides.first.restage(inputs, steps), seconds, strict=True
            ):
                ledger.count_draws(0, (pair[0], pair[1]))
                for step in steps:  # one's outputs must not pass for another's inputs
                    made = {key: pair[0][key] for key in step.outputs if key in pair[0]}
                    ledger.see(record | made, [step])
                    first = made or pair[0]
                    _judge(ledger, 0, step, record, (first, pair[1]), None)


def inputs_from(guide: Guide, records: Iterable[Tables], first: int = 0) -> Iterator[Tables]:
    """Yield the guide's records from generation ``first`` on, with the inputs that they lack."""
    for generation, record in enumerate(records):
        if generation >= first and "genes" in record:
            yield with_pool(record) | ({} if generation else {"first_draws": guide.first_draws()})


def in_windows(records: Iterable[Tables]) -> Iterator[list[Tables]]:
    """Yield the records in lists of a bounded size."""
    window: list[Tables] = []
    size = 0
    for record in records:
        window.append(record)
        size += sum(table.nbytes for table in record.values())
        if size > SAME_INPUT_BYTES or len(window) == SAME_INPUT_GENERATIONS:
            yield window
            window, size = [], 0
    if window:
        yield window


def _judge(
    ledger: Ledger,
    generation: int,
    step: Step,
    inputs: Tables,
    outputs: tuple[Tables, Tables],
    failure: EngineError | None,
) -> None:
    """An error that ended the run stands, unless an earlier difference explains it.

    On an edge case it is a difference, since the stage may work well elsewhere.
    """
    if any(step.error_in(each) for each in outputs):
        if failure and not ledger.differences and not ledger.case.edge:
            raise failure
        ledger.errors(step, generation, outputs)
        return
    pair = inputs | outputs[0], outputs[1]
    for key in STAGE_OF:
        is_made = key in step.outputs and key in outputs[1]
        if is_made and ledger.agree(step.stage, generation, key, pair):
            ledger.acquit(step.stage, generation, key)


def _note_unrepeatable(sides: Sides, ledger: Ledger, inputs: Tables, steps: Sequence[Step]) -> None:
    """Point out a stage of the user's that differs, and answers differently when asked twice."""
    for side in (sides.first, sides.second):
        own = [s for s in steps if s.stage in side.yours and s.stage in ledger.differences]
        if own:
            once, twice = side.restage([inputs, inputs], own)
            for step in own:
                made = [key for key in step.outputs if key in once and key in twice]
                if any(once[k].ndim and not have_same_bits(once[k], twice[k]) for k in made):
                    ledger.unrepeatable(step.stage, side.name)
