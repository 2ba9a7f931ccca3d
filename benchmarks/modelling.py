"""The time to build a large model from arrays, beside Pyomo's, and to load it, beside tomllib's.

The model minimises ``c @ x`` subject to ``A @ x <= b``, with 10 coefficients for each variable.
Each step runs in a fresh process, and its processor time includes a last collection of garbage.
"""

import argparse
import gc
import statistics
import tempfile
import time
import tomllib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from disyunta import Problem, load
from disyunta.model.building.problem import freeze

PER_VARIABLE = 10
PER_CONSTRAINT = 100


class Data(NamedTuple):
    A: Any
    b: Any
    c: Any


def data(variables: int) -> Data:
    draw = np.random.default_rng(1)
    height = variables * PER_VARIABLE // PER_CONSTRAINT
    A = sparse.random_array((height, variables), density=PER_VARIABLE / height, rng=draw)
    return Data(A.tocsr(), draw.random(height), draw.random(variables))


def constraints(given: Data) -> list[tuple[list[float], list[int], float]]:
    """Return each constraint's coefficients, columns and bound in lists, which suit loops."""
    values, columns = given.A.data.tolist(), given.A.indices.tolist()
    spans = zip(pairwise(given.A.indptr.tolist()), given.b.tolist(), strict=True)
    return [(values[i:j], columns[i:j], bound) for (i, j), bound in spans]


def from_arrays(given: Data) -> Problem:
    problem = Problem()
    x = problem.continuous("x", 0, 1, shape=len(given.c))
    problem.minimize(given.c @ x)
    problem.constrain(given.A @ x <= given.b)
    freeze(problem)
    return problem


def from_loops(given: Data) -> Problem:
    problem = Problem()
    x = [problem.continuous(f"x_{j}", 0, 1) for j in range(len(given.c))]
    problem.minimize(sum(c * v for c, v in zip(given.c.tolist(), x, strict=True)))
    for values, columns, bound in constraints(given):
        left: Any = sum(a * x[j] for a, j in zip(values, columns, strict=True))
        problem.constrain(left <= bound)
    freeze(problem)
    return problem


def in_pyomo(given: Data) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(given.c)), bounds=(0, 1))
    x = list(model.x.values())
    terms = (c * v for c, v in zip(given.c.tolist(), x, strict=True))
    model.cost = pyo.Objective(expr=pyo.quicksum(terms))
    model.limits = pyo.ConstraintList()
    for values, columns, bound in constraints(given):
        terms = (a * x[j] for a, j in zip(values, columns, strict=True))
        model.limits.add(pyo.quicksum(terms) <= bound)
    return model


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    made = work()
    gc.collect()
    return time.process_time() - began, made


def build_seconds(build: Callable[[Data], Any], variables: int) -> float:
    build(data(100))  # what is imported on first use is not building
    given = data(variables)
    gc.collect()
    gc.freeze()
    return timed(lambda: build(given))[0]


def save_seconds(file: Path, variables: int) -> float:
    problem = from_arrays(data(variables))
    seconds, _ = timed(lambda: problem.save(file))
    assert load(file) == problem
    return seconds


def parse(file: Path) -> Any:
    return tomllib.loads(file.read_text(encoding="utf-8"))


def read_seconds(read: Callable[[Path], Any], file: Path) -> float:
    gc.collect()
    gc.freeze()
    return timed(lambda: read(file))[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variables", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    sizes = (given.variables // 10, given.variables)
    builds = {"Pyomo, `quicksum`": in_pyomo, "arrays": from_arrays, "loops and `sum`": from_loops}
    seconds: dict[tuple[str, int], list[float]] = {(k, n): [] for k in builds for n in sizes}
    reading: dict[Callable[[Path], Any], list[float]] = {parse: [], load: []}
    with (
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        file = Path(folder, "large.toml")
        saving = pool.submit(save_seconds, file, given.variables).result()
        megabytes = file.stat().st_size / 1e6
        for _ in range(given.rounds):
            for (name, size), times in seconds.items():
                times.append(pool.submit(build_seconds, builds[name], size).result())
            for read, times in reading.items():
                times.append(pool.submit(read_seconds, read, file).result())
    median = {key: statistics.median(times) for key, times in seconds.items()}
    peer = median[next(iter(builds)), sizes[1]]
    print(f"| built with | {sizes[0]:,} variables | {sizes[1]:,} variables | times Pyomo's |")
    print("|---|---|---|---|")
    for name in builds:
        small, large = (median[name, size] for size in sizes)
        print(f"| {name} | {small:.2f} s | {large:.2f} s | {large / peer:.2f} |")

    parsing, loading = (statistics.median(times) for times in reading.values())
    allowed = 1.5 * parsing + median["arrays", sizes[1]]
    print(f"\nThe larger model's file of {megabytes:.0f} MB saves in {saving:.1f} s.\n")
    print("| read with | time | times the target, 1.5 × `tomllib` + building from arrays |")
    print("|---|---|---|")
    print(f"| `tomllib` alone | {parsing:.2f} s | |")
    print(f"| `load` | {loading:.2f} s | {loading / allowed:.2f} |")


if __name__ == "__main__":
    main()
