import math
import random

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

from pyomo_gdp.building import imported

SHAPES = [
    lambda a, b: a + b, lambda a, b: a - 0.1 * b, lambda a, b: a * b, lambda a, b: a / b,
    lambda a, b: a**2 + b, lambda a, b: a**3 - b, lambda a, b: abs(a) ** 0.6 * b,
    lambda a, b: pyo.exp(a) + b, lambda a, b: pyo.log(abs(a)) - b, lambda a, b: a**-2 + b**-1,
    lambda a, b: pyo.sqrt(a**2 + b**2), lambda a, b: pyo.tanh(a) + pyo.log10(b**2),
]  # fmt: skip


def test_derived_bounds_keep_a_feasible_point_in_any_units():
    derived = 0
    for seed in range(400):
        draw = random.Random(seed)
        m = pyo.ConcreteModel()
        m.x, m.c = pyo.Var(range(4)), pyo.ConstraintList()
        scaled = []
        for var in m.x.values():
            unit = 10 ** draw.uniform(-12, 12)
            var.value = draw.uniform(-3, 3) * unit
            var.setlb(draw.choice([None, var.value, var.value - unit]))
            var.setub(draw.choice([None, var.value, var.value + unit]))
            scaled.append(var / unit)
        bodies = [
            10 ** draw.uniform(-9, 9) * draw.choice(SHAPES)(*draw.sample(scaled, 2)) for _ in "abcd"
        ]
        m.c.add(bodies[0] == bodies[0]())
        m.c.add(bodies[1] <= bodies[1]())
        m.d = Disjunction(expr=[[bodies[2] == bodies[2]()], [bodies[3] == 2 * bodies[3]()]])
        m.objective = pyo.Objective(expr=sum(scaled))
        for var, variable in zip(m.x.values(), imported(m).variables, strict=True):
            assert variable.lower <= var.value <= variable.upper, seed
            derived += var.ub is None and math.isfinite(variable.upper)
    assert derived > 100
