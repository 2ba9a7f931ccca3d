"""The speed and memory of the thesis method's engines: ``make bench``."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import disyunta
from benchmarks.commits import ROOT, unpack
from benchmarks.engine_models import job_shop, site_location
from benchmarks.engine_peers import pygad_ga, pygmo_sga, pymoo_ga

POPULATION = GENERATIONS = 150
COMMAND = str(Path(sys.executable).with_name("disyunta"))
SOURCE = ("python", "crossval", "octave")
RELEASE = "24550e4"
WITHOUT_EDGES = "228903b"


def medians(jobs: Mapping[str, Callable[[int], float]], rounds: int) -> dict[str, float]:
    """Time the jobs in turn, so that a busy spell costs them alike. The first round warms up."""
    times = [{name: job(seed) for name, job in jobs.items()} for seed in range(rounds + 1)]
    return {name: statistics.median(each[name] for each in times[1:]) for name in jobs}


def ours(engine: str, population: int, generations: int, seed: int) -> float:
    options = {"population": population, "generations": generations, "crossover": 1, "seed": seed}
    return disyunta.run("example-1", engine=engine, **options).seconds  # type: ignore[arg-type]


def against_peers() -> None:
    solvers: dict[str, Callable[[int, int, int], float]] = {
        "disyunta, Python": partial(ours, "python"),
        "disyunta, Octave": partial(ours, "octave"),
        "pygmo `sga`": pygmo_sga,
        "PyGAD": pygad_ga,
        "pymoo `GA`": pymoo_ga,
    }
    seconds = medians({k: partial(f, POPULATION, GENERATIONS) for k, f in solvers.items()}, 9)
    print("| engine | µs for each child | times the Python engine's |\n|---|---|---|")
    for name, each in seconds.items():
        ratio = each / seconds["disyunta, Python"]
        print(f"| {name} | {each / POPULATION / GENERATIONS * 1e6:.2f} | {ratio:.1f} |")


def sized(rows: int, disjunctions: int) -> disyunta.Problem:
    problem = disyunta.Problem()
    x, y = problem.continuous("x", 0, 4), problem.continuous("y", 0, 4)
    problem.maximize(x + y)
    problem.constrain(x + (1 + r / rows) * y <= 6 for r in range(rows))
    for d in range(disjunctions):
        either = problem.disjunction(f"d{d}")
        either.disjunct(f"low{d}", x <= 1 + d / disjunctions, cost=1)
        either.disjunct(f"high{d}", x - y >= d / disjunctions)
    return problem


def search_seconds(problem: disyunta.Problem, population: int, engine: str, seed: int) -> float:
    return disyunta.run(
        problem, engine=engine, population=population, generations=10, seed=seed
    ).seconds


def traced_bytes(problem: disyunta.Problem, population: int) -> int:
    tracemalloc.start()
    search_seconds(problem, population, "python", 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> None:
    steps = {
        "population, 1,000 to 10,000": [(sized(2, 2), n) for n in (1000, 10_000)],
        "population, 10,000 to 100,000": [(sized(2, 2), n) for n in (10_000, 100_000)],
        "rows, 100 to 1,000": [(sized(n, 1), 150) for n in (100, 1000)],
        "disjunctions, 50 to 500": [(sized(1, n), 150) for n in (50, 500)],
    }
    print("| ten times the | Python's time | Python's memory | Octave's time |\n|---|---|---|---|")
    for name, (small, large) in steps.items():
        growth = {}
        for engine, rounds in (("python", 7), ("octave", 3)):
            jobs = {"small": partial(search_seconds, *small, engine)}
            seconds = medians(jobs | {"large": partial(search_seconds, *large, engine)}, rounds)
            growth[engine] = seconds["large"] / seconds["small"]
        memory = traced_bytes(*large) / traced_bytes(*small)
        print(f"| {name} | ×{growth['python']:.1f} | ×{memory:.1f} | ×{growth['octave']:.1f} |")


def run_tree(tree: Path, problem: Path, engine: str, generations: int) -> tuple[float, object]:
    """Return the seconds of a search by the code in ``tree``, and its answer."""
    command = [sys.executable, "-m", "disyunta", "run", str(problem), "--json", "--seed", "1"]
    command += ["--engine", engine, "--generations", str(generations)]
    environment = os.environ | {"PYTHONPATH": str(tree / "python")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if not done.stdout:
        sys.exit(done.stderr)
    result = json.loads(done.stdout)
    return result["seconds"], [result[key] for key in ("status", "objective", "x", "selected")]


def plain_verify() -> None:
    """Time ``disyunta verify`` here and in the last release that had no edge cases."""
    with tempfile.TemporaryDirectory() as folder:
        unpack(WITHOUT_EDGES, folder, *SOURCE)
        jobs = {}
        for name, tree in (("now", ROOT), ("then", Path(folder))):
            paths = f"PYTHONPATH={tree / 'python'}{os.pathsep}{tree / 'crossval'}"
            command = ["env", paths, sys.executable, "-m", "disyunta", "verify"]
            jobs[name] = partial(process_seconds, command)
        now, then = medians(jobs, 3).values()
    print(f"`verify` takes {now:.1f} s, {now / then:.2f} times {WITHOUT_EDGES}'s {then:.1f} s.")


def against_release() -> None:
    """Time whole searches of models of real size, here and in the release from git's history."""
    models = {
        "job shop, 30 × 10": job_shop(30, 10),
        "site location, 100 × 200": site_location(100, 200),
    }
    print(f"| model | engine | generations | seconds | {RELEASE}'s | times as fast |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        release, file = Path(folder), Path(folder, "problem.toml")
        unpack(RELEASE, folder, *SOURCE)
        for name, problem in models.items():
            problem.save(file)
            for engine, generations, rounds in (("python", 100, 3), ("octave", 20, 1)):
                trees = [ROOT, release] * rounds
                runs = [run_tree(tree, file, engine, generations) for tree in trees]
                seconds, answers = zip(*runs, strict=True)
                if any(answer != answers[0] for answer in answers):
                    sys.exit(f"{name}: the {engine} engine's answer is not the release's")
                now, then = statistics.median(seconds[0::2]), statistics.median(seconds[1::2])
                cells = f"{generations} | {now:.1f} | {then:.1f} | {then / now:.1f}"
                print(f"| {name} | {engine.title()} | {cells} |", flush=True)


def process_seconds(command: list[str], seed: int) -> float:
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def whole_processes() -> None:
    commands = {
        "ours": [COMMAND, "run", "example-1"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    seconds = medians({name: partial(process_seconds, c) for name, c in commands.items()}, 31)
    print(
        f"`disyunta run example-1` takes {seconds['ours'] * 1e3:.0f} ms and `import numpy`"
        f" {seconds['numpy'] * 1e3:.0f} ms: {seconds['ours'] / seconds['numpy']:.2f} times as long."
    )
    command = [COMMAND, "run", "example-1", "--population", "100000", "--seed", "1"]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    peak = os.wait4(child.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"A population of 100,000 on example 1 peaks at {peak / 1e6:.0f} MB.")


if __name__ == "__main__":
    # A child's peak memory starts from its parent's, so that is measured while this one is small.
    jobs = (whole_processes, against_peers, against_release, scaling, plain_verify)
    parts = {job.__name__: job for job in jobs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()
        print(flush=True)
