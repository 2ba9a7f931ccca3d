"""Solvers in workers: side by side, in threads, on a cluster, and when they die or hang."""

import logging
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import disyunta
from benchmarks.generators import generate
from benchmarks.large import site_location
from children import finished, started
from disyunta.solver.backends import tasks
from solver.test_limits import market_split, simulation

CIRCLES = Path(__file__).parents[3] / "benchmarks" / "problems" / "three-circles.toml"
OPTIMUM = 4 - 2 * 2**0.5


def solvers():
    found = []
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            found += [child] * ("solver.workers" in " ".join(child.cmdline()))
    return found


@pytest.fixture(autouse=True)
def nothing_is_left():
    yield
    assert solvers() == []


@pytest.fixture
def meddle():
    """Do something to each solver's process as soon as it is there."""
    done, met = threading.Event(), []

    def watch(action):
        while not done.wait(0.01):
            for child in solvers():
                with suppress(psutil.Error):
                    action(child)
                    met.append(child.pid)

    yield lambda action: threading.Thread(target=watch, args=(action,)).start() or met
    done.set()


def test_a_linear_optimum_is_proven_with_no_extra_and_one_seed_gives_one_answer(tmp_path):
    site_location(20, 30).save(tmp_path / "sites.toml")
    script = (
        "import sys, disyunta\n"
        "sys.modules.update(dict.fromkeys(['pyomo', 'pyscipopt', 'ortools']))\n"
        "a, b = (disyunta.solve('sites.toml', seed=1) for _ in range(2))\n"
        "print(a.status, (a.x, a.evaluations) == (b.x, b.evaluations))"
    )
    done = finished([sys.executable, "-c", script], cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("optimal True\n", "")


def test_a_missing_solver_is_one_line_of_advice(monkeypatch):
    for package in tasks.PACKAGES.values():
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.warns(UserWarning, match=r'would help.*pip install "\.\[solvers\]"') as seen:
        assert disyunta.solve(generate("unit-commitment", 6, 1), seed=1, max_evaluations=300).x
    assert len(seen) == 1


def test_a_solver_that_dies_loses_nothing(meddle):
    meddle(psutil.Process.kill)
    with pytest.warns(UserWarning, match="no proof: SCIP failed: its process died"):
        result = disyunta.solve(CIRCLES, seed=1, certify=True)
    assert (result.status, result.objective) == ("feasible", pytest.approx(OPTIMUM))
    with pytest.raises(disyunta.EngineError, match="SCIP failed"):
        disyunta.solve(CIRCLES, method="bigm")


def test_a_solver_that_hangs_loses_nothing(meddle):
    met = meddle(psutil.Process.suspend)
    result = disyunta.solve(CIRCLES, seed=1, certify=True, time_limit=2)
    assert met and (result.stopped, result.objective) == ("time-limit", pytest.approx(OPTIMUM))


def test_a_killed_search_leaves_no_process(tmp_path):
    market_split().save(tmp_path / "hard.toml")
    words = ["solve", "hard.toml", "--jobs", "3", "--time-limit", "100"]
    with started([sys.executable, "-m", "disyunta", *words], cwd=tmp_path) as search:
        while len(children := solvers()) < 2:
            assert search.poll() is None
            time.sleep(0.05)
        search.kill()
    _, alive = psutil.wait_procs(children, timeout=5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_solves_in_threads_leave_the_streams_and_the_logging_alone(capfd):
    def state():
        handlers = [logging.getLogger(name).handlers[:] for name in ("", "pyomo")]
        return sys.stdout, sys.stderr, os.fstat(1).st_ino, os.fstat(2).st_ino, handlers

    before, jobs = (
        state(),
        [(n, m) for n in ("example-2", "example-3") for m in ("bigm", "hull", "hybrid")],
    )
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda job: disyunta.solve(job[0], method=job[1], seed=1), jobs))
    assert [each.objective for each in results] == pytest.approx([6] * 3 + [7] * 3)
    assert state() == before and capfd.readouterr() == ("", "")


def test_another_job_searches_a_simulation_from_another_seed(tmp_path):
    home = os.getpid()

    def watch(x):
        (tmp_path / str(os.getpid())).touch()
        if os.getpid() == home and len(list(tmp_path.iterdir())) > 1:
            raise KeyboardInterrupt

    result = disyunta.solve(simulation(watch), seed=1, jobs=2, time_limit=100)
    assert (result.status, result.stopped) == ("feasible", "interrupted")


CLUSTER = """
import asyncio
from distributed import Scheduler, Worker

async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Scheduler(port=0, **local) as scheduler:
        worker = await Worker(scheduler.address, nthreads=2, **local)
        print(scheduler.address, flush=True)
        await asyncio.to_thread(input)
        print(worker.state.executed_count, flush=True)

asyncio.run(main())
"""


def test_a_cluster_runs_the_solver():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with started([sys.executable, "-c", CLUSTER], **pipes) as cluster:
        try:
            address = cluster.stdout.readline().strip()
            result = disyunta.solve(CIRCLES, method="bigm", scheduler=address)
            assert (result.status, result.found_by) == ("optimal", "SCIP")
            print(file=cluster.stdin, flush=True)
            assert int(cluster.stdout.readline()) > 0
        finally:
            cluster.kill()
    with pytest.raises(disyunta.InputError, match="not a scheduler's address"):
        disyunta.solve("example-1", scheduler="tcp://127.0.0.1:0")


def test_a_python_that_prints_as_it_starts_keeps_its_workers(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('loading the profile', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert disyunta.solve("example-2", method="bigm", time_limit=60).status == "optimal"
