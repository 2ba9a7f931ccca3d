import math
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import disyunta
from disyunta.model.building.loading import bundled_names
from disyunta.model.building.problem import freeze
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.trees.logic import satisfies
from solver.building import exactly, job_shop, problem

FILES = sorted((Path(__file__).parents[2] / "benchmarks" / "problems").glob("*.toml"))
GRAMMAR = problem(
    "min(x, y, 2) + max(x, -y) + abs(x)*floor(y) - ceil(x)/tan(y) + tanh(x)^2 + y^x + 2^3",
    {"x": (-2, 3), "y": (0.5, 4), "g": [1, 2.5, 7]},
    {"a": (["exp(x) + log(y) <= log10(y) - sqrt(y)"], "pi*x"), "b": (["sin(x) == cos(g)"], 2)},
    {"c": ([], "log(x)"), "d": (["-x >= -(y - g)"], 0), "e": ([], -1)},
    {"only": ([], 4)},
    rows=["0 <= x + g <= 9"],
    logic=["a xor c xor d xor only", "exactly(1, a, not e) or atmost(1, b, c) <-> atleast(1, d)"],
    maximize=True,
)


def assert_same(before, after):
    """The same variables and disjuncts; the same rows, objective and logic at random points."""
    old, new = freeze(before), freeze(after)
    assert [v[:4] + v[5:] for v in old.variables] == [v[:4] + v[5:] for v in new.variables]
    assert (old.name, old.maximize, old.places) == (new.name, new.maximize, new.places)
    assert old.blocks == new.blocks
    assert [row.sense == "==" for row in old.rows] == [row.sense == "==" for row in new.rows]
    random = np.random.default_rng(0)
    x = [random.uniform(max(v.lower, -1e3), min(v.upper, 1e3), 20) for v in old.variables]

    def values(model):
        nodes = [model.objective, *(d.cost for d in model.disjuncts)]
        nodes += [row.difference for row in model.rows]
        with np.errstate(all="ignore"):
            return [compile_expression(node, model.columns)(x) + np.zeros(20) for node in nodes]

    np.testing.assert_allclose(values(new), values(old), rtol=1e-11, atol=1e-9)
    for _ in range(200 if old.logic else 0):
        selection = [int(random.choice(span)) for span in old.spans]
        assert satisfies(old, selection) == satisfies(new, selection)


@pytest.mark.parametrize("source", [*FILES, *bundled_names()], ids=lambda each: Path(each).stem)
def test_files_come_back(source):
    assert_same(disyunta.load(source), disyunta.from_pyomo(disyunta.to_pyomo(source)))


@pytest.mark.parametrize("built", [GRAMMAR, job_shop(4, 3)], ids=["grammar", "shop"])
def test_built_problems_come_back(built):
    assert_same(built, disyunta.from_pyomo(disyunta.to_pyomo(built)))


def test_the_export_is_a_plain_gdp_that_pyomo_solves():
    sides = {"low": (["x <= 2"], "9 - 2*x"), "high": (["x >= 6"], "x")}
    model = disyunta.to_pyomo(problem("g", {"x": (0, 8), "g": [2, 5]}, sides, rows=["g >= 3"]))
    assert model.choice0.ctype is Disjunction and model.choice0.disjuncts == [model.low, model.high]
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert model.objective.polynomial_degree() == 1
    pyo.SolverFactory("scip_direct").solve(model)
    assert (model.objective(), model.x.value) == pytest.approx((10, 2))


def test_an_edited_stand_in_is_kept():
    sides = {"low": (["x <= 2"], "x"), "high": (["x >= 6"], "x - 3")}
    model = disyunta.to_pyomo(problem("0", {"x": (0, 8)}, sides))
    model.choice0_cost.setlb(1.5)
    assert exactly(disyunta.from_pyomo(model)).objective == pytest.approx(1.5)


def test_names_that_pyomo_reserves_or_that_clash():
    variables = {"name": (1, 2), "objective": (2, 3), "año": (3, math.inf), "_x": (4, 5)}
    sides = {"name": (["name >= 2"], 0), "two words!": (["año >= 9"], 0)}
    built = problem("name + objective + año + _x", variables, sides)
    result = exactly(built)
    assert result.x == {"name": 2, "objective": 2, "año": 3, "_x": 4}
    assert exactly(disyunta.from_pyomo(disyunta.to_pyomo(built))).objective == 11


def test_python_functions_are_refused():
    def simulation(values):
        return values["x"]

    with pytest.raises(disyunta.InputError, match="simulation"):
        disyunta.to_pyomo(problem(simulation, {"x": (0, 1)}))
