"""The time to find a planted conflict of five rows among 10,000, beside one solve of them."""

import argparse
from time import perf_counter

import numpy as np

import disyunta

KINDS = ("random", "chain", "integer")


def planted(kind: str, rows: int, seed: int) -> tuple[disyunta.Problem, set[str]]:
    """Return sparse rows that a known point satisfies, five that no point does, and their names."""
    rng, count = np.random.default_rng(seed), rows // 2
    problem = disyunta.Problem(kind)
    add = problem.integer if kind == "integer" else problem.continuous
    x = [add(f"x{j}", 0, 100) for j in range(count)]
    point = rng.integers(20, 80, count)
    problem.minimize(
        sum(float(a) * each for a, each in zip(rng.uniform(1, 2, count), x, strict=True))
    )
    constraints = []
    for i in range(rows - 5):
        near = (i // 2 + np.arange(3)) % count
        columns = near if kind == "chain" else rng.choice(count, 3, replace=False)
        use = rng.integers(1, 10, 3) * rng.choice([-1, 1], 3)
        total = sum(int(a) * x[j] for a, j in zip(use, columns, strict=True))
        constraints.append(total <= float(use @ point[columns] + rng.integers(10, 200)))
    ring = rng.choice(count, 5, replace=False)
    for a, b in zip(ring, np.roll(ring, 1), strict=True):
        constraints.append(x[a] - x[b] <= float(point[a] - point[b] - 1))
    for i in rng.permutation(rows):
        problem.constrain(constraints[i], name=f"row {i}")
    return problem, {f"row {i}" for i in range(rows - 5, rows)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60, help="of each solve, in seconds")
    given = parser.parse_args()
    print("| rows | solve | conflict | ratio | members |\n|---|---|---|---|---|")
    for kind in KINDS:
        problem, names = planted(kind, given.rows, given.seed)
        began = perf_counter()
        result = disyunta.solve(problem, seed=given.seed, time_limit=given.time_limit)
        assert not result.feasible
        cut = "over " * (result.stopped == "time-limit")
        solving = perf_counter() - began
        found = disyunta.conflict(problem)
        members = "the five" if set(found.members) == names else f"{len(found.members)} others"
        print(
            f"| {kind} | {cut}{solving:.1f} s | {found.seconds:.1f} s"
            f" | {found.seconds / solving:.2f} | {members}, minimal: {found.minimal} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
