import itertools
import math
import os
import random
import signal
import sys
import threading
import time
from functools import partial
from pathlib import Path

import highspy
import numpy as np
import psutil
import pytest

import disyunta
from benchmarks import everyday
from children import finished
from disyunta.model.building.loading import THESIS_PROBLEMS
from disyunta.model.building.problem import freeze
from disyunta.model.results.recheck import recheck
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.exact.reformulation import Reformulation
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.propagation.propagator import Propagator
from solver.building import exactly, job_shop, problem

PROBLEMS = Path(__file__).parents[3] / "benchmarks" / "problems"
QUICK = ("three-circles", "eight-process", "heat-exchangers", "small-batch")
INF = math.inf
X, XY = {"x": (-5, 5)}, {"x": (-5, 5), "y": (-5, 5)}
both = pytest.mark.parametrize("method", ["bigm", "hull"])


def either(a, b):
    return {"a": a, "b": b}


@both
@pytest.mark.parametrize("name", [*THESIS_PROBLEMS, *QUICK])
def test_the_reference_is_proven(name, method, capfd):
    loaded = disyunta.load(name if name in THESIS_PROBLEMS else PROBLEMS / f"{name}.toml")
    result = exactly(loaded, method)
    assert (result.status, result.stopped, result.method) == ("optimal", "proof", method)
    assert result.objective == pytest.approx(loaded.reference, rel=1e-6)
    assert result.bound == pytest.approx(result.objective, rel=1e-5)
    assert 0 <= result.gap <= 1e-5
    model = freeze(loaded)
    selection = [model.places[each][1] for each in result.selected.values()]
    check = recheck(model, list(result.x.values()), selection)
    assert check.feasible and check.objective == result.objective
    assert capfd.readouterr() == ("", "")


FAR = either((["x >= 3", "y >= x - 2"], 0), (["y >= 7"], 0))
CASES = {
    "log outside its disjunct": (-4, problem("x", X, either((["log(x) >= 1"], 0), ([], 1)))),
    "log inside its disjunct": (1, problem("x", X, either((["log(x) >= 0"], 0), ([], 9)))),
    "cost undefined elsewhere": (-4, problem("x", X, either(([], "sqrt(x)"), ([], 1)))),
    "cost with a pole": (2, problem("x", {"x": (0, 5)}, either(([], "1/x"), ([], 3)))),
    "pole avoided": (1, problem("x", {"x": (0, 5)}, either(([], "1/x"), ([], 1)))),
    "never defined": (-5, problem("x", X, either((["x <= -1", "log(x) >= 0"], -99), ([], 0)))),
    "log at its bound": (1, problem("y", {"x": (0, 1), "y": (1, 2)}, rows=["log(x) <= y"])),
    "nowhere defined": (-4, problem("x", {"x": (-4, 0)}, either((["log(x) <= 1"], -9), ([], 0)))),
    "high degree": (-4, problem("x", X, either(([], "(2*x^3)^2"), ([], 1)))),
    "undefined at 0": (2, problem("x", {"x": (1, 5)}, either((["1/x <= .5"], 0), ([], 9)))),
    "overflow": (-999, problem("-x", {"x": (0, 999)}, either((["exp(x) <= 5"], 0), ([], 0)))),
    "constant rows": (-5, problem("x", X, either((["1 >= 2"], -99), (["1 <= 2"], 0)))),
    "cancelling row": (-5, problem("x", X, either((["x - x >= 2"], -99), ([], 0)))),
    "one empty disjunct": (-3, problem("x", X, {"a": ([], 2)})),
    "constant objective": (1, problem("1", X)),
    "large M": (4, problem("x + y", {"x": (0, 9e6), "y": (0, 9e6)}, FAR)),
    "huge M": (4, problem("x + y", {"x": (0, 1e9), "y": (0, 1e12)}, FAR)),
    "no M": (4, problem("x + y", {"x": (0, INF), "y": (0, INF)}, FAR)),
    "max": (1, problem("max(x, 2 - x, y)", XY)),
    "min": (1, problem("min(x, 2 - x, y)", XY, maximize=True)),
    "max without bounds": (1, problem("max(x, 2 - x)", {"x": (-INF, INF)})),
    "abs": (2, problem("abs(x - 7)", X)),
    "ceil": (3, problem("ceil(x)", X, rows=["x >= 2.5"])),
    "floor": (-2, problem("-floor(x)", X, rows=["x <= 2.5"])),
    "tan": (math.pi / 4, problem("x", {"x": (0, 3)}, rows=["tan(x) >= 1"])),
    "tanh": (math.atanh(0.5), problem("x", X, rows=["tanh(x) >= 0.5"])),
    "wide tanh": (math.atanh(0.5), problem("x", {"x": (-999, 999)}, rows=["tanh(x) >= 0.5"])),
    "log10": (2, problem("x", X, rows=["log10(50*x) >= 2"])),
    "variable exponent": (math.exp(-1 / math.e), problem("x^x", {"x": (0.1, 3)})),
    "discrete": (1, problem("(g - 5)^2", {"g": [-2, 0, 3, 6, 9]})),
    "varying gain": (7, problem("x", X, either((["x <= 1"], "3*x + 3"), ([], 1)), maximize=True)),
}


