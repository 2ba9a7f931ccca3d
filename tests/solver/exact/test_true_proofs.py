"""Problems on which a solver's own word is wrong, or is not the whole story."""

import pyomo.environ as pyo
import pytest

import disyunta
import disyunta.pyomo
from disyunta.model.reading import loads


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


@pytest.mark.parametrize("problem", [wide("1e-10*x - y^2"), wide("y", "y <= 1e-10*x")])
def test_a_dropped_coefficient_gives_no_proof(problem):
    result = disyunta.solve(problem, method="bigm", seed=1)
    assert (result.status, result.bound) == ("feasible", None)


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


def test_a_point_that_holds_only_by_tolerance_is_no_proof():
    problem = disyunta.Problem()
    a, b = problem.integer("a", 1e6, 1e7), problem.integer("b", 1e6, 1e7)
    problem.minimize(a)
    problem.constrain(2 * a == 2 * b + 1)
    result = disyunta.solve(problem, seed=1)
    assert (result.status, result.stopped) == ("feasible", "converged")
