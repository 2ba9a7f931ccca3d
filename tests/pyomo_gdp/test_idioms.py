"""Pyomo as its users write it."""

import itertools
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.piecewise import PiecewiseLinearFunction
from pyomo.gdp import Disjunct, Disjunction
from scipy.optimize import linprog

import disyunta
from disyunta.model.trees.tree import walk
from pyomo_gdp.building import base, imported, optimum, solved


def two_floors():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.d = Disjunct([1, 2])
    for k, floor in ((1, 2), (2, 6)):
        m.d[k].unit = pyo.Block()
        m.d[k].unit.c = pyo.Constraint(expr=m.x >= floor)
    m.objective = pyo.Objective(expr=m.x)
    return m


VIEWS = {
    "constraints": lambda m: m.d[:].unit.c,
    "blocks": lambda m: m.d[:].unit,
    "disjuncts": lambda m: m.d[:],
    "one constraint": lambda m: m.d[2].unit.c,
    "mixed": lambda m: [m.x, m.d[2].unit.c],
}


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("view", VIEWS)
def test_a_reference_leaves_a_constraint_in_its_disjunct(view, is_first):
    m = two_floors()
    parts = [("view", pyo.Reference(VIEWS[view](m))), ("choice", Disjunction(expr=[*m.d.values()]))]
    for name, part in parts if is_first else parts[::-1]:
        m.add_component(name, part)
    assert optimum(m) == 2
    m.d[2].deactivate()
    assert optimum(m) == 2


def test_a_reference_to_a_nested_disjunction_leaves_it_nested():
    m = base()
    m.high.size = Disjunction(expr=[[m.x == 7], [m.x == 9]])
    m.view = pyo.Reference(m.high.size)
    assert optimum(m) == 1


def test_a_reference_brings_a_constraint_into_a_disjunct_or_out_of_a_deactivated_block():
    m = base()
    m.floor = pyo.Constraint(expr=m.x >= 8)
    m.high.floor = pyo.Reference(m.floor)
    assert optimum(m) == 1
    m.spare = pyo.Block()
    m.spare.floor = pyo.Constraint(expr=m.x >= 3)
    m.spare.deactivate()
    m.view = pyo.Reference(m.spare.floor)
    assert optimum(m) == 8


@pytest.mark.parametrize("target", ["indicator_var", "binary_indicator_var"])
def test_a_boolean_that_is_associated_with_an_indicator(target):
    m = base()
    m.alias, m.unused = pyo.BooleanVar(), pyo.BooleanVar()
    m.alias.associate_binary_var(getattr(m.low, target))
    m.unused.associate_binary_var(getattr(m.high, target))
    m.rule = pyo.LogicalConstraint(expr=~m.alias)
    assert len(imported(m).disjunctions) == 1 and optimum(m) == 6
    assert (m.alias.value, m.unused.value) == (False, True)
    m.alias.fix(True)
    assert optimum(m) is None


def test_the_disjuncts_of_a_deactivated_disjunction():
    m = base()
    m.side.deactivate()
    assert optimum(m) == 0
    m.rule = pyo.LogicalConstraint(expr=m.low.indicator_var)
    assert optimum(m) == 1
    m.rule.deactivate()
    m.high.indicator_var.fix(True)
    assert optimum(m) == 6


FORMS = ["SOS2", "BIGM_BIN", "BIGM_SOS1", "CC", "DCC", "DLOG", "LOG", "MC", "INC"]


@pytest.mark.parametrize("form", FORMS)
def test_piecewise(form):
    kind = "LB" if form.startswith("BIGM") else "EQ"  # Pyomo states these two wrongly under EQ
    m = pyo.ConcreteModel()
    m.power, m.price = pyo.Var([0, 1], bounds=(0, 4)), pyo.Var([0, 1])
    prices = [5, 0, 7, 2, 9]
    m.tariff = pyo.Piecewise(
        [0, 1], m.price, m.power, pw_pts=[0, 1, 2, 3, 4], f_rule=prices,
        pw_constr_type=kind, pw_repn=form,
    )  # fmt: skip
    m.demand = Disjunction(expr=[[m.power[0] + m.power[1] == 4.5], [m.power[0] >= 3.5]])
    m.objective = pyo.Objective(expr=m.price[0] + m.price[1] + 0.1 * m.power[0])
    assert optimum(m) == pytest.approx(5.6)
    assert m.price[0].value == pytest.approx(np.interp(m.power[0].value, range(5), prices))


def test_a_piecewise_linear_function_once_transformed():
    m = base()
    m.f = PiecewiseLinearFunction(points=[0, 3, 7, 10], function=lambda x: abs(x - 7))
    m.objective.expr = m.f(m.x)
    pyo.TransformationFactory("contrib.piecewise.inner_repn_gdp").apply_to(m)
    assert optimum(m) == pytest.approx(0) and m.x.value == pytest.approx(7)


