"""A quick part of the power test; power.py runs all of it."""

import pytest

from disyunta_crossval.verify.stages import STAGE_FILES, STAGES
from tests.crossval.power import FAULTS, PORT, SOURCES, hunt, stages_named

BY_LABEL = {str(fault): fault for fault in FAULTS}
QUICK = [
    "octave stream: seed off by one",
    "octave initialize: draws by column",
    "octave decode: bit order reversed",
    "octave normalize: pooled normalising",
    "octave infeasibility: rows summed backwards",
    "octave loop: stalls a generation late",
    "octave result: children left out of the evaluations",
    "python psi: one ulp",
    "python ranking: unstable sort",
    "python survival: a tie goes to the child",
    "port initialize: an individual too few",
    "port evaluate: an individual to a column",
    "port infeasibility: disjuncts counted from 1",
    "port crossover: a discrete variable is cut",
    "port survival: a tie goes to the child",
]


def test_nothing_differs_without_a_fault():
    assert hunt() == hunt(port=PORT) == []


@pytest.mark.parametrize("label", QUICK)
def test_a_planted_fault_is_caught_and_its_stage_named(label):
    assert stages_named(BY_LABEL[label]) == [BY_LABEL[label].stage]


@pytest.mark.parametrize("engine", SOURCES)
def test_the_faults_fit_the_source_and_cover_every_stage(engine):
    faults = [fault for fault in FAULTS if fault.engine == engine]
    assert all(fault.new in fault.planted() for fault in faults)
    stages = STAGE_FILES if engine == "port" else STAGES
    assert {fault.stage for fault in faults if not fault.equivalent} == set(stages)
    assert len(faults) >= 20


def test_a_fault_that_no_longer_fits_fails_loudly():
    with pytest.raises(LookupError, match="occurs 0 times"):
        FAULTS[0]._replace(old="no such code").planted()
