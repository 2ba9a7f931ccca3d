import gc
import logging
import sys
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from pyomo.opt import SolverStatus, TerminationCondition

import disyunta
import disyunta.pyomo
from disyunta.pyomo.reading.reader import read
from disyunta.solver.backends import tasks
from pyomo_gdp.building import base, solved
from pyomo_gdp.random_models import nested_model, pyomo_optimum
from solver.building import job_shop


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.unused = pyo.Var()
    m.near = pyo.BooleanVar()
    m.low, m.high = Disjunct(), Disjunct()
    m.low.c = pyo.Constraint(expr=m.x <= 2)
    m.high.c = pyo.Constraint(expr=m.x >= 6)
    m.high.size = Disjunction(expr=[[m.x <= 7], [m.x >= 9]])
    m.side = Disjunction(expr=[m.low, m.high])
    m.rule = pyo.LogicalConstraint(expr=m.near.equivalent_to(m.low.indicator_var))
    m.objective = pyo.Objective(expr=-((m.x - 4.5) ** 2), sense=pyo.maximize)
    return m


def assert_loaded(m):
    assert m.x.value == pytest.approx(6) and not m.x.stale and m.unused.value is None
    assert (m.low.indicator_var.value, m.high.binary_indicator_var.value) == (False, 1)
    assert [d.indicator_var.value for d in m.high.size.disjuncts] == [True, False]
    assert m.near.value is False


def test_without_scip_the_hybrid_loads_its_point_and_claims_no_proof(m, capfd, monkeypatch):
    monkeypatch.setitem(tasks.PACKAGES, "SCIP", "not_installed")
    with pyo.SolverFactory("disyunta") as solver:
        assert solver.available() and solver.version() >= (0, 1)
        results = solver.solve(m, seed=1)
    assert_loaded(m)
    assert results.solver.status == SolverStatus.ok
    assert results.solver.termination_condition == TerminationCondition.feasible
    assert results.problem.lower_bound == pytest.approx(-2.25)
    assert results.problem.upper_bound > -2.25
    assert capfd.readouterr() == ("", "")


def test_each_way_to_give_options(m):
    configured = pyo.SolverFactory("disyunta")
    configured.options["certify"] = True
    for results in (
        configured.solve(m, keepfiles=False),
        pyo.SolverFactory("disyunta", options={"method": "hull"}).solve(m),
        pyo.SolverFactory("disyunta").solve(m, options={"method": "bigm"}),
    ):
        assert pyo.check_optimal_termination(results)
        assert results.problem.upper_bound == pytest.approx(-2.25, abs=1e-4)
    with pytest.raises(disyunta.InputError, match="did you mean 'time_limit'"):
        configured.solve(m, timelimt=1)


def test_a_solution_can_be_loaded_later(m):
    results = pyo.SolverFactory("disyunta").solve(m, load_solutions=False, method="bigm")
    assert m.x.value is None and m.near.value is None
    m.solutions.load_from(results)
    assert_loaded(m)


def test_tee_prints_progress(m, capsys):
    pyo.SolverFactory("disyunta").solve(m, tee=True, seed=1)
    assert "objective -2.25" in capsys.readouterr().out


def test_nothing_is_loaded_without_a_feasible_point(m, monkeypatch):
    m.gap = pyo.Constraint(expr=(m.x - 4) ** 2 <= 1)
    solver = pyo.SolverFactory("disyunta")
    proven = solver.solve(m, method="bigm")
    monkeypatch.setitem(tasks.PACKAGES, "SCIP", "not_installed")
    searched = solver.solve(m, seed=1)
    assert searched.solver.termination_condition == TerminationCondition.noSolution
    assert proven.solver.termination_condition == TerminationCondition.infeasible
    assert m.x.value is None


def test_the_time_limit_is_reported():
    model = disyunta.to_pyomo(job_shop(9, 4))
    results = pyo.SolverFactory("disyunta").solve(model, timelimit=0.2, method="bigm")
    assert results.solver.termination_condition == TerminationCondition.maxTimeLimit


@pytest.mark.parametrize("seed", range(40, 52))
def test_loaded_values_satisfy_the_original_model(seed):
    m = nested_model(seed)
    expected = pyomo_optimum(m)
    results = pyo.SolverFactory("disyunta").solve(m, method="bigm")
    assert pyo.check_optimal_termination(results) == (expected is not None)

    def assert_holds(block):
        for c in block.component_data_objects(pyo.Constraint):
            assert min(c.lslack(), c.uslack()) >= -1e-6
        assert all(c.expr() for c in block.component_data_objects(pyo.LogicalConstraint))
        for disjunction in block.component_data_objects(Disjunction):
            selected = [each for each in disjunction.disjuncts if each.indicator_var.value]
            assert len(selected) == 1 or (selected and not disjunction.xor)
            for disjunct in selected:
                assert_holds(disjunct)

    if expected is not None:
        assert m.objective() == pytest.approx(expected, abs=1e-5)
        assert_holds(m)


def test_pyomos_standard_keywords_and_methods(m, tmp_path):
    solver = pyo.SolverFactory("disyunta", solver_io="python", executable=None)
    solver.set_options("method=hull")
    assert solver and solver.api_version().name == "V1" and solver.has_capability("sos2")
    results = solver.solve(
        m, options_string="seed=7", logfile=tmp_path / "log", solnfile=tmp_path / "sol",
        suffixes=[], symbolic_solver_labels=True, timelimit=None, io_options={},
    )  # fmt: skip
    assert_loaded(m)
    assert "seed 7" in (tmp_path / "log").read_text()
    assert "optimal" in (tmp_path / "sol").read_text() and dict(solver.options) == {
        "method": "hull"
    }
    m.solutions.store_to(results, skip_stale_vars=True)
    assert results.solution(0).variable["x"]["Value"] == pytest.approx(6)


def test_two_threads_leave_the_streams_and_the_logging_alone():
    def state():
        logger = logging.getLogger("pyomo")
        return sys.stdout, sys.stderr, logger.level, [*logger.handlers], gc.isenabled()

    before, models = state(), [base() for _ in range(8)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(solved, models))
    assert state() == before and [each.x.value for each in models] == pytest.approx([1] * 8)


def test_initial_values_make_a_start(m):
    assert read(m).start() == {"x": {}, "selected": {}}
    m.x.set_value(12, skip_validation=True)
    m.low.indicator_var.value = True
    selected = {"side": "low", "high_size": "high_size_off"}
    assert read(m).start() == {"x": {"x": 10}, "selected": selected}