@both
@pytest.mark.parametrize("case", CASES)
def test_awkward_problems_are_proven(case, method):
    optimum, built = CASES[case]
    result = exactly(built, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, abs=1e-5)


@both
@pytest.mark.parametrize(
    "built",
    [
        problem("x", X, either((["x^2 >= 30"], 0), (["x <= -6"], 0))),
        problem("x", X, either(([], 0), ([], 0)), logic=["a and b"]),
        problem("x", {"x": (-INF, INF), "y": (0, 1)}, either((["y >= 2"], 0), (["y <= -1"], 0))),
        problem("x^2", X, rows=["1 >= 2"]),
        problem("1", X, rows=["1 >= 2"]),
    ],
)
def test_infeasibility_is_proven(built, method):
    result = exactly(built, method)
    assert (result.status, result.objective, result.bound) == ("infeasible", None, None)


def test_unbounded_is_neither_optimal_nor_infeasible():
    result = exactly(problem("x", {"x": (-INF, INF)}, either((["x >= 3"], 0), (["x <= 1"], 0))))
    assert (result.status, result.stopped, result.bound) == ("feasible", "unbounded", None)


@pytest.mark.parametrize("objective", ["log(x)", "-1/x"])
def test_a_pole_is_no_optimum(objective):
    result = exactly(problem(objective, {"x": (0, 1)}), time_limit=1)
    assert result.status in ("feasible", "no-feasible-point")


def test_the_open_side_of_a_jump_gives_a_true_point_and_a_true_bound():
    result = exactly(problem("floor(x)", X, rows=["x >= 2"]))
    assert (result.status, result.objective, result.bound) == ("feasible", 2, 1)


@pytest.mark.parametrize(
    "logic",
    ["a xor b xor c", "exactly(2, a, not b, c)", "atmost(1, a, b or c) <-> atleast(2, a, b, c)",
     "not exactly(0, a, b) and not exactly(4, a, b, c)", "a -> b and not c"],
)  # fmt: skip
def test_logic_agrees_with_brute_force(logic):
    draw = random.Random(logic)
    switches = [{name: ([], draw.uniform(-3, 3)), f"no_{name}": ([], 0)} for name in "abc"]
    built = problem("x", {"x": (0, 1)}, *switches, logic=[logic])
    model = freeze(built)
    checks = [recheck(model, [0], selection) for selection in itertools.product(*model.spans)]
    best = min(check.objective for check in checks if check.feasible)
    assert exactly(built).objective == pytest.approx(best)


def test_what_no_solver_takes_is_refused_by_name():
    with pytest.raises(disyunta.InputError, match=r"x\^y"):
        exactly(problem("x^y", XY))
    with pytest.raises(disyunta.InputError, match="Python functions"):
        exactly(problem(lambda values: values["x"], X))


def hard(solver):
    return job_shop(9, 4) if solver == "highs" else disyunta.load(PROBLEMS / "flay05.toml")


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_time_limit_ends_the_search(solver):
    result = exactly(hard(solver), time_limit=0.7)
    assert result.stopped == "time-limit" and result.status in ("feasible", "no-feasible-point")


def test_the_time_limit_ends_the_building():
    result = exactly(job_shop(10, 10), "hull", time_limit=0.01)
    assert (result.status, result.stopped, result.x) == ("no-feasible-point", "time-limit", {})


@pytest.mark.parametrize(("solver", "target"), [("highs", 3000), ("scip", 90)])
def test_the_target_ends_the_search(solver, target):
    result = exactly(hard(solver), target=target)
    assert (result.status, result.stopped) == ("feasible", "target")
    assert result.bound < result.objective <= target


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_ctrl_c_returns_the_best_point(solver, capfd):
    built = hard(solver)
    exactly("example-1")  # so that the imports are over
    us = psutil.Process()

    def work():
        return sum(each.cpu_times().user for each in (us, *us.children()))

    began, before = work(), set(us.children())

    def press():
        while work() < began + 1.5:
            time.sleep(0.02)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    result = exactly(built)
    signal.signal(signal.SIGINT, previous)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.bound < result.objective
    assert set(us.children()) <= before
    assert capfd.readouterr() == ("", "")


