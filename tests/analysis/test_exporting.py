from math import inf

import highspy
import numpy as np
import pyscipopt
import pytest

import disyunta
from analysis.questions import seeds
from solver.random_models import random_model


def by_highs(path):
    """The optimum, or None, and the names of the columns and of the rows."""
    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    solved, lp = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, solver.getLp()
    return solver.getObjectiveValue() if solved else None, {*lp.col_names_}, {*lp.row_names_}


def by_scip(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    names = {each.name for each in solver.getVars()}, {each.name for each in solver.getConss()}
    solver.optimize()
    return solver.getObjVal() if solver.getStatus() == "optimal" else None, *names


@pytest.mark.parametrize("seed", seeds(25))
def test_highs_and_scip_reach_the_optimum_of_solve_from_the_file_alone(seed, tmp_path):
    problem = random_model(seed, linear=True)
    result = disyunta.solve(problem, method="bigm", seed=1)
    expected = pytest.approx(result.objective, rel=1e-5, abs=1e-4) if result.feasible else None
    for method in ("bigm", "hull"):
        for path in (tmp_path / "x.lp", tmp_path / "x.mps"):
            problem.save(path, method=method)
            assert (by_highs(path)[0], by_scip(path)[0]) == (expected, expected), (method, path)


NAMES = [
    "San Luis",
    "San_Luis",
    "San-Luis",
    "Torreón",
    "Torreon",
    "東京",
    "inflow",
    "nancy",
    "e1",
    "E",
    "free",
    "Bounds",
    "end",
    "st",
    "s.t.",
    "min",
    "max",
    "obj",
    "Obj",
    "RHS",
    "RHS_V",
    "BOUND",
    "name",
    "rows",
    "2nd",
    "a[b,c]",
    "a<=b",
    "a\\\\b",
    "*x",
    "$y",
    "a\\nb",
    "gen",
    "bin",
    "int",
    "sos",
    "MARKER",
    "x" * 300,
    "x" * 301,
    "subject",
    "to",
    "such",
    "that",
    "semi",
    "ranges",
    "e",
    "exit",
    "(x)",
    ".5",
    "objsense",
    "maximise",
]


@pytest.mark.parametrize("read", [by_highs, by_scip])
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_any_name_survives(read, ending, tmp_path):
    problem = disyunta.Problem("two\nlines")
    x = problem.continuous("x", 0, 100, shape=len(NAMES))
    problem.maximize(x.sum() - 5)
    for j, name in enumerate(NAMES):
        problem.constrain(x[j] <= j + 1, name=name)
        either = problem.disjunction(f"D{j}")
        either.disjunct(name, x[j] >= 1, cost=1)
        either.disjunct(f"not {j}")
    problem.save(path := tmp_path / f"x.{ending}")
    optimum, columns, rows = read(path)
    assert optimum == pytest.approx(sum(range(2, len(NAMES) + 2)) - 5)
    assert (len(columns), len(rows)) == (3 * len(NAMES), 3 * len(NAMES))
    assert {"San_Luis", "San_Luis_2", "Torreon", "Torreon_2", "a(b,c)", "_inflow"} <= columns & rows
    assert "Torreon_2 stands for Torreón" in path.read_text(encoding="utf-8")


def line(upper):
    problem = disyunta.Problem("line")
    x = problem.continuous("x", 0, upper)
    problem.minimize(x)
    problem.zero_or_range("on", x, 2, 5)
    side = problem.disjunction("side")
    side.disjunct("low", x <= 1, cost=9)
    side.disjunct("high", x >= 3)
    return problem


@pytest.mark.parametrize("method", ["bigm", "hull"])
def test_the_command_takes_bounds_from_the_constraints(method, cli, tmp_path):
    line(inf).save(tmp_path / "p.toml")
    done = cli("export", tmp_path / "p.toml", "--out", tmp_path / "p.LP", "--method", method)
    assert (done.status, done.err) == (0, "")
    assert by_highs((tmp_path / "p.LP").rename(tmp_path / "q.lp"))[0] == pytest.approx(3)


def test_what_a_file_cannot_hold_is_refused_or_told(tmp_path):
    with pytest.raises(disyunta.InputError, match="to_pyomo"):
        disyunta.load("example-1").save(tmp_path / "x.lp")
    for upper, told in (
        (inf, pytest.raises(ValueError, match="none for y")),
        (1e9, pytest.warns(match="M so")),
    ):
        problem = line(10)
        either = problem.disjunction("D")
        either.disjunct("a", problem.continuous("y", 0, upper) <= 1), either.disjunct("b")
        assert not list(tmp_path.iterdir())
        with told:
            problem.save(tmp_path / "x.mps")
    (problem := line(10)).continuous("on_hand", 0, 1)
    problem.constrain("x + 1e-10*on_hand <= 9", name="tiny")
    with pytest.warns(match="tiny has a coefficient|of tiny is so small"):
        problem.save(tmp_path / "x.lp")
    with pytest.warns(match="gets TOML"):
        problem.save(tmp_path / "x.mps.gz")
    assert disyunta.load(tmp_path / "x.mps.gz") == problem


@pytest.mark.parametrize("upper", [inf, 1e12])
def test_a_known_point_stands_in_for_bounds(upper, tmp_path):
    problem = disyunta.Problem()
    start, end = problem.continuous("start", 0, upper, shape=3), problem.continuous("end", 0, upper)
    problem.minimize(end)
    problem.constrain(start + np.array([2, 3, 4]) <= end)
    problem.no_overlap("saw", start, [2, 3, 4])
    with pytest.warns(match="may lack solutions worse than 9"):
        problem.save(tmp_path / "x.lp")
    assert [read(tmp_path / "x.lp")[0] for read in (by_highs, by_scip)] == pytest.approx([9, 9])
