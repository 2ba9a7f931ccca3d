"""Big-M and hull on the thesis's problems and on a folder of others, against their references.

Exits with 1 if a proof or a bound contradicts a reference.
"""

import argparse
import sys
import time
from pathlib import Path

import disyunta
from disyunta.model.building.loading import THESIS_PROBLEMS
from disyunta.model.building.problem import freeze
from disyunta.solver.result import SolveResult

AGREEMENT = 1e-4  # references are given to five figures or more


def contradicts(result: SolveResult, problem: disyunta.Problem) -> bool:
    if problem.reference is None:
        return False
    slack = AGREEMENT * max(1.0, abs(problem.reference))
    sign = -1 if freeze(problem).maximize else 1
    if result.status == "optimal" and result.objective is not None:
        return abs(result.objective - problem.reference) > slack
    too_good = result.bound is not None and sign * (result.bound - problem.reference) > slack
    return too_good or result.status == "infeasible"


def describe(result: SolveResult) -> str:
    if result.status == "infeasible":
        return "infeasible"
    found = f"{result.objective:.8g}" if result.feasible else "no point"
    if result.status == "optimal":
        return f"{found}, proven"
    return found if result.bound is None else f"{found}, bound {result.bound:.6g}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path(__file__).parent / "problems")
    parser.add_argument("--bigm-seconds", type=float, default=300)
    parser.add_argument("--hull-seconds", type=float, default=15)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="just these problems")
    options = parser.parse_args()
    if not (files := sorted(map(str, options.folder.glob("*.toml")))):
        parser.error(f"there are no problem files in {options.folder}")
    wrong = False
    print("| problem | reference | `bigm` | s | `hull` | s |\n" + "|---" * 6 + "|")
    for problem in map(disyunta.load, [*THESIS_PROBLEMS, *files]):
        if options.only and problem.name not in options.only:
            continue
        cells = [problem.name, "" if problem.reference is None else f"{problem.reference:.8g}"]
        for method, limit in (("bigm", options.bigm_seconds), ("hull", options.hull_seconds)):
            began = time.perf_counter()
            result = disyunta.solve(problem, method=method, seed=0, time_limit=limit)
            differs = contradicts(result, problem)
            cells += [
                describe(result) + " **wrong**" * differs,
                f"{time.perf_counter() - began:.1f}",
            ]
            wrong |= differs
        print("| " + " | ".join(cells) + " |", flush=True)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