def test_other_users_of_highs_are_not_disturbed():
    def own_solve():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addIntegral(lb=1, ub=3))
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    highspy.Highs.resetGlobalScheduler(True)
    try:
        assert own_solve() and exactly("example-3").status == "optimal" and own_solve()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    for method in ("bigm", "hybrid", "bigm"):
        assert exactly("example-3", method).objective == pytest.approx(7)


def test_certify_keeps_an_optimal_point_and_replaces_a_poor_one():
    built = problem("x^2", X, either((["x^2 >= 4"], 0), (["x >= 3"], 0)))
    for x in (-2.0, 2.0):
        kept = disyunta.solve(built, seed=1, certify=True, start={"x": x}, max_evaluations=1)
        assert (kept.status, kept.x, kept.method) == ("optimal", {"x": x}, "hybrid")
    poor = {"x": 3.0, "choice0": "b"}
    better = disyunta.solve(built, seed=1, certify=True, start=poor, max_evaluations=1)
    assert (better.status, better.objective) == ("optimal", pytest.approx(4, abs=1e-5))


def test_certify_claims_nothing_without_a_bound():
    built = problem("x", X, either(([], 0), ([], 1)))
    late = disyunta.solve(built, certify=True, start={"x": -5}, time_limit=1e-9)
    assert (late.status, late.objective, late.bound) == ("feasible", -5, None)
    refused = problem("x^x", X, either(([], 0), ([], 1)))
    with pytest.warns(UserWarning, match=r"no proof.*x\^x"):
        assert (
            disyunta.solve(refused, seed=1, certify=True, max_evaluations=200).status == "feasible"
        )


def test_the_commands(cli, process, tmp_path):
    done = process("solve", "example-2", "--method", "hull", "--json")
    assert (done.status, done.err, done.json["status"]) == (0, "", "optimal")
    certified = cli("solve", "example-1", "--certify", "--json").json
    assert (certified["status"], certified["bound"]) == ("optimal", pytest.approx(3.5, abs=1e-5))
    problem("x", X, rows=["x >= 6"]).save(tmp_path / "none.toml")
    none = cli("solve", tmp_path / "none.toml", "--method", "bigm")
    assert none.status == 1 and "infeasible" in none.out
    assert cli("solve", tmp_path / "none.toml", "--method", "bigm", "--json").json["x"] == {}


def test_a_missing_extra_is_named():
    script = (
        "import sys; sys.modules['pyomo'] = sys.modules['pyscipopt'] = None\n"
        "import disyunta, disyunta.cli.main\n"
        "def register(_): import disyunta.pyomo\n"
        "for call in (disyunta.from_pyomo, disyunta.to_pyomo, register):\n"
        "    try: call('example-1')\n"
        "    except disyunta.EngineError as error: print(error)\n"
        "sys.exit(disyunta.cli.main.main(['solve', 'example-1', '--method', 'bigm']))"
    )
    done = finished([sys.executable, "-c", script])
    assert done.returncode == 3 and 'pip install ".[pyomo]"' in done.stderr
    assert done.stdout.count("disyunta[pyomo]") == 3


def forms(build):
    model = freeze(build(np.random.default_rng(1)))
    budget = Budget(model, Limits(0.0))
    propagator = Propagator.of(model, lower_model(model, budget.call), budget)
    return {m: Reformulation(propagator, m).minlp for m in ("bigm", "hull", "mixed")}


@pytest.mark.parametrize(
    ("build", "form"),
    [
        (partial(everyday.economies, plants=2, products=3), "hull"),
        (partial(everyday.tariffs, suppliers=6, goods=3), "hull"),
        (partial(everyday.battery, hours=5), "bigm"),
        (partial(everyday.classifier, points=9), "bigm"),
    ],
)
def test_the_default_takes_the_hull_where_that_says_more(build, form):
    widths = {method: len(minlp.lower) for method, minlp in forms(build).items()}
    assert widths["bigm"] < widths["hull"] and widths["mixed"] == widths[form]


def test_the_hull_of_the_default_adds_no_nonlinear_term():
    bigm, hull, mixed = forms(partial(everyday.boilers, units=3, hours=2)).values()
    assert len(bigm.lower) < len(mixed.lower)
    assert len(bigm.atoms) == len(mixed.atoms) < len(hull.atoms)
