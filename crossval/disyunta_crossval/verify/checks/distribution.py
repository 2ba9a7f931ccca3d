"""Whether two sides' random stages have the same distribution, however they spend their draws.

Both sides are called many times on the same inputs, each with draws of its own. If they have one
distribution, the difference d of any count in a call is as likely as -d, and calls are independent.
So Σd / √Σd² is nearly normal, with lighter tails, whatever ties the choices within a call to each
other. Bonferroni's rule shares the false-alarm rate among all counts, stages and cases.
"""

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import cycle, islice

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.model.code.arithmetic import Floats
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.options import CHOICES
from disyunta.thesis.selection import child_count
from disyunta_crossval.verify.checks.case import (
    check_crafted,
    check_stages,
    in_windows,
    inputs_from,
)
from disyunta_crossval.verify.checks.ledger import Ledger, describe
from disyunta_crossval.verify.checks.measures import MEASURES, Counts, invalidity
from disyunta_crossval.verify.report import CaseReport
from disyunta_crossval.verify.sides.engines import Side, Sides
from disyunta_crossval.verify.stages import RANDOM_STAGES, STEPS, Step

FALSE_ALARM_RATE = 0.001
"""The most that right code fails in one verification, however many cases it has."""
_INDIVIDUALS = 30_000
_CALLS = range(200, 2001)
_GENERATIONS = 20


def check_distributions(sides: Sides, ledger: Ledger, rate: float) -> CaseReport:
    """Test the user's random stages, or else all four, and check the others on the same inputs."""
    start = time.perf_counter()
    yours = {*sides.first.yours, *sides.second.yours}.intersection(RANDOM_STAGES)
    tested = [step for step in STEPS if step.stage in (yours or RANDOM_STAGES)]
    others = [step for step in STEPS if step not in tested]
    same_inputs = check_stages(sides, ledger, others)
    with closing(sides.guide.records()) as records:
        inputs = next(in_windows(islice(inputs_from(sides.guide, records), _GENERATIONS)))
    # A crafted edge has the options of an earlier one, and its draws mean nothing here.
    for step in [] if ledger.case.edge and ledger.case.edge.crafted else tested:
        if usable := [record for record in inputs if step.inputs[0] in record]:
            ledger.see(usable[0], [step])
            _Trial(step, usable, ledger).run(sides, rate / len(tested))
    check_crafted(sides, ledger, others)
    assert same_inputs
    return ledger.report(same_inputs[1], same_inputs, time.perf_counter() - start)


class _Trial:
    """The test of one stage on the records of a run."""

    def __init__(self, step: Step, records: list[Tables], ledger: Ledger) -> None:
        self._step, self._records, self._ledger = step, records, ledger
        self._key = step.outputs[0]
        self._encoding = Encoding(ledger.case.model.variables)
        options = ledger.case.options
        size = options.population * 5 if step.stage == "initialize" else child_count(options)
        wanted = 0 if ledger.case.edge else _INDIVIDUALS // size
        self._calls = min(max(wanted, _CALLS[0]), _CALLS[-1])

    def run(self, sides: Sides, rate: float) -> None:
        ledger, stage = self._ledger, self._step.stage
        totals: Floats | float = 0.0
        squares: Floats | float = 0.0
        with (
            closing(self._sample(sides.first, 0)) as firsts,
            closing(self._sample(sides.second, 1)) as seconds,
        ):
            for (inputs, a), (_, b) in zip(firsts, seconds, strict=True):
                ledger.count_draws(0, (a, b))
                faults = [self._fault(inputs, outputs) for outputs in (a, b)]
                if any(faults):
                    texts = (fault or describe(self._records[0][self._key]) for fault in faults)
                    ledger.mismatch(stage, 0, self._key, *texts)
                    return
                measured = [
                    list(MEASURES[stage](inputs, o[self._key], self._encoding)) for o in (a, b)
                ]
                counts = np.array([np.concatenate([m.counts for m in each]) for each in measured])
                totals, squares = totals + counts, squares + (counts[0] - counts[1]) ** 2
        self._judge(measured[0], np.asarray(totals), np.asarray(squares), rate)

    def _judge(self, measures: list[Counts], totals: Floats, squares: Floats, rate: float) -> None:
        from scipy.stats import norm

        scores = abs(totals[0] - totals[1]) / np.sqrt(np.maximum(squares, 1))
        worst = int(scores.argmax())
        chance = 2 * norm.sf(scores[worst]) * max(np.count_nonzero(squares), 1)
        if chance >= rate:
            self._ledger.consistent(self._step.stage)
            return
        labels = [m.label.format(m.first + k) for m in measures for k in range(len(m.counts))]
        self._ledger.mismatch(
            self._step.stage,
            0,
            self._key,
            *(f"{total:,.0f} {labels[worst]}" for total in totals[:, worst]),
            sample=f"{self._calls:,} calls of each side, on the same inputs",
            chance=f"below {max(chance, 1e-300):.1g} that one distribution gives such a gap",
        )

    def _fault(self, inputs: Tables, outputs: Tables) -> str:
        if error := self._step.error_in(outputs):
            return error
        if outputs[self._key].shape != self._records[0][self._key].shape:
            return describe(outputs[self._key])
        return invalidity(self._step.stage, inputs, outputs[self._key], self._encoding)

    def _sample(self, side: Side, number: int) -> Generator[tuple[Tables, Tables], None, None]:
        for inputs in in_windows(self._inputs(number)):
            with closing(side.restage(inputs, [self._step])) as outputs:
                yield from zip(inputs, outputs, strict=True)

    def _inputs(self, side: int) -> Iterator[Tables]:
        """Yield the inputs of each call: the same for both sides, but for the draws."""
        options = self._ledger.case.options
        rule = CHOICES["survival"].index(options.survival)
        generator = np.random.default_rng([options.seed, rule, STEPS.index(self._step), side])
        draws = self._step.inputs[0]
        for call, record in enumerate(islice(cycle(self._records), self._calls)):
            inputs = {key: record[key] for key in self._step.inputs if key in record}
            if self._step.stage == "crossover" and call % 3:
                inputs |= self._opposite_parents(inputs)
            yield inputs | {draws: generator.random(record[draws].shape)}

    def _opposite_parents(self, inputs: Tables) -> Tables:
        """Give each father a mother who differs in every locus, so that every cut shows."""
        encoding, genes = self._encoding, inputs["genes"].copy()
        half = len(genes) // 2
        following = (encoding.place + 1) % encoding.genes[encoding.owner, 0]
        shifted = genes[:half, encoding.first_gene[encoding.owner] + following]
        genes[half : 2 * half] = np.where(encoding.one_hot, shifted, 1 - genes[:half])
        fathers = (inputs["breeding.parents"][0::2] - 1) % half + 1
        parents = np.hstack((fathers, fathers + half)).reshape(-1, 1)
        return {"genes": genes, "breeding.parents": parents}
