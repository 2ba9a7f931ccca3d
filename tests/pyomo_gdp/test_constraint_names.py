import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction

import disyunta
import disyunta.pyomo
from disyunta.model.building.problem import freeze
from solver.test_limits import market_split


def depots():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["north", "San Luis"], bounds=(0, 50))
    m.cost = pyo.Objective(expr=2 * m.x["north"] + 3 * m.x["San Luis"])
    m.need = pyo.Constraint(m.x.index_set(), rule=lambda m, town: m.x[town] >= 10)
    m.total = pyo.Constraint(expr=(5, sum(m.x.values()), 30))
    m.small, m.large = Disjunct(), Disjunct()
    m.large.least = pyo.Constraint(expr=m.x["north"] >= 25)
    m.size = Disjunction(expr=[m.small, m.large])
    return m


def test_prices_conflicts_and_messages_use_pyomos_names():
    m = depots()
    assert disyunta.solve(disyunta.from_pyomo(m), seed=1).price("need") == pytest.approx([2, 3])
    m.grow = pyo.LogicalConstraint(expr=~m.small.indicator_var)
    found = disyunta.conflict(disyunta.from_pyomo(m))
    assert found.members == ["need[San Luis]", "total.upper", "large.least", "grow"]
    message = pyo.SolverFactory("disyunta").solve(m, seed=1).solver.message
    assert "conflict" in message and any(name in message for name in found.members)


def test_names_go_to_pyomo_and_come_back():
    problem = disyunta.Problem("names")
    x = problem.continuous("x", 0, 9, index=(["a b", "c,d"], [1, 2]))
    problem.minimize(x.sum())
    problem.constrain(x["a b", 1] <= 8)
    problem.constrain(x >= 1, name="least")
    problem.constrain(x.sum() <= 20, name="x total: [all]")
    problem.constrain({(1, 2): x["c,d", 1] <= 7, 3: x["c,d", 2] <= 7}, name="x")
    side = problem.disjunction("side")
    low = side.disjunct("low", (x["c,d", 1] <= 2).named("cost"))
    side.disjunct("high")
    problem.require(low, name="stay low")
    m = disyunta.to_pyomo(problem)
    assert m.least["a b", 2].lb == 1 and m.stay_low.ctype is pyo.LogicalConstraint
    ours, back = freeze(problem), freeze(disyunta.from_pyomo(m.clone()))
    assert [row.name for row in back.rows] == [row.name for row in ours.rows]
    assert (back.rules, back.arrays) == (ours.rules, ours.arrays)


@pytest.mark.parametrize(
    "given", [{"mipgap": 5}, {"options": {"MIPGap": 5}}, {"options": "ratioGap=5"}]
)
def test_the_usual_words_for_a_gap(given):
    m = disyunta.to_pyomo(market_split())
    results = pyo.SolverFactory("disyunta").solve(m, seed=1, timelimit=100, **given)
    assert results.solver.termination_condition == "feasible"
    assert "(gap," in results.solver.message
