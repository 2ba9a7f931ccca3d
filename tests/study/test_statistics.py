from math import inf, nan

import numpy as np
import pytest
from scipy import stats

import disyunta
from disyunta.study import appendix
from disyunta.study.analysis import Analysis
from disyunta.study.comparison import Comparison, Contrast, contrast, corrected
from disyunta.study.plan import Setting, grid
from disyunta.study.rows import Row


def analysis(problem, *settings, values=None, curves=None):
    """Analyse made-up objectives, where None is an infeasible run and NaN a failed one."""
    plan = grid([problem], values or {}, range(len(settings[0])), "python")
    statuses = {None: "no-feasible-point", nan: "failed"}
    objectives = enumerate((z for setting in settings for z in setting), 1)
    rows = {n: Row(statuses.get(z, "feasible"), z, 0.0, 0.0, "", ()) for n, z in objectives}
    return Analysis(plan, rows, curves or {})


def test_a_summary_when_minimising():
    (summary,) = analysis(disyunta.load("example-1"), [3.6, 3.5, 3.534, 3.536, nan]).summaries
    assert summary[:4] == (4, 4, 1, 3.5)
    assert list(summary[4:7]) == np.quantile([3.6, 3.5, 3.534, 3.536], [0.25, 0.5, 0.75]).tolist()
    assert summary.success_rate == 0.5


def test_infeasible_runs_are_the_worst_when_maximising():
    (summary,) = analysis(disyunta.load("example-3"), [None, 6.0, 7.0, None, 6.95]).summaries
    assert summary == (5, 3, 0, 7.0, None, 6.0, 6.95, 0.4)


def test_with_no_reference_the_target_is_the_best_of_the_study():
    problem = disyunta.load("example-1")
    problem.reference = None
    found = analysis(problem, [9.0, 5.04], [5.0, None], [nan, nan], values={"stall": [0, 1, 2]})
    assert found.losses.targets == [5.0]
    assert [each.success_rate for each in found.summaries] == [0.5, 0.5, None]
    assert [each.value for each in found.comparisons] == [1]


def test_the_generation_of_success():
    curves = {1: [(0, None), (2, 6.0), (5, 6.94), (7, 7.0)], 2: [(0, 6.0)]}
    losses = analysis(disyunta.load("example-3"), [7.0, 6.0, 6.0]).losses
    np.testing.assert_array_equal(losses.generations_to_success(curves), [[5, inf, nan]])


@pytest.mark.parametrize("seeds", [6, 9, 30])
def test_a_contrast_agrees_with_scipy_and_with_counting(seeds):
    ours, theirs = np.random.default_rng(seeds).integers(0, 9, (2, 1, seeds)).astype(float)
    theirs += 2
    theirs[0, 0] = inf
    found = contrast(ours, theirs)
    assert found[:3] == ((ours < theirs).sum(), (ours == theirs).sum(), (ours > theirs).sum())
    assert found.effect == pytest.approx(np.mean((np.sign(theirs - ours.T) + 1) / 2))
    ranks = stats.rankdata(np.hstack((ours, theirs))).reshape(2, -1)
    assert found.p == pytest.approx(stats.wilcoxon(*ranks).pvalue)


def test_repeating_a_seed_in_more_settings_adds_no_evidence():
    ours, theirs = np.random.default_rng(1).random((2, 1, 20))
    once, often = contrast(ours, theirs), contrast(ours.repeat(9, 0), theirs.repeat(9, 0))
    assert (often.wins, often.effect, often.p) == (9 * once.wins, once.effect, once.p)


@pytest.mark.parametrize("value", [1.0, inf])
def test_pairs_that_all_tie_show_nothing(value):
    assert contrast(np.full((2, 30), value), np.full((2, 30), value)) == (0, 60, 0, 0.5, 1.0)


def test_holm():
    raw = [Contrast(0, 0, 0, 0.9, p) for p in (0.03, 0.005, 0.6, 0.02, 0.7)]
    found = corrected([Comparison("", "", "a", "b", "", {}, each) for each in raw])
    assert [each.p_holm for each in found] == pytest.approx([0.09, 0.025, 1, 0.08, 1])
    assert [each.better for each in found] == [None, "a", None, None, None]


@pytest.mark.parametrize(("name", "better"), [("example-1", "psi"), ("example-3", "infeasibility")])
def test_better_follows_the_sense(name, better):
    values = {"survival": ["infeasibility", "psi"]}
    (found,) = analysis(disyunta.load(name), [4.0] * 8, [5.0] * 8, values=values).comparisons
    assert (found.baseline, found.better, found.p_holm) == ("psi", better, 2 / 2**8)


@pytest.mark.parametrize(
    ("printed", "ours", "sign", "expected"),
    [
        ("3.5636", [3.5635, 3.56356, 3.56369, 3.5637, inf], 1, (1, 2, 2)),
        ("3.9100", [3.9094, 3.91016, 3.911], 1, (1, 1, 1)),
        ("6.000", [6.002, 5.99997, 5.999, 5.0], -1, (1, 1, 2)),
        ("6.5", [6.54, 6.5, 6.46], -1, (1, 1, 1)),
    ],
)
def test_a_printed_value_is_placed_at_its_precision(printed, ours, sign, expected):
    assert appendix.placing(printed, sign * np.array(ours), sign) == expected


def test_the_appendix_has_every_printed_run_with_and_without_mutation():
    printed, plan = appendix.printed_runs(), appendix.appendix_study([], range(30), "python")
    assert len(printed) == 90
    assert len(set(plan.settings)) == len(plan.settings)
    for run in printed:
        problem = appendix.EXAMPLES.index(run.problem)
        assert {Setting(problem, run.options(share)) for share in (0.0, 0.4)} <= set(plan.settings)
    mended = [(r.table, r.row, r.printed, r.objective) for r in printed if r.printed != r.objective]
    assert mended == [("B.5", 2, "5.698", "5.968")]


def test_the_appendix_study_of_one_example(cli, rows, tmp_path):
    words = ("study", "--appendix", "example-4", "--seeds", 1, "--out", tmp_path)
    found = cli(*words, "--json").json
    assert len(found["appendix"]) == 12
    last = found["appendix"][-1]
    for ours in last["ours"]:
        result = disyunta.run("example-4", seed=0, mutation=ours["mutation"])
        assert (last["printed"], ours["median"], ours["worse"]) == (7, result.objective, 1)
    compared = {(each["option"], each["value"]) for each in found["comparisons"]}
    assert compared >= {
        ("survival", "infeasibility"),
        ("mutation", 0),
        ("disjunct_norm", "product"),
    }
    assert sum(option == "row_norm" for option, _ in compared) == 3
    page = (tmp_path / "report.html").read_text()
    assert page.count("<img") == 3
    assert "printed as 5.698" in page
    assert "With 1 seed, no difference can reach that level" in page
