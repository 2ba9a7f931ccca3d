"""A report as test results: a suite for each case, with a test for each stage."""

from collections.abc import Iterator

from disyunta_crossval.common.junit import Suite, Test
from disyunta_crossval.common.verdicts import UNCHECKED
from disyunta_crossval.verify.report import CaseReport, Report


def suites(report: Report) -> list[Suite]:
    return [Suite(case.label, _tests(case), case.seconds) for case in report.cases]


def _tests(case: CaseReport) -> Iterator[Test]:
    differences = {difference.stage: difference for difference in case.differences}
    for stage, status in case.stages.items():
        if difference := differences.get(stage):
            message = f"{stage} differs in generation {difference.generation}"
            yield Test(stage, "failure", message, str(difference))
        elif status == UNCHECKED:
            yield Test(stage, "skipped", "the comparison did not reach this stage")
        else:
            yield Test(stage)
