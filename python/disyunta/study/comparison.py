"""Whether one value of an option does better than another."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.study.plan import Study, in_order
from disyunta.thesis.options import Options

LEVEL = 0.05
METHOD = (
    "Each value is set against a baseline on the runs that share its seed and all other options."
    " A is the chance that a run with the value beats one with the baseline, ties counting half"
    " (Vargha and Delaney), so 0.5 is no effect. p is from Wilcoxon's signed-rank test, with one"
    " difference of ranks for each seed; an infeasible run ranks last. A value is called better"
    f" when p, with Holm's correction for all the comparisons of the study, is below {LEVEL}."
)


class Contrast(NamedTuple):
    """Pairs won, tied and lost; Vargha and Delaney's A; and the uncorrected two-sided p."""

    wins: int
    ties: int
    losses: int
    effect: float
    p: float


class Comparison(NamedTuple):
    """``value`` against ``baseline`` of an option, on ``measure``, where ``where`` holds."""

    problem: str
    option: str
    value: Any
    baseline: Any
    measure: str
    where: dict[str, Any]
    contrast: Contrast
    p_holm: float = 1.0

    @property
    def better(self) -> Any:
        """The value that is shown to be better, or None."""
        if self.p_holm >= LEVEL or self.contrast.effect == 0.5:
            return None
        return self.value if self.contrast.effect > 0.5 else self.baseline


def compare(
    study: Study,
    losses: Floats,
    places: Iterable[int],
    option: str,
    measure: str = "objective",
    **where: Any,
) -> Iterator[Comparison]:
    """Compare an option's values over those of a problem's ``places`` where ``where`` holds.

    The baseline is the option's default or, if the settings lack that, its first value.
    """
    found = {
        study.settings[place].options: place
        for place in places
        if all(getattr(study.settings[place].options, k) == v for k, v in where.items())
    }
    values = in_order(option, (getattr(options, option) for options in found))
    default = Options._field_defaults[option]
    baseline = default if default in values else values[0]
    for value in values:
        pairs = [
            (place, found[twin])
            for options, place in found.items()
            if getattr(options, option) == value != baseline
            and (twin := options._replace(**{option: baseline})) in found
        ]
        if pairs:
            ours, theirs = map(list, zip(*pairs, strict=True))
            if result := contrast(losses[ours], losses[theirs]):
                label = study.subjects[study.settings[ours[0]].problem].label
                yield Comparison(label, option, value, baseline, measure, where, result)


def contrast(ours: Floats, theirs: Floats) -> Contrast | None:
    """Contrast two tables of losses, a setting to a row and a seed to a column.

    Runs are ranked within each pair of settings, which gives an infinite loss a place and puts all
    settings on one scale. Runs of one seed are not independent, even in different settings, so the
    test gets one number for each seed. A pair with a NaN is left out; None means that all were.
    """
    from scipy import stats

    paired = ~(np.isnan(ours) | np.isnan(theirs))
    if not paired.any():
        return None
    leads = np.zeros(ours.shape)
    for lead, a, b, kept in zip(leads, ours, theirs, paired, strict=True):
        ranks = stats.rankdata(np.concatenate((a[kept], b[kept]))).reshape(2, -1)
        lead[kept] = ranks[1] - ranks[0]
    sizes = paired.sum(axis=1)
    effect = 0.5 + float(leads.sum() / (2 * (sizes**2).sum()))
    by_seed = leads.sum(axis=0)
    wins, ties, lost = (int(each.sum()) for each in (leads > 0, paired & (leads == 0), leads < 0))
    return Contrast(wins, ties, lost, effect, _signed_rank_p(by_seed[by_seed != 0]))


def _signed_rank_p(differences: Floats) -> float:
    from scipy import stats

    if len(differences) < 2:
        return 1.0
    if len(differences) > 13:
        return float(stats.wilcoxon(differences).pvalue)
    # What stats.wilcoxon does with so few, but ranking once rather than for each of 8,192 signings.
    signed = np.sign(differences) * stats.rankdata(np.abs(differences))
    test = stats.permutation_test((signed,), np.sum, permutation_type="samples", vectorized=True)
    return float(test.pvalue)


def corrected(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Return the comparisons with Holm's step-down correction of their p values."""
    p = np.array([each.contrast.p for each in comparisons])
    order = p.argsort()
    p[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return [each._replace(p_holm=holm) for each, holm in zip(comparisons, p.tolist(), strict=True)]