@pytest.mark.parametrize(("level", "count"), [(1, 5), (2, 6), (3, 7), (2, 2), (1, 40), (2, 45)])
def test_special_ordered_sets_follow_their_weights(level, count):
    draw = random.Random(count)
    gains = [draw.uniform(-9, 9) for _ in range(count)]
    order = draw.sample(range(count), count)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), bounds=(-1, 1))
    m.few = pyo.SOSConstraint(var=m.x, sos=level, weights={k: w + 1 for w, k in enumerate(order)})
    m.objective = pyo.Objective(expr=sum(g * m.x[k] for k, g in enumerate(gains)))
    windows = [order[k : k + level] for k in range(count - level + 1)]
    assert optimum(m) == pytest.approx(-max(sum(abs(gains[k]) for k in w) for w in windows))


@pytest.mark.parametrize("level", [1, 2])
def test_a_long_special_ordered_set_allows_every_window_and_no_more(level):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(43), bounds=(0, 1))
    m.few = pyo.SOSConstraint(var=m.x, sos=level)
    model = imported(m)
    supports = {
        frozenset(model.columns) - {row.left.name for each in selection for row in each.rows}
        for selection in itertools.product(*(each.disjuncts for each in model.disjunctions))
    }
    windows = {frozenset(f"x_{k + j}" for j in range(level)) for k in range(44 - level)}
    assert supports - {frozenset()} == windows and len(model.rows) <= 6 * 43


def test_a_special_ordered_set_in_a_disjunct_or_with_a_fixed_member():
    m = base()
    m.y = pyo.Var([1, 2, 3], bounds=(0, 4))
    m.low.few = pyo.SOSConstraint(var=m.y, sos=1)
    m.objective.expr = m.x - m.y[1] - m.y[2] - 0.5 * m.y[3]
    assert optimum(m) == -4
    m.high.deactivate()
    assert optimum(m) == -3
    m.y[3].fix(1)
    assert optimum(m) == 0.5


