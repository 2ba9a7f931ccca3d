"""The time that ``solve`` and its peers take to reach each problem's reference, as Markdown.

A hit is a feasible point within 1e-4, relative, of the reference. A miss counts as the time limit.
"""

import argparse
import os
import resource
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from math import inf
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import disyunta
from benchmarks.solve_peers import SOLVERS, Run
from disyunta.model.building.problem import freeze

GAP = 1e-4
WARM_UP = Path(__file__).with_name("problems") / "three-circles.toml"
TITLES = {"hybrid": "disyunta", "scip": "big-M + SCIP", "de": "SciPy DE", "pymoo": "pymoo GA"}
THESIS = {"example-1": 3.5, "example-2": 6, "example-3": 7, "example-4": 7, "worked-example": 45}


class Series(NamedTuple):
    """One solver's runs on one problem. ``sign`` is -1 where larger objectives are better."""

    runs: list[Run]
    reference: float
    sign: int
    limit: float
    megabytes: float

    def is_hit(self, run: Run) -> bool:
        if run.objective is None:
            return False
        return self.sign * (run.objective - self.reference) <= GAP * (abs(self.reference) or 1)

    @property
    def hits(self) -> int:
        return sum(map(self.is_hit, self.runs))

    def seconds(self, *, core: bool = False) -> float:
        """Return the geometric mean over the seeds."""
        times = [(run.core_seconds or 1e-3) if core else run.seconds for run in self.runs]
        return geometric_mean(
            min(each, self.limit) if self.is_hit(run) else self.limit
            for each, run in zip(times, self.runs, strict=True)
        )

    def values(self) -> list[float]:
        """Return the objectives, best first."""
        found = (inf if run.objective is None else self.sign * run.objective for run in self.runs)
        return [self.sign * value for value in sorted(found)]

    def cell(self) -> str:
        hits, middle = f"{self.hits}/{len(self.runs)}", median(self.values())
        if self.hits:
            return f"{self.seconds():.3f} s ({hits})"
        return f"miss: {middle:.6g}" if abs(middle) < inf else "infeasible"


def measure(path: Path, solver: str, seeds: int, limit: float) -> Series:
    """Run in a process of its own, so that the peak memory is this solver's on this problem."""
    problem = disyunta.load(path)
    reference, sign = problem.reference, -1 if freeze(problem).maximize else 1
    assert reference is not None
    target = reference + sign * 0.99 * GAP * (abs(reference) or 1)
    SOLVERS[solver](disyunta.load(WARM_UP), 1, 10.0, 1.2)  # for the imports and first calls
    runs = [SOLVERS[solver](problem, seed, limit, target) for seed in range(1, seeds + 1)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Series(
        runs, reference, sign, limit, peak / (2**20 if sys.platform == "darwin" else 2**10)
    )


def thesis_line(seeds: int) -> str:
    results = [
        (disyunta.solve(name, seed=seed), optimum)
        for name, optimum in THESIS.items()
        for seed in range(1, seeds + 1)
    ]
    hits = sum(r.feasible and abs((r.objective or inf) - best) <= 1e-6 for r, best in results)
    slowest = max(result.seconds for result, _ in results)
    return (
        f"- The thesis's five problems, with no limit or target: {hits} of {len(results)} runs are"
        f" within 1e-6; the slowest took {slowest:.2f} s, with SciPy's import."
    )


def _row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def report(table: dict[str, dict[str, Series]], solvers: list[str]) -> None:
    means = {s: geometric_mean(row[s].seconds() for row in table.values()) for s in solvers}
    print(_row(["problem", "reference", *map(TITLES.__getitem__, solvers)]))
    print(_row(["---"] * (2 + len(solvers))))
    for name, row in table.items():
        print(_row([name, f"{row[solvers[0]].reference:.8g}", *(row[s].cell() for s in solvers)]))
    reliable = (sum(r[s].hits >= 0.9 * len(r[s].runs) for r in table.values()) for s in solvers)
    print(_row(["**hit on 90% of the seeds**", "", *(f"{n} of {len(table)}" for n in reliable)]))
    print(_row(["**geometric mean**", "", *(f"{means[s]:.3f} s" for s in solvers)]), end="\n\n")
    if "hybrid" not in solvers:
        return
    ours = {name: row["hybrid"] for name, row in table.items()}
    if "scip" in solvers:
        alone = geometric_mean(row["scip"].seconds(core=True) for row in table.values())
        print(
            f"- disyunta takes {means['hybrid'] / means['scip']:.2f} of the time of big-M + SCIP,"
            f" and {means['hybrid'] / alone:.2f} of SCIP's own {alone:.3f} s without Pyomo's share."
        )
    runs = [run for series in ours.values() for run in series.runs]
    largest = max(ours, key=lambda name: ours[name].megabytes)
    print(
        f"- {sum(run.objective is not None for run in runs)} of its {len(runs)} runs end feasible."
        f" The longest took {max(run.seconds for run in runs):.2f} s."
        f" Peak memory is {ours[largest].megabytes:.0f} MB, on {largest}."
    )
    for name, series in ours.items():
        if series.hits < len(series.runs):
            best, *_, worst = series.values() * (2 if len(series.runs) == 1 else 1)
            print(f"- On {name} it ends between {best:.6g} and {worst:.6g}.")
    wins = [
        f"{TITLES[solver]} on {name}"
        for name, row in table.items()
        for solver, series in row.items()
        if _standing(series) < _standing(ours[name])
    ]
    print(f"- A peer wins: {'; '.join(wins)}." if wins else "- No peer wins on any problem.")


def _standing(series: Series) -> tuple[float, float]:
    return round(series.seconds(), 6), series.sign * median(series.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, nargs="?", default=Path(__file__).with_name("problems"))
    add("--problems", nargs="+", metavar="NAME", help="(default: all that have a reference)")
    add("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    add("--seeds", type=int, default=10, help="for disyunta (default: 10)")
    add("--peer-seeds", type=int, default=3, help="for each peer (default: 3)")
    add("--thesis-seeds", type=int, default=30, help="for the thesis's problems (default: 30)")
    add("--time-limit", type=float, default=10.0, metavar="SECONDS", help="(default: 10)")
    add("--jobs", type=int, default=1, help="runs at once, each on one core (default: 1)")
    given = parser.parse_args()
    paths = [
        path
        for path in sorted(given.folder.glob("*.toml"))
        if path.stem in (given.problems or [path.stem])
        and disyunta.load(path).reference is not None
    ]
    if not paths:
        parser.error(f"{given.folder} holds no such problem with a [reference]")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    table: dict[str, dict[str, Series]] = {}
    with ProcessPoolExecutor(given.jobs, get_context("spawn"), max_tasks_per_child=1) as pool:
        jobs = {
            (path.stem, solver): pool.submit(
                measure,
                path,
                solver,
                given.seeds if solver == "hybrid" else given.peer_seeds,
                given.time_limit,
            )
            for path in paths
            for solver in given.solvers
        }
        for (name, solver), job in jobs.items():
            table.setdefault(name, {})[solver] = series = job.result()
            print(f"{name}, {TITLES[solver]}: {series.cell()}", file=sys.stderr)
    report(table, given.solvers)
    if given.thesis_seeds and "hybrid" in given.solvers:
        print(thesis_line(given.thesis_seeds))


if __name__ == "__main__":
    main()
