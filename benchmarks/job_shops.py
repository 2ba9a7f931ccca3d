"""The schedules that ``solve`` and CP-SAT reach in the same time on one core, as Markdown.

``python -m benchmarks.job_shops FOLDER`` reads the job shops in a folder, in JSPLIB's format, and
makes a flexible and a weighted-tardiness variant of some. ``solve`` gets a disjunction for each
pair of operations. CP-SAT gets no-overlap constraints for a job shop, and a Boolean for each
disjunct of a variant. The time of each runs from when its model has been written.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import disyunta


class Shop(NamedTuple):
    """A job is a list of operations, and an operation its duration on each machine that can do it.

    With ``dues``, a (date, weight) for each job, the objective is the weighted tardiness.
    """

    name: str
    jobs: list[list[dict[int, int]]]
    dues: tuple[tuple[int, int], ...] = ()
    is_variant: bool = False

    @property
    def operations(self) -> dict[str, dict[int, int]]:
        return {f"{j}_{i}": each for j, job in enumerate(self.jobs) for i, each in enumerate(job)}

    @property
    def horizon(self) -> int:
        return sum(max(each.values()) for each in self.operations.values())

    def pairs(self) -> Iterator[tuple[str, str, list[int]]]:
        """Yield each two operations of different jobs that may meet, and the machines where."""
        for (a, first), (b, second) in combinations(self.operations.items(), 2):
            if a.split("_")[0] != b.split("_")[0] and first.keys() & second.keys():
                yield a, b, sorted(first.keys() & second.keys())


class Run(NamedTuple):
    objective: float
    proven: bool
    seconds: float


def read(path: Path) -> Shop:
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    rows = [list(map(int, line)) for line in lines if line][1:]
    jobs = [[{m: p} for m, p in zip(row[::2], row[1::2], strict=True)] for row in rows]
    return Shop(path.stem, jobs)


def flexible(shop: Shop) -> Shop:
    """Give half the operations a second machine, which is up to 30% quicker or slower."""
    draw, machines = Random(shop.name), sorted(set().union(*shop.operations.values()))
    jobs = [[dict(each) for each in job] for job in shop.jobs]
    for each in (each for job in jobs for each in job if draw.random() < 0.5):
        other = draw.choice([m for m in machines if m not in each])
        each[other] = max(round(sum(each.values()) * draw.uniform(0.7, 1.3)), 1)
    return Shop(f"{shop.name}, flexible", jobs, is_variant=True)


def tardy(shop: Shop) -> Shop:
    """Make each job due at 1.3 times its length, with a weight of 1, 2 or 4."""
    draw = Random(shop.name)
    lengths = [sum(sum(each.values()) for each in job) for job in shop.jobs]
    dues = tuple((int(1.3 * length), draw.choice((1, 2, 2, 2, 4))) for length in lengths)
    return Shop(f"{shop.name}, tardiness", shop.jobs, dues, is_variant=True)


def as_problem(shop: Shop) -> disyunta.Problem:
    problem, operations, horizon = disyunta.Problem(), shop.operations, shop.horizon
    start = {a: problem.continuous(f"start{a}", 0, horizon) for a in operations}
    end = {}
    for a, durations in operations.items():
        if len(durations) == 1:
            end[a] = start[a] + sum(durations.values())
            continue
        end[a], machine = problem.continuous(f"end{a}", 0, horizon), problem.disjunction(f"at{a}")
        for m, duration in durations.items():
            machine.disjunct(f"on{a}_{m}", end[a] == start[a] + duration)
    for a, b, machines in shop.pairs():
        order = problem.disjunction(f"order{a}_{b}")
        order.disjunct(f"before{a}_{b}", end[a] <= start[b])
        order.disjunct(f"after{a}_{b}", end[b] <= start[a])
        if choosers := [each for each in (a, b) if len(operations[each]) > 1]:
            order.disjunct(f"apart{a}_{b}")
            for m in machines:
                both = " and ".join(f"on{each}_{m}" for each in choosers)
                problem.require(f"{both} -> not apart{a}_{b}")
    for j, job in enumerate(shop.jobs):
        problem.constrain(end[f"{j}_{i - 1}"] <= start[f"{j}_{i}"] for i in range(1, len(job)))
    lasts = [end[f"{j}_{len(job) - 1}"] for j, job in enumerate(shop.jobs)]
    if shop.dues:
        late = zip(lasts, shop.dues, strict=True)
        problem.minimize(" + ".join(f"{w}*max(0, {last} - {due})" for last, (due, w) in late))
    else:
        problem.minimize(makespan := problem.continuous("makespan", 0, horizon))
        problem.constrain(last <= makespan for last in lasts)
    return problem


def by_solve(shop: Shop, seconds: float, seed: int, jobs: int) -> Run:
    problem, began = as_problem(shop), perf_counter()
    result = disyunta.solve(problem, seed=seed, time_limit=seconds, jobs=jobs)
    objective = result.objective if result.status in ("optimal", "feasible") else None
    value = float("inf") if objective is None else objective
    return Run(value, result.status == "optimal", perf_counter() - began)


def _keep_apart(model: Any, shop: Shop, start: dict[str, Any], end: dict[str, Any]) -> None:
    operations = shop.operations
    on = {(a, m): model.new_bool_var("") for a, each in operations.items() for m in each}
    for a, durations in operations.items():
        model.add_exactly_one(on[a, m] for m in durations)
        for m, duration in durations.items():
            model.add(end[a] == start[a] + duration).only_enforce_if(on[a, m])
    if not shop.is_variant:
        for m in set().union(*operations.values()):
            sizes = {a: each[m] for a, each in operations.items() if m in each}
            model.add_no_overlap(
                model.new_interval_var(start[a], size, end[a], "") for a, size in sizes.items()
            )
        return
    for a, b, machines in shop.pairs():
        before, after, apart = (model.new_bool_var("") for _ in range(3))
        model.add_exactly_one(before, after, apart)
        model.add(end[a] <= start[b]).only_enforce_if(before)
        model.add(end[b] <= start[a]).only_enforce_if(after)
        for m in machines:
            model.add_bool_or(~on[a, m], ~on[b, m], ~apart)


def by_cp_sat(shop: Shop, seconds: float, seed: int, jobs: int) -> Run:
    from ortools.sat.python import cp_model  # it cannot share a process with highspy

    model, horizon = cp_model.CpModel(), shop.horizon
    start, end = ({a: model.new_int_var(0, horizon, "") for a in shop.operations} for _ in range(2))
    _keep_apart(model, shop, start, end)
    excesses = [model.new_int_var(0, horizon, "") for _ in shop.dues or range(1)]
    for j, job in enumerate(shop.jobs):
        for i in range(1, len(job)):
            model.add(end[f"{j}_{i - 1}"] <= start[f"{j}_{i}"])
        limit = excesses[j] + shop.dues[j][0] if shop.dues else excesses[0]
        model.add(end[f"{j}_{len(job) - 1}"] <= limit)
    weights = [weight for _, weight in shop.dues] or [1]
    model.minimize(sum(w * each for w, each in zip(weights, excesses, strict=True)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = jobs, 0
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    value = solver.objective_value if found else float("inf")
    return Run(value, status == cp_model.OPTIMAL, solver.wall_time)


def _middle(solver: Callable[..., Run], shop: Shop, options: argparse.Namespace) -> Run:
    """Return the median over the seeds, each run in a new process."""
    runs = []
    for seed in range(options.seeds):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs.append(pool.submit(solver, shop, options.seconds, seed, options.jobs).result())
    proven = 2 * sum(run.proven for run in runs) > len(runs)
    return Run(median(run.objective for run in runs), proven, median(run.seconds for run in runs))


def _cell(run: Run) -> str:
    if run.objective == float("inf"):
        return "no point"
    return f"{run.objective:g}" + f", proven in {run.seconds:.1f} s" * run.proven


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a NAME.txt for each job shop")
    parser.add_argument("--only", nargs="*", metavar="NAME", help="the shops to run (default: all)")
    for variant in ("--flexible", "--tardiness"):
        parser.add_argument(
            variant, nargs="*", default=["ft10", "la21"], metavar="NAME", help="the shops to vary"
        )
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="cores for each solver")
    options = parser.parse_args()
    paths = {path.stem: path for path in sorted(options.folder.glob("*.txt"))}
    names = list(paths) if options.only is None else options.only
    if unknown := {*names, *options.flexible, *options.tardiness} - set(paths):
        parser.error(f"{options.folder} has no {min(unknown)}.txt")
    shops = [read(paths[name]) for name in names]
    shops += [flexible(read(paths[name])) for name in options.flexible]
    shops += [tardy(read(paths[name])) for name in options.tardiness]
    print("| shop | pairs | `solve` | CP-SAT | `solve` above CP-SAT |\n|---|---|---|---|---|")
    for shop in shops:
        ours, peer = (_middle(solver, shop, options) for solver in (by_solve, by_cp_sat))
        above = f"{ours.objective / peer.objective - 1:+.1%}" if peer.objective else ""
        pairs = sum(1 for _ in shop.pairs())
        print(f"| {shop.name} | {pairs:,} | {_cell(ours)} | {_cell(peer)} | {above} |", flush=True)


if __name__ == "__main__":
    main()
