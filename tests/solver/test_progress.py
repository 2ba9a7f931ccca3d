"""The gap as a limit, and what a callback and a result see on the way."""

import pytest

import disyunta
from benchmarks.generators import generate
from benchmarks.large import site_location
from solver.building import problem

METHODS = ["hybrid", "bigm", "hull"]


@pytest.mark.parametrize("options", [*({"method": each} for each in METHODS), {"certify": True}])
def test_every_method_stops_at_a_gap_and_tells_its_way_there(options):
    seen = []
    result = disyunta.solve(site_location(25, 25), seed=1, gap=0.2, callback=seen.append, **options)
    assert (result.status, result.stopped) == ("feasible", "gap")
    assert 1e-5 < result.gap <= 0.2
    assert result.gap == pytest.approx(1 - result.bound / result.objective)
    assert seen[-1].objective == result.objective
    assert {each.stopped for each in seen} == {"running"}


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_sees_the_bound_and_can_stop_any_method(method):
    result = disyunta.solve(
        site_location(12, 30), seed=1, method=method, callback=lambda so_far: so_far.gap is not None
    )
    assert result.stopped == "callback"
    assert result.bound < result.objective


def test_the_way_to_a_maximum_is_kept_without_a_callback():
    result = disyunta.solve(generate("pooling", 1, 1), seed=1, method="bigm")
    values = [step.objective for step in result._origin.steps]
    bounds = [bound for _, bound in result._origin.bounds]
    assert values == sorted(values) and bounds == sorted(bounds, reverse=True)
    assert [values[-1], bounds[-1]] == pytest.approx([result.objective] * 2, rel=1e-5)


def test_a_proof_is_called_one_whatever_the_gap_and_a_bad_gap_is_refused(cli):
    assert cli("solve", "example-3", "--gap", "1e-9", "--json").json["stopped"] == "proof"
    with pytest.raises(disyunta.InputError, match=r"0\.01 for 1%"):
        disyunta.solve("example-3", gap=-1)


@pytest.mark.parametrize("method", METHODS)
def test_an_unbounded_problem_warns(method):
    with pytest.warns(UserWarning, match="unbounded"):
        disyunta.solve(problem("x", {"x": (0, float("inf"))}, maximize=True), method=method)
