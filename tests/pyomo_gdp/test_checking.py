"""A fault in the translation is an error, and never an answer."""

import pyomo.environ as pyo
import pytest

import disyunta
from disyunta.pyomo.reading import reader
from pyomo_gdp.building import base, solved


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("lost", ["floor", "low.cap", "few", "rule"])
def test_a_lost_component_is_named(lost, unit, monkeypatch):
    m = base()
    m.y = pyo.Var(range(4), bounds=(0, 9 * unit))
    m.Y = pyo.BooleanVar()
    m.floor = pyo.Constraint(expr=m.y[0] >= 4 * unit)
    m.low.cap = pyo.Constraint(expr=m.y[1] <= 8 * unit)
    m.few = pyo.SOSConstraint(var=m.y, index=[2, 3], sos=1)
    m.rule = pyo.LogicalConstraint(expr=m.Y)
    m.objective.expr = m.x + (m.y[0] - m.y[1] - m.y[2] - m.y[3]) / unit
    state = reader.Translation._state
    monkeypatch.setattr(
        reader.Translation,
        "_state",
        lambda s, part, scope: part.name == lost or state(s, part, scope),
    )
    with pytest.raises(disyunta.EngineError, match=f"{lost} does not hold"):
        solved(m)
    assert m.x.value is None


def test_a_lost_cost_is_found(monkeypatch):
    m = base()
    m.objective.expr = m.x + 2 * m.low.binary_indicator_var
    split = reader.split_costs
    monkeypatch.setattr(reader, "split_costs", lambda *args: (split(*args)[0], {}))
    with pytest.raises(disyunta.EngineError, match="objective is 3, not 1"):
        solved(m)
