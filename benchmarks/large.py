"""``solve`` on large problems beside Pyomo's big-M with HiGHS or SCIP, in equal time, as Markdown.

With no folder, the problems are generated linear ones. In a folder, ``NAME.start.json`` beside
``NAME.toml`` is the start of ``solve``. No clock includes reading the file or building the Pyomo
model. The peer's also leaves out its transformation and hand-over, which favours it.
"""

import argparse
import json
import os
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import disyunta
from disyunta import Problem
from disyunta.support.text import counted


def site_location(sites: int, customers: int) -> Problem:
    """Capacitated sites with fixed costs, which together could serve three times the demand."""
    draw, problem = Random(sites), Problem()
    places = [complex(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in range(sites + customers)]
    demand = [draw.randint(5, 35) for _ in range(customers)]
    flow = problem.continuous("flow", 0, demand, shape=(sites, customers))
    distance = [[round(abs(a - b), 2) for b in places[sites:]] for a in places[:sites]]
    problem.minimize((flow * distance).sum())
    problem.constrain(flow.sum(axis=0) == demand)
    for i in range(sites):
        site, room = problem.disjunction(f"site_{i}"), draw.uniform(1.5, 4.5) * sum(demand) / sites
        site.disjunct(f"open_{i}", flow[i].sum() <= round(room), cost=draw.randint(600, 1200))
        site.disjunct(f"shut_{i}", flow[i].sum() <= 0)
    return problem


def unit_commitment(units: int, hours: int) -> Problem:
    """Generators with linear costs, ramps, start-up costs, and least up and down times."""
    draw, problem = Random(units), Problem()
    tops = [10 * draw.randint(8, 40) for _ in range(units)]
    power = problem.continuous("power", 0, [[top] for top in tops], shape=(units, hours))
    problem.minimize((power * [[round(draw.uniform(14, 26), 2)] for _ in tops]).sum())
    shares = [0.35 + 0.04 * abs((t + 6) % 24 - 12) + 0.04 * draw.random() for t in range(hours)]
    problem.constrain(power.sum(axis=0) == [round(share * sum(tops)) for share in shares])
    for g, top in enumerate(tops):
        running, starting, on = draw.randint(150, 700), draw.randint(100, 900), []
        change = power[g, 1:] - power[g, :-1]
        problem.constrain(change <= 0.6 * top, change >= -0.6 * top)
        for t in range(hours):
            state = problem.disjunction(f"state_{g}_{t}")
            on.append(state.disjunct(f"on_{g}_{t}", power[g, t] >= 0.3 * top, cost=running))
            state.disjunct(f"off_{g}_{t}", power[g, t] == 0)
            if t:
                event = problem.disjunction(f"event_{g}_{t}")
                start = event.disjunct(f"start_{g}_{t}", cost=starting)
                event.disjunct(f"stay_{g}_{t}")
                problem.require((on[t] & ~on[t - 1]).implies(start))
            if t > 1:
                problem.require((~on[t - 2] & on[t - 1]).implies(on[t]))
                problem.require((on[t - 2] & ~on[t - 1]).implies(~on[t]))
    return problem


GENERATED: dict[str, Callable[[], Problem]] = {
    "sites 30 × 60": partial(site_location, 30, 60),
    "sites 50 × 100": partial(site_location, 50, 100),
    "sites 100 × 200": partial(site_location, 100, 200),
    "commitment 10 × 24": partial(unit_commitment, 10, 24),
    "commitment 42 × 24": partial(unit_commitment, 42, 24),
}


class Run(NamedTuple):
    objective: float | None
    proven: bool
    seconds: float
    megabytes: float = 0.0

    def cell(self) -> str:
        if self.objective is None:
            return "no point"
        return f"{self.objective:.7g}" + (f", proven in {self.seconds:.1f} s" * self.proven)


def ours(build: Callable[[], Problem], start: Any, seconds: float, jobs: int) -> Run:
    result = disyunta.solve(build(), seed=1, time_limit=seconds, jobs=jobs, start=start)
    kinds = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(kind).ru_maxrss for kind in kinds)
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    objective = result.objective if result.feasible else None
    return Run(objective, result.status == "optimal", result.seconds, megabytes)


def peer(build: Callable[[], Problem], seconds: float) -> Run:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    model = disyunta.to_pyomo(build())
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    parts = model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
    linear = all(getattr(p, "body", p.expr).polynomial_degree() in (0, 1) for p in parts)
    results = SolverFactory("highs" if linear else "scip_direct").solve(
        model,
        threads=1,
        time_limit=seconds,
        rel_gap=1e-5,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={} if linear else {"display/verblevel": 0},
    )
    proven = results.termination_condition.name == "convergenceCriteriaSatisfied"
    timing = results.timing_info
    return Run(
        results.incumbent_objective, proven, timing.highs_time if linear else timing.scip_time
    )


def _apart(function: Callable[..., Run], *args: Any) -> Run | str:
    """Run in a process of its own, so that the peak memory is this run's and a crash is told."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        try:
            return pool.submit(function, *args).result()
        except Exception as error:
            return f"fails: {type(error).__name__}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, nargs="?")
    add("--only", nargs="+", metavar="NAME", help="just these problems")
    add("--seconds", type=float, default=10.0, help="for each run (default: 10)")
    add("--jobs", type=int, nargs="*", default=[1], help="a column for each (default: 1)")
    add("--no-peer", action="store_true")
    given = parser.parse_args()
    problems = GENERATED
    if given.folder:
        problems = {p.stem: partial(disyunta.load, p) for p in sorted(given.folder.glob("*.toml"))}
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    titles = [f"`solve`, {counted(jobs, 'job')}" for jobs in given.jobs]
    titles += ["big-M"] * (not given.no_peer)
    print("| " + " | ".join(["problem", *titles]) + " |\n" + "|---" * (1 + len(titles)) + "|")
    peak = 0.0
    for name in given.only or problems:
        path = given.folder and given.folder / f"{name}.start.json"
        start = json.loads(path.read_bytes()) if path and path.exists() else None
        runs = [_apart(ours, problems[name], start, given.seconds, jobs) for jobs in given.jobs]
        runs += [] if given.no_peer else [_apart(peer, problems[name], given.seconds)]
        peak = max([peak, *(run.megabytes for run in runs if isinstance(run, Run))])
        cells = [run.cell() if isinstance(run, Run) else run for run in runs]
        print("| " + " | ".join([name, *cells]) + " |", flush=True)
    print(f"\nThe largest process of `solve` took {peak:.0f} MB.")


if __name__ == "__main__":
    main()
