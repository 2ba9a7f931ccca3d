"""The hybrid's answers, against known optima, a grid and SCIP."""

import math
from pathlib import Path

import pytest

import disyunta
from benchmarks.generators import FAMILIES, generate
from disyunta.model.problem import freeze
from disyunta.model.recheck import recheck
from hybrid.random_models import grid_optimum, random_model, valid_selections

PROBLEMS = sorted((Path(__file__).parents[2] / "benchmarks" / "problems").glob("*.toml"))
THESIS = {"example-1": 3.5, "example-2": 6, "example-3": 7, "example-4": 7, "worked-example": 45}


def assert_holds(problem, result):
    model = freeze(problem)
    selection = [model.places[name][1] for name in result.selected.values()]
    check = recheck(model, list(result.x.values()), selection)
    assert check.feasible
    assert check.objective == result.objective
    assert check.max_violation == result.max_violation < 1e-7


@pytest.mark.parametrize(("name", "optimum"), THESIS.items())
def test_the_thesis_problems_are_solved_on_every_seed(name, optimum):
    problem = disyunta.load(name)
    for seed in range(30):
        result = disyunta.solve(problem, seed=seed)
        assert result.objective == pytest.approx(optimum, abs=1e-6)
        assert result.stopped in ("converged", "proof")
        assert_holds(problem, result)


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_the_benchmark_problems_reach_their_reference(path):
    problem = disyunta.load(path)
    result = disyunta.solve(problem, seed=1, target=problem.reference)
    assert result.stopped == "target"
    assert result.objective == pytest.approx(problem.reference, rel=1e-6)
    assert_holds(problem, result)


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_problems_reach_what_scip_reaches(family):

    problem = generate(family, 1, seed=2)
    exact = disyunta.solve(problem, method="bigm", seed=1, time_limit=1.5)
    allowance = (-1e-5 if freeze(problem).maximize else 1e-5) * abs(exact.objective)
    result = disyunta.solve(problem, seed=1, target=exact.objective + allowance)
    assert result.stopped == "target"
    assert_holds(problem, result)


@pytest.mark.parametrize(("linear", "seeds"), [(True, range(120)), (False, range(30))])
def test_no_point_of_a_grid_beats_the_answer_to_a_random_model(linear, seeds):
    for seed in seeds:
        problem = random_model(seed, linear=linear)
        if not valid_selections(problem):
            with pytest.raises(disyunta.InputError, match="contradictory"):
                disyunta.solve(problem, seed=1)
            continue
        result = disyunta.solve(problem, seed=1, max_evaluations=1000)
        sign = -1 if freeze(problem).maximize else 1
        reached = sign * result.objective if result.feasible else math.inf
        assert reached <= grid_optimum(problem) + 1e-6, seed
        if result.feasible:
            assert_holds(problem, result)


def test_one_seed_gives_one_answer_and_the_reference_is_not_read():
    problem = generate("pooling", 1, seed=1)
    first = disyunta.solve(problem, seed=7)
    problem.reference = 1.0
    second = disyunta.solve(problem, seed=7)
    assert first.stopped == "converged"
    assert first.to_dict() | {"seconds": 0} == second.to_dict() | {"seconds": 0}
