"""The Octave engine, as ``run`` and ``observe`` use it."""

import json
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import psutil
import pytest

import disyunta
from disyunta.bridge import session
from disyunta.engines import octave_engine, python_engine
from disyunta.model.building.loading import loads
from disyunta.model.building.problem import freeze
from disyunta.thesis.options import settings

ROOT = Path(__file__).parents[2]
EXPECTED = json.loads((ROOT / "tests/data/expected-runs.json").read_text())
MODEL = freeze(disyunta.load("example-1"))


def objective_on_octave(seed):
    return disyunta.run("example-1", engine="octave", seed=seed, generations=3).objective


def objective_on_python(seed):
    return disyunta.run("example-1", seed=seed, generations=3).objective


def octaves():
    return {p.pid for p in psutil.Process().children(recursive=True) if "octave" in p.name()}


@pytest.mark.parametrize("engine", ["python", "octave"])
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"seed-{row['options']['seed']}")
def test_expected_runs(row, engine):
    name = Path(row["problem"]).stem
    problem = ROOT / f"benchmarks/problems/{name}.toml" if name == "mixed-zones" else name
    result = disyunta.run(problem, engine=engine, **row["options"]).to_dict()
    assert {key: result[key] for key in row["result"]} == row["result"]


@pytest.mark.filterwarnings("ignore:no feasible point")
@pytest.mark.parametrize("objective", ["1 + x", "sqrt(-1 - x)"])
def test_a_run_with_no_feasible_point_has_the_ports_result(objective):
    problem = loads(
        f'minimize = "{objective}"\nconstraints = ["x >= 3"]\nvariables.x.bounds = [0, 1]'
    )
    octave, port = (
        disyunta.run(problem, engine=e, seed=1, generations=3) for e in ("octave", "python")
    )
    assert octave.status == "no-feasible-point"
    assert replace(octave, engine="python", seconds=port.seconds) == port


def test_observe_gives_the_ports_tables_from_given_draws():
    options = settings({"population": 4, "generations": 2})
    draws = np.random.default_rng(1).random(500)
    ours, theirs = (
        [
            {key: table.tolist() for key, table in each.items()}
            for each in e.observe(MODEL, options, draws)
        ]
        for e in (python_engine, octave_engine)
    )
    assert len(ours) == 3
    assert ours == theirs
    with pytest.raises(disyunta.InputError, match="draws"):
        list(octave_engine.observe(MODEL, options, draws[:5]))


def test_octave_waits_for_a_slow_reader_and_is_reused_when_it_leaves():
    records = octave_engine.observe(MODEL, settings({"generations": 10**9}))
    assert len(list(islice(records, 300))) == 300
    before = octaves()
    (folder,) = [each.folder for each in session._open if each.busy]
    assert len(list(folder.glob("job/out*"))) < 70
    records.close()
    assert not list(folder.glob("*/out*"))
    assert objective_on_octave(1) == objective_on_python(1)
    assert octaves() == before


def test_threads_and_forked_workers_get_their_own_answers():
    expected = list(map(objective_on_python, range(6)))
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(objective_on_octave, range(6))) == expected
    before = octaves()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(objective_on_octave, range(6)) == expected
        (worker,) = multiprocessing.active_children()
        started = psutil.Process(worker.pid).children(recursive=True)
        pool.close()
        pool.join()
    assert started
    assert not [process for process in started if process.is_running()]
    assert objective_on_octave(0) == expected[0]
    assert octaves() == before


def test_oct2py_stays_out_of_the_callers_process():
    objective_on_octave(1)
    assert "oct2py" not in sys.modules


def with_function():
    problem = disyunta.Problem()
    problem.continuous("x", 0, 1)
    problem.minimize(lambda v: v["x"])
    return problem


def with_logic(count, logic):
    problem = disyunta.Problem()
    problem.minimize(problem.continuous("x", 0, 1))
    for d in range(count):
        disjunction = problem.disjunction(f"d{d}")
        disjunction.disjunct(f"a{d}")
        disjunction.disjunct(f"b{d}")
    problem.require(logic)
    return problem


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (with_function(), {}, "Python function"),
        (with_logic(1, "a0 and b0"), {}, "contradictory"),
        (with_logic(19, " or ".join(f"a{d}" for d in range(19))), {}, "too many selections"),
        ("example-1", {"population": 10**8}, "past the limit"),
    ],
)
def test_bad_input_is_refused_before_octave_is_looked_for(problem, options, cause, monkeypatch):
    monkeypatch.setenv("OCTAVE_EXECUTABLE", "/no/such/octave")
    with pytest.raises(disyunta.InputError, match=cause):
        disyunta.run(problem, engine="octave", **options)
    with pytest.raises(disyunta.InputError, match=cause):
        disyunta.verify(problem, **options)
