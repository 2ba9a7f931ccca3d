"""HiGHS on a linearisation, and a local solve of the rest, as a user meets them."""

import pytest

import disyunta
from disyunta.solver.backends import tasks
from solver.nonlinear_models import epidemic, plants

NAME = "HiGHS on a neighbourhood"


def first(problem, **options):
    return disyunta.solve(problem, seed=1, callback=lambda _: True, **options)


def test_a_long_chain_of_equations_gets_a_point_and_the_same_one_each_time(capfd):
    one, other = (first(epidemic(100, 10)) for _ in range(2))
    assert (one.status, one.found_by) == ("feasible", NAME)
    assert one.x == other.x
    assert capfd.readouterr() == ("", "")


def test_a_demand_far_below_any_tolerance_is_still_served():
    result = first(plants(20, 40, least_demand=1e-12))
    assert (result.status, result.found_by) == ("feasible", NAME)
    assert sum(result.x[f"flow_{i}_0"] for i in range(20)) >= 1e-12


def test_without_ipopt_there_is_a_point_and_a_hint(monkeypatch):
    monkeypatch.setitem(tasks.PACKAGES, "Ipopt", "not_installed")
    with pytest.warns(UserWarning, match="Ipopt would help"):
        assert first(plants(20, 40)).status == "feasible"
