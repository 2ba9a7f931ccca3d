"""Two runs side by side, table by table in the order of computing."""

from collections.abc import Callable
from contextlib import closing
from itertools import count

import numpy as np

from disyunta.bridge.calls import OctaveError
from disyunta.bridge.spool import Tables
from disyunta.errors import EngineError
from disyunta_crossval.common.bits import have_same_bits
from disyunta_crossval.verify.checks.ledger import Ledger
from disyunta_crossval.verify.sides.engines import PythonSide, Sides
from disyunta_crossval.verify.stages import DRAWS, INPUTS_OF, STAGE_OF, STEPS
from disyunta_crossval.verify.user.port import StageError

Keep = Callable[[dict[str, Tables]], None]
Pair = tuple[Tables, Tables]
_SURVIVORS = "breeding.survivors"
_POOL = ("genes", "breeding.mutated")


class SideBySide:
    """Judges each table that the two runs computed from the same bits.

    Under a tolerance the runs may drift apart. What they then compute from different inputs is left
    to the check on the same inputs, and the loop and the result are judged within one run.
    """

    def __init__(self, sides: Sides, ledger: Ledger) -> None:
        self.generation = 0
        self.parted: int | None = None
        """The first generation in which the runs did not have the same bits."""
        self.failure: EngineError | None = None
        self._sides = sides
        self._ledger = ledger
        self._previous: Pair = ({}, {})
        self._drifted: set[str] = set()
        # Python's loop is ours, so the run to judge by itself is the other one.
        self._alone = int(sides.second.name != PythonSide.name)

    def compare(self, keep: Keep | None) -> None:
        """Go on to the end, or to the first difference. ``keep`` gets each pair that agrees."""
        first, second, _ = self._sides
        with closing(first.records()) as ours, closing(second.records()) as theirs:
            for number in count():
                self.generation = number
                try:
                    pair = next(ours), next(theirs, {})
                except (OctaveError, StageError) as error:
                    self.failure = error  # a wrong shape may have broken the stage after it
                    break
                is_result = "genes" not in pair[0]
                self.generation -= is_result
                maker = "loop" if number else "initialize"
                if not number and not _same(pair, "genes"):
                    theirs.close()
                    maker = self._blame_first_population(pair)
                self._ledger.count_draws(self.generation, pair)
                if not (self._result_agrees(pair) if is_result else self._agree(pair, maker)):
                    break
                if not number:
                    pair[0].setdefault("first_draws", self._sides.guide.first_draws())
                self._ledger.see(pair[0])
                if keep:
                    keep({first.name: pair[0], second.name: pair[1]})
                if is_result:
                    next(theirs, None)  # lets the call end by itself
                    return
                self._previous = pair
        self._note_parting()

    def _note_parting(self) -> None:
        if self.parted is None:
            self.parted = self.generation

    def _blame_first_population(self, pair: Pair) -> str:
        """No record holds the first draws. If the same draws give the same genes, they differed."""
        pair[0]["first_draws"] = self._sides.guide.first_draws()
        (made,) = self._sides.restage([pair[0]], STEPS[:1])
        return "stream" if _same(made, "genes") else "initialize"

    def _agree(self, pair: Pair, maker: str) -> bool:
        """``maker`` is the stage that answers for the population's chromosomes."""
        ledger, generation = self._ledger, self.generation
        had_drifted, self._drifted = self._drifted, set()
        if had_drifted & {*_POOL, _SURVIVORS} and not self._survivors_were_kept(pair):
            return False
        for key, stage in (STAGE_OF | {"genes": maker}).items():
            if key == DRAWS[0] and not self._fates_agree(pair):
                return False
            if key not in pair[0]:
                continue
            drifted = self._drifted & INPUTS_OF[key]
            if key == "genes":
                drifted = had_drifted & {*_POOL, _SURVIVORS}
            is_comparable = key in pair[1] and pair[0][key].shape == pair[1][key].shape != ()
            if not (drifted and is_comparable) and not ledger.agree(stage, generation, key, pair):
                for draws in DRAWS:  # no other stage has any bearing on them
                    if draws in pair[0] and draws in pair[1]:
                        ledger.agree("stream", generation, draws, pair)
                return False
            if not _same(pair, key):
                self._drifted.add(key)
                self._note_parting()
        return True

    def _fates_agree(self, pair: Pair) -> bool:
        fates = ["bred" if _SURVIVORS in each else "stopped" for each in pair]
        if fates[0] == fates[1]:
            return True
        if self.parted is not None and self._ledger.case.options.stall:
            self._ledger.leave_unchecked("loop", "within the tolerance, the runs stall differently")
        else:
            self._ledger.mismatch("loop", self.generation, "fate", *fates)
        return False

    def _survivors_were_kept(self, pair: Pair) -> bool:
        before = self._previous[self._alone]
        pool = np.vstack([before[key] for key in _POOL])
        kept = {"genes": pool[before[_SURVIVORS][:, 0].astype(int) - 1]}
        return self._ledger.agree("loop", self.generation, "genes", self._beside(pair, kept))

    def _result_agrees(self, pair: Pair) -> bool:
        if self._drifted:
            python = PythonSide(self._ledger.case)
            pair = self._beside(pair, python.conclude(self.generation, self._previous[self._alone]))
        keys = (key for key in STAGE_OF if key in pair[0])
        return all(self._ledger.agree("result", self.generation, key, pair) for key in keys)

    def _beside(self, pair: Pair, due: Tables) -> Pair:
        """Pair the run that is judged by itself with what is ``due`` from its own tables."""
        return (due, pair[1]) if self._alone else (pair[0], due)


def _same(pair: Pair, key: str) -> bool:
    return key in pair[0] and key in pair[1] and have_same_bits(pair[0][key], pair[1][key])
