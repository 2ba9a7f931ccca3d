"""Problems on which a solver's own word is wrong, or is not the whole story."""

import pyomo.environ as pyo
import pytest

import disyunta
import disyunta.pyomo
from disyunta.model.building.loading import loads
from disyunta.solver.backends import tasks
from solver.building import exactly, problem


def wide(objective, *rows):
    problem = disyunta.Problem()
    problem.continuous("x", 0, 1e11)
    problem.continuous("y", 0, 100)
    problem.maximize(objective)
    problem.constrain(rows)
    return problem


@pytest.mark.parametrize("method", ["hybrid", "bigm", "hull"])
def test_a_tiny_price_is_seen(method):
    result = disyunta.solve(wide("1e-8*x - y"), method=method, seed=1)
    assert (result.status, result.objective, result.bound) == ("optimal", 1000, 1000)


@pytest.mark.parametrize("built", [wide("1e-10*x - y^2"), wide("y", "y <= 1e-10*x")])
def test_a_tiny_coefficient_on_a_wide_variable_is_seen(built):
    result = disyunta.solve(built, method="bigm", seed=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(10))


def stated(objective, rows, **variables):
    return problem(objective, variables, rows=rows)


BLIND = {
    "differ too much": (stated("x", ["exp(2*x) >= exp(2*y)"], x=(0, 90), y=(30, 31)), 30),
    "for infinity": (stated("-x", ["exp(x) <= exp(y) + 1"], x=(0, 70), y=(0, 60)), -60),
    "logarithm": (stated("y", ["log(h) <= -30 - y"], h=(1e-16, 1), y=(0, 2)), 0),
    "divisor": (stated("x/y + y/x", [], x=(0, 1), y=(0, 1)), 2),
}  # fmt: skip


@pytest.mark.parametrize("cause", BLIND)
@pytest.mark.parametrize("options", [{"method": "bigm"}, {"method": "hull"}])
def test_a_blind_spot_gives_no_false_claim_and_is_named(cause, options):
    built, optimum = BLIND[cause]
    with pytest.warns(UserWarning, match=f"no proof.*{cause}"):
        result = disyunta.solve(built, seed=1, time_limit=2, **options)
    assert result.status in ("feasible", "no-feasible-point")
    assert result.bound is None or result.bound <= optimum


@pytest.mark.parametrize("name", ["carpenter", "process-network", "layout"])
def test_the_bundled_examples_reach_their_proven_reference(name):
    problem = disyunta.load(name)
    exact = disyunta.solve(problem, method="bigm", seed=1)
    hybrid = disyunta.solve(problem, seed=1, target=problem.reference)
    assert (exact.status, hybrid.feasible) == ("optimal", True)
    assert [exact.objective, hybrid.objective] == pytest.approx([problem.reference] * 2, rel=1e-6)


def test_certify_bounds_what_looked_unbounded():
    problem = loads('maximize = "x"\nconstraints = "x <= 5e12"\n[variables]\nx.bounds = [0, inf]')
    result = disyunta.solve(problem, certify=True, seed=1)
    assert (result.status, result.objective) == ("optimal", 5e12)


def test_contradictory_logic_is_named_and_is_infeasible_to_pyomo():
    problem = wide("y")
    either = problem.disjunction("either")
    problem.require(either.disjunct("a") & either.disjunct("b"))
    result = disyunta.solve(problem, method="bigm")
    assert result.status == "infeasible"
    assert "contradictory" in result.violations[0]
    results = pyo.SolverFactory("disyunta").solve(disyunta.to_pyomo(problem))
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "contradictory" in results.solver.message


def test_a_bound_that_solvers_take_for_infinite_is_not_cut_in_silence():
    problem = loads('maximize = "x"\n[variables]\nx.bounds = [0, 1e20]')
    assert disyunta.solve(problem, seed=1).stopped == "unbounded"


def test_no_tolerance_swallows_a_constant():
    built = disyunta.Problem()
    a, b = built.integer("a", 1e6, 1e7), built.integer("b", 1e6, 1e7)
    built.minimize(a)
    built.constrain(2 * a == 2 * b + 1)
    assert disyunta.solve(built, seed=1).status == "infeasible"


def queue_at(epoch):
    built, lengths = disyunta.Problem(), [0.5, 30, 7]
    starts = [built.continuous(f"start{i}", epoch, epoch + 86400) for i in range(3)]
    end = built.continuous("end", epoch, epoch + 9e4)
    built.minimize(end - epoch)
    for i, start in enumerate(starts):
        built.constrain(end >= start + lengths[i])
        for j in range(i):
            order = built.disjunction(f"order{i}{j}")
            order.disjunct(f"first{i}{j}", start + lengths[i] <= starts[j])
            order.disjunct(f"second{i}{j}", starts[j] + lengths[j] <= start)
    return built


HILL = "x^2/2 + 0.6*y^2 - x*y - y"
MISLEADING = {
    "timestamps": (queue_at(1.7e9), 37.5),
    "a penalty": (
        problem(
            "1e9*z + 1e-3*x",
            {"x": (0, 1), "z": (0, 1e9)},
            {"a": (["x >= 0.9"], 0), "b": (["x <= 0.6"], 1e-4)},
            rows=["x + z >= 0.5"],
        ),
        6e-4,
    ),
    "a margin": (stated(HILL, ["x >= y + 1e-7"], x=(0, 100), y=(0, 100)), -2.5),
    "an epsilon": (stated(HILL, ["x >= 1e-7", "y >= 1e-7"], x=(0, 100), y=(0, 100)), -2.5),
}


@pytest.mark.parametrize("options", [{"method": "bigm"}, {"certify": True}], ids=str)
@pytest.mark.parametrize("name", MISLEADING)
def test_misleading_sizes_hide_no_gap(name, options):
    built, optimum = MISLEADING[name]
    result = disyunta.solve(built, seed=1, **options)
    assert result.status == "optimal"
    assert [result.objective, result.bound] == pytest.approx([optimum] * 2, rel=1e-5)


def test_certify_keeps_its_point_when_a_second_scaling_is_refused_too():
    rows = ["x >= 1e-7", "y >= 1e-7"]
    built = stated(f"{HILL} + z^z", rows, x=(0, 100), y=(0, 100), z=(0, 3))
    with pytest.warns(UserWarning, match=r"no proof.*z\^z"):
        result = disyunta.solve(built, seed=1, certify=True)
    assert result.objective == pytest.approx(-2.5 + 0.6922006, abs=1e-4)


@pytest.mark.parametrize("method", ["bigm", "hull"])
def test_a_quick_proof_does_not_rest_on_presolve_alone(method, monkeypatch):
    def careless(channel, minlp, settings):
        """HiGHS, with a presolve that wrongly rules out every x below 5."""
        lower = minlp.lower.copy()
        lower[0] = 5 if settings.presolve else lower[0]
        return honest(channel, minlp._replace(lower=lower), settings)

    honest = tasks.MINLP["HiGHS"]
    monkeypatch.setitem(tasks.MINLP, "HiGHS", careless)
    sides = {"low": (["x >= 1", "x <= 2"], 1), "high": (["x >= 6"], 0)}
    result = exactly(problem("x", {"x": (0, 9)}, sides), method)
    assert (result.status, result.objective) == ("optimal", 2)
