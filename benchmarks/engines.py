"""The speed and memory of the thesis method's engines: ``make bench``."""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import disyunta
from benchmarks.engine_peers import pygad_ga, pygmo_sga, pymoo_ga

POPULATION = GENERATIONS = 150
COMMAND = str(Path(sys.executable).with_name("disyunta"))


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
    for part in (whole_processes, against_peers, scaling):
        part()
        print(flush=True)
