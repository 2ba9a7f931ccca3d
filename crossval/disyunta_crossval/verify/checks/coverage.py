"""Which rules of the definition the tables of a verification have not reached."""

from collections.abc import Collection, Iterable
from contextlib import suppress

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.thesis.encoding import Encoding
from disyunta_crossval.verify.cases.grid import Case
from disyunta_crossval.verify.cases.rules import RULES, Call
from disyunta_crossval.verify.report import Unreached
from disyunta_crossval.verify.stages import RESULT, STAGE_FILES, STEPS, Step, with_pool

_WHOLE_RUN = (*STEPS, Step("loop", RESULT, ()), Step("result", RESULT, ()))


class Coverage:
    """Follows the rules of the user's ``files``, or all if there are none."""

    def __init__(self, files: Collection[str]) -> None:
        has_loop = not set(files) <= set(STAGE_FILES)
        self._left = {
            step.stage: [rule for rule in RULES if rule.stage == step.stage]
            for step in _WHOLE_RUN
            if not files or step.stage in files or (has_loop and step.stage not in STAGE_FILES)
        }

    @np.errstate(all="ignore")
    def see(
        self, case: Case, encoding: Encoding, record: Tables, steps: Iterable[Step] = _WHOLE_RUN
    ) -> None:
        """Strike out what these steps reached, of those whose inputs are in the record."""
        # A user's stage may have made tables of any shape or type, which reach nothing.
        with suppress(IndexError, KeyError, TypeError, ValueError):
            if self._left.get("survival") and "pool.psi" not in record:
                record = with_pool(record)
            for step in steps:
                if (left := self._left.get(step.stage)) and step.inputs[0] in record:
                    call = Call(case, encoding, step, record)
                    left[:] = [rule for rule in left if not rule.is_reached(call)]

    def unreached(self) -> list[Unreached]:
        rules = (rule for left in self._left.values() for rule in left)
        return [Unreached(stage=rule.stage, name=rule.name, rule=rule.text) for rule in rules]
