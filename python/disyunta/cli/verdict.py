"""A report of ``verify`` as one screen of text."""

from collections.abc import Iterator

from disyunta.cli import output
from disyunta.cli.harness import folded
from disyunta.support.text import counted, first_few
from disyunta_crossval.common.verdicts import DIFFERS, IDENTICAL, UNCHECKED, WITHIN
from disyunta_crossval.verify.report import CONSISTENT, Report
from disyunta_crossval.verify.stages import STAGES

_WORST_FIRST = (DIFFERS, WITHIN, CONSISTENT, IDENTICAL, UNCHECKED)
_LISTED = 6


def print_report(report: Report, recorded: str | None) -> None:
    """``recorded`` is the trace that was asked for, if any."""
    untested = [("not tested", report.untested)] * bool(report.unreached)
    print(folded([*_cases(report), *_stages(report), *untested]))
    if report.yours:
        print("\nyour stages")
        print(output.table(_yours(report), indent="  "))
    if first := report.first_difference:
        print("\nfirst difference")
        lines = [line for line in first.lines() if line[0] not in ("problem", "seed", "generation")]
        place = f"in {first.problem}, seed {first.seed}, generation {first.generation}"
        print(folded([("stage", f"{first.stage}, {place}"), *lines[1:]], indent="  "))
        if others := _other_stages(report, first.stage):
            print("\nother stages that differ")
            print(folded(others, indent="  "))
        for name, then in report.versions.items():
            now = report.versions.get(name.removeprefix("trace "), then)
            if now != then:
                print(output.printable(f"\n{name[6:]} was {then} in the trace, and is now {now}"))
    elif recorded and all(case.stages["result"] != UNCHECKED for case in report.cases):
        print(f"\nrecorded {output.printable(recorded)}")
    print(f"\n{report.summary}")


def _cases(report: Report) -> Iterator[tuple[str, str]]:
    cases = [case for case in report.cases if not case.edge] or report.cases
    yield "problems", _some([case.problem for case in cases])
    rules = " and ".join(dict.fromkeys(case.options["survival"] for case in cases))
    seeds = sorted({case.seed for case in cases})
    span = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
    edges = len(report.cases) - len(cases)
    more = f"; and {counted(edges, 'edge case')}" * bool(edges)
    yield "cases", f"{len(cases):,}: survival {rules}, {span}{more}"
    failed = [case.problem for case in report.cases if case.differences]
    if failed and len(set(failed)) < len({case.problem for case in report.cases}):
        yield "failed in", _some(failed)


def _stages(report: Report) -> Iterator[tuple[str, str]]:
    """Group the stages that are ours by outcome. Beside a user's, those that agree are counted."""
    groups: dict[str, list[str]] = {}
    for stage in STAGES:
        if not any(stage in files for files in report.yours.values()):
            groups.setdefault(_outcome(report, stage), []).append(stage)
    for outcome, stages in groups.items():
        is_brief = report.yours and outcome == "same bits"
        yield outcome, f"{counted(len(stages), 'stage')} of ours" if is_brief else ", ".join(stages)


def _yours(report: Report) -> Iterator[tuple[str, str, str]]:
    """The files behind a whole copy's stages are many, so those that are no stage are counted."""
    for files in report.yours.values():
        for stage in (stage for stage in STAGES if stage in files):
            yield stage, _outcome(report, stage), files[stage]
        if others := [name for name in files if name not in STAGES]:
            yield "also", counted(len(others), "file"), _some(others)


def _outcome(report: Report, stage: str) -> str:
    statuses = [case.stages[stage] for case in report.cases]
    status = min(statuses, key=_WORST_FIRST.index)
    if status == DIFFERS:
        return f"differs in {statuses.count(DIFFERS)} of {len(statuses)}"
    if status == WITHIN:
        return f"within {counted(max(c.stage_ulps.get(stage, 0) for c in report.cases), 'ulp')}"
    return {IDENTICAL: "same bits", CONSISTENT: "consistent", UNCHECKED: "not reached"}[status]


def _other_stages(report: Report, shown: str) -> list[tuple[str, str]]:
    rows: dict[str, str] = {}
    for each in (each for case in report.cases for each in case.differences):
        texts = ", ".join(map(" ".join, each.texts.items()))
        place = f"{each.problem}, seed {each.seed}, generation {each.generation}"
        rows.setdefault(each.stage, f"{place}, {each.field}: {texts}")
    return [(stage, text) for stage, text in rows.items() if stage != shown]


def _some(names: list[str]) -> str:
    return first_few(dict.fromkeys(names), _LISTED)
