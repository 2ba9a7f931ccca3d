"""All that a finished study shows, for the terminal, the page and ``--json`` alike."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from disyunta.study import appendix, comparison
from disyunta.study.appendix import Placing, Printed
from disyunta.study.plan import OPTIONS, Setting, Study
from disyunta.study.recording import Curve
from disyunta.study.rows import Row
from disyunta.study.summary import SUCCESS, Losses, Summary


class Rerun(NamedTuple):
    """Our runs of a printed one, under one share of mutation. ``place`` is their setting's."""

    mutation: float
    place: int
    summary: Summary
    placing: Placing


class Analysis:
    """``summaries`` has an entry for each setting, and ``reruns`` for each printed run."""

    def __init__(self, study: Study, rows: Mapping[int, Row], curves: Mapping[int, Curve]) -> None:
        self.study = study
        self.rows = rows
        self.curves = curves
        self.losses = Losses(study, rows)
        self.summaries = [self.losses.summary(place) for place in range(len(study.settings))]
        self.comparisons = comparison.corrected(list(self._comparisons()))
        self.reruns = dict(self._reruns()) if study.appendix else {}
        self.failures = {n: row.error for n, row in sorted(rows.items()) if row.status == "failed"}

    def to_dict(self) -> dict[str, Any]:
        """Return the document of ``--json``, but for its paths."""
        study = self.study
        return {
            "engine": study.engine,
            "seeds": study.seeds,
            "runs": study.size,
            "failed": len(self.failures),
            "seconds": sum(self.rows[number].seconds for number in sorted(self.rows)),
            "success": SUCCESS,
            "targets": {
                subject.label: target
                for subject, target in zip(study.subjects, self.losses.targets, strict=True)
            },
            "settings": [
                {
                    "problem": study.subjects[problem].label,
                    "options": {name: getattr(options, name) for name in OPTIONS},
                    **summary._asdict(),
                }
                for (problem, options), summary in zip(study.settings, self.summaries, strict=True)
            ],
            "comparisons": [_comparison_dict(each) for each in self.comparisons],
            "appendix": [_printed_dict(*each) for each in self.reruns.items()],
        }

    def _comparisons(self) -> Iterator[comparison.Comparison]:
        study, table = self.study, self.losses.table
        if study.appendix:
            yield from appendix.claims(
                study, table, self.losses.generations_to_success(self.curves)
            )
            return
        for option in study.varied():
            for problem in range(len(study.subjects)):
                yield from comparison.compare(study, table, study.places(problem), option)

    def _reruns(self) -> Iterator[tuple[Printed, list[Rerun]]]:
        labels = [subject.label for subject in self.study.subjects]
        for run in appendix.printed_runs():
            if run.problem in labels:
                problem = labels.index(run.problem)
                yield run, [self._rerun(run, problem, share) for share in appendix.MUTATIONS]

    def _rerun(self, run: Printed, problem: int, mutation: float) -> Rerun:
        place = self.study.settings.index(Setting(problem, run.options(mutation)))
        losses, sign = self.losses.made(place), self.losses.signs[problem]
        placing = appendix.placing(run.objective, losses, sign)
        return Rerun(mutation, place, self.summaries[place], placing)


def _comparison_dict(each: comparison.Comparison) -> dict[str, Any]:
    fields = each._asdict()
    contrast = fields.pop("contrast")
    return {**fields, **contrast._asdict(), "better": each.better}


def _printed_dict(run: Printed, reruns: list[Rerun]) -> dict[str, Any]:
    ours = [{"mutation": r.mutation, **r.summary._asdict(), **r.placing._asdict()} for r in reruns]
    values = {"printed": float(run.printed), "objective": float(run.objective)}
    return {**run._asdict(), **values, "ours": ours}
