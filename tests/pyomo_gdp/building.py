"""Small Pyomo models, and the calls that the tests make on them."""

import io

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

import disyunta
import disyunta.pyomo
from disyunta.model.building.problem import freeze


def base():
    """Minimise x, which is in [1, 2] or in [6, 10]."""
    m = pyo.ConcreteModel("base")
    m.x = pyo.Var(bounds=(0, 10))
    m.low, m.high = Disjunct(), Disjunct()
    m.low.c = pyo.Constraint(expr=(1, m.x, 2))
    m.high.c = pyo.Constraint(expr=m.x >= 6)
    m.side = Disjunction(expr=[m.low, m.high])
    m.objective = pyo.Objective(expr=m.x)
    return m


def imported(m):
    return freeze(disyunta.from_pyomo(m))


def solved(m, **options):
    return pyo.SolverFactory("disyunta").solve(m, **{"seed": 1, **options})


def optimum(m, method="bigm"):
    """The proven optimum, as the model evaluates it once loaded; None if there is no point."""
    ending = str(solved(m, method=method).solver.termination_condition)
    assert ending in ("optimal", "infeasible")
    return pyo.value(m.objective) if ending == "optimal" else None


def printed(m):
    m.pprint(text := io.StringIO())
    return text.getvalue()
