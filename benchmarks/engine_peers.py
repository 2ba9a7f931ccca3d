"""Other genetic algorithms on example 1. Each returns the seconds of its search.

None takes disjunctions, so each sees the violation and the cost of the least violated disjunct.
Each gets the fastest form of that function that it can call: floats for pygmo, else arrays.
"""

import time
import warnings
from typing import Any

import numpy as np

_COSTS = np.array([1.0, 1.5, 0.5])
_PENALTY = 1000.0


def _batch(x: Any) -> tuple[Any, Any]:
    a, b = x[:, 0], x[:, 1]
    rows = np.maximum([2 - a, a - b - 4, a - b, 1 - a, 1 - b, 3 - a - b, (a - 2) ** 2 - b], 0)
    disjuncts = np.array(
        [rows[0] + rows[1], rows[2] + rows[3] + rows[4], rows[1] + rows[5] + rows[3]]
    )
    return a * a + b * b + _COSTS[disjuncts.argmin(axis=0)], rows[6] + disjuncts.min(axis=0)


class _OnePoint:
    def fitness(self, x: Any) -> list[float]:
        a, b = x.tolist()
        wide, low = max(a - b - 4, 0), max(1 - a, 0)
        violation, cost = min(
            (max(2 - a, 0) + wide, 1.0),
            (max(a - b, 0) + low + max(1 - b, 0), 1.5),
            (wide + max(3 - a - b, 0) + low, 0.5),
        )
        return [a * a + b * b + cost + _PENALTY * (violation + max((a - 2) ** 2 - b, 0))]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [0, 0], [4, 4]


def pygmo_sga(population: int, generations: int, seed: int) -> float:
    import pygmo

    start = time.perf_counter()
    first = pygmo.population(pygmo.problem(_OnePoint()), population, seed=seed)
    pygmo.algorithm(pygmo.sga(gen=generations, seed=seed)).evolve(first)
    return time.perf_counter() - start


def pymoo_ga(population: int, generations: int, seed: int) -> float:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Example(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"], out["G"] = _batch(x)

    problem = Example(n_var=2, n_obj=1, n_ieq_constr=1, xl=0.0, xu=4.0)
    algorithm = GA(pop_size=population, eliminate_duplicates=False)
    start = time.perf_counter()
    minimize(problem, algorithm, ("n_gen", generations + 1), seed=seed)  # it counts the first
    return time.perf_counter() - start


def pygad_ga(population: int, generations: int, seed: int) -> float:
    import pygad

    def fitness(algorithm: Any, x: Any, indices: Any) -> Any:
        objective, violation = _batch(x)
        return -(objective + _PENALTY * violation)

    with warnings.catch_warnings(action="ignore"):
        start = time.perf_counter()
        pygad.GA(
            num_generations=generations,
            num_parents_mating=population // 2,
            sol_per_pop=population,
            num_genes=2,
            fitness_func=fitness,
            fitness_batch_size=population,
            init_range_low=0,
            init_range_high=4,
            keep_elitism=0,
            keep_parents=0,
            random_seed=seed,
        ).run()
        return time.perf_counter() - start