def store(periods, named, every):
    """A tank that leaks, and whose outflow follows the level before last."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var(range(periods), bounds=(0, 9))
    m.level = pyo.Expression(range(periods))
    m.limits = pyo.ConstraintList()
    levels, vectors = [30, 30], [np.eye(periods + 1)[-1] * 30] * 2
    for t in range(periods):
        m.level[t] = level = 0.98 * levels[-1] - 0.03 * levels[-2] + m.buy[t] - t % 4
        levels.append(m.level[t] if named else level)
        vectors.append(0.98 * vectors[-1] - 0.03 * vectors[-2] + np.eye(1, periods + 1, t)[0])
        vectors[-1][-1] -= t % 4
    kept = range(periods + 1, 1, -every)
    for t in kept:
        m.limits.add(levels[t] >= 20)
    prices = [3 + 5 * t % 7 for t in range(periods)]
    m.objective = pyo.Objective(expr=pyo.quicksum(p * m.buy[t] for t, p in enumerate(prices)))
    rows = np.array([vectors[t] for t in kept])
    return m, linprog(prices, -rows[:, :-1], rows[:, -1] - 20, bounds=(0, 9)).fun


@pytest.mark.parametrize(("periods", "named", "every"), [(400, True, 1), (600, True, 600)])
def test_a_long_recurrence(periods, named, every):
    m, expected = store(periods, named, every)
    model = imported(m)
    assert sum(1 for root in model.expressions() for _ in walk(root)) < 60 * periods
    assert optimum(m) == pytest.approx(expected, rel=1e-6)


def test_a_recurrence_in_python_variables():
    m = pyo.ConcreteModel()
    m.saved = pyo.Var(range(500), bounds=(0, 1))
    balance = 0
    for saved in m.saved.values():
        balance = 1.001 * balance + saved
    m.objective = pyo.Objective(expr=balance, sense=pyo.maximize)
    assert optimum(m) == pytest.approx((1.001**500 - 1) / 0.001)


def test_a_short_recurrence_is_written_out():
    assert len(imported(store(6, True, 1)[0]).variables) == 6


def test_a_deep_nonlinear_expression():
    m = base()
    expression = m.x
    for _ in range(400):
        expression = pyo.sqrt(1 + expression)
    m.objective.expr = m.x + expression
    solved(m, max_evaluations=500)
    assert pyo.value(m.objective) == pytest.approx(1 + (1 + math.sqrt(5)) / 2)


def test_any_function_of_constants():
    m = base()
    m.p = pyo.Param(initialize=0.5, mutable=True)
    m.held = pyo.Var()
    m.held.fix(0.25)
    m.erf = pyo.ExternalFunction(math.erf)
    parts = [f(a) for f in (pyo.asin, pyo.acos, pyo.atan, pyo.sinh, m.erf) for a in (m.p, m.held)]
    parts += [pyo.Expr_if(m.p >= 1, pyo.log(m.p), m.held), pyo.Expr_if(m.held <= m.p, 1, m.x)]
    m.floor = pyo.Constraint(expr=m.x >= sum(parts))
    assert optimum(m) == pytest.approx(pyo.value(sum(parts)))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_constraint_on_fixed_variables_holds_to_its_own_tolerance(unit):
    m = base()
    m.flow = pyo.Var(range(3), initialize=[0.1 * unit, 0.2 * unit, 0.3000000001 * unit])
    m.flow.fix()
    m.balance = pyo.Constraint(expr=m.flow[0] + m.flow[1] - m.flow[2] == 0)
    assert optimum(m) == 1
    m.flow[2].fix(0.31 * unit)
    assert optimum(m) is None


If = pyo.Expr_if
CONDITIONALS = {
    "maximum": (lambda x, y, n: If(x >= y, x, y) + abs(x - 3) / 2 + 2 * abs(y - 4), 4),
    "discount at the threshold": (lambda x, y, n: If(x >= 5, x - 8, x), -3),
    "discount at the bound": (lambda x, y, n: If(x >= 10, -1, x), -1),
    "discount past the threshold": (lambda x, y, n: If(x > 5, x - 8, x), -3),
    "threshold of a sum": (lambda x, y, n: If(0.1 * x + 0.7 * y >= 2.3, -9, 0) + x + y, 23 / 7 - 9),
    "fixed charge": (lambda x, y, n: If(x > 0, 4 - 0.3 * x, 0), 0),
    "premium for any amount": (lambda x, y, n: If(x > 0, x - 4, 0), -4),
    "equality": (lambda x, y, n: If(3 * x == 1, -2, x), -2),
    "range": (lambda x, y, n: If(pyo.inequality(2, x, 7), 9, -x) + 1.5 * abs(x - 6), -5.5),
    "tiers": (lambda x, y, n: If(x <= 2, 5 * x, If(x <= 6, 3 * x, 2 * x)) - 2.5 * x, -5),
    "whole numbers": (lambda x, y, n: If(n > 2, n - 9, If(n == 1, -5, 0)), -6),
    "a number as condition": (lambda x, y, n: If(n, n - 3, 0), -2),
    "conjunction": (lambda x, y, n: If(pyo.land(x >= 2, y >= 3), x + y - 7, 0), -2),
    "undefined elsewhere": (lambda x, y, n: If(x >= 4, -pyo.sqrt(x - 4), 1), -math.sqrt(6)),
}


@pytest.mark.parametrize("method", ["hybrid", "bigm"])
@pytest.mark.parametrize("case", CONDITIONALS)
def test_expr_if(case, method):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 5))
    rule, expected = CONDITIONALS[case]
    m.objective = pyo.Objective(expr=rule(m.x, m.y, m.n))
    solved(m, method=method)
    assert pyo.value(m.objective) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e7])
def test_a_point_on_a_threshold_cannot_take_the_other_value(unit):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9 * unit)), pyo.Var(bounds=(4 * unit, 9 * unit))
    m.same = pyo.Constraint(expr=m.x == m.y)
    m.objective = pyo.Objective(expr=If(m.x >= m.y, 10, 0) + m.x / unit)
    assert disyunta.solve(disyunta.from_pyomo(m), seed=1).objective == pytest.approx(14)


def test_expr_if_on_an_indicator_and_inside_a_disjunct():
    m = base()
    m.fee = pyo.Expression(expr=If(pyo.log(m.x - 5) >= 1, 0, 20))
    m.high.cap = pyo.Constraint(expr=m.fee <= 5)
    assert optimum(m) == pytest.approx(1)
    m.objective.expr = m.x + If(m.low.indicator_var, 30, 0)
    assert optimum(m) == pytest.approx(5 + math.e)


def test_a_recurrence_of_conditionals_grows_in_step_with_its_length():
    m = pyo.ConcreteModel()
    m.u = pyo.Var(range(300), bounds=(-1, 1))
    charge = 0
    for u in m.u.values():
        charge = If(u >= 0, charge + 0.9 * u, charge + u)
    m.objective = pyo.Objective(expr=charge, sense=pyo.maximize)
    model = imported(m)
    assert len(model.disjunctions) == 300 and model.variables[-1].upper == pytest.approx(270)


def test_comparisons_and_counts_that_vary_in_logic():
    m = base()
    m.Y = pyo.BooleanVar(range(3))
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    m.count = pyo.LogicalConstraint(expr=pyo.exactly(m.n, m.Y))
    m.rule = pyo.LogicalConstraint(expr=m.Y[0].implies(m.x >= 7))
    m.objective.expr = m.x - 4 * m.n
    assert optimum(m) == pytest.approx(-7)
    m.objective.expr = m.x - 4 * m.n - 3 * pyo.count_if(m.Y)
    assert optimum(m) == pytest.approx(-14)


def test_a_model_with_no_objective():
    m = base()
    m.objective.deactivate()
    m.floor = pyo.Constraint(expr=m.x >= 3)
    solved(m)
    assert m.x.value >= 6


def test_a_whole_bound_that_is_a_rounded_quotient():
    m = base()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 0.3 / 0.1))
    m.objective.expr = -m.n
    assert optimum(m) == -3
