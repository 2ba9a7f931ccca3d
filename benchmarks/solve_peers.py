"""``solve`` and its peers, each as a function that races to a target value.

Every clock starts with the problem in the solver's own form and all imports done. For ``solve``
that is a Problem. For SCIP it is a Pyomo.GDP model, so the big-M transformation and the hand-over
are timed, and SCIP's own share is given apart. The evolutionary peers start from compiled NumPy
functions, and get a whole population in each call.
"""

from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import disyunta
from disyunta.model.building.problem import freeze
from disyunta.model.code.arithmetic import Floats
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.results.recheck import TOLERANCE
from disyunta.model.trees.logic import FALSE, TRUE, truth


class Run(NamedTuple):
    """The best feasible objective, if any, and the seconds taken in all and by the core solver."""

    objective: float | None
    seconds: float
    core_seconds: float | None = None


def hybrid(problem: disyunta.Problem, seed: int, seconds: float, target: float) -> Run:
    began = perf_counter()
    result = disyunta.solve(problem, seed=seed, time_limit=seconds, target=target)
    return Run(result.objective if result.feasible else None, perf_counter() - began)


def scip(problem: disyunta.Problem, seed: int, seconds: float, target: float) -> Run:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    model = disyunta.to_pyomo(problem)
    began = perf_counter()
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    results = SolverFactory("scip_direct").solve(
        model,
        threads=1,
        time_limit=max(seconds - (perf_counter() - began), 0.0),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={
            "display/verblevel": 0,
            "limits/primal": target,
            "randomization/randomseedshift": seed - 1,
        },
    )
    return Run(results.incumbent_objective, perf_counter() - began, results.timing_info.scip_time)


class _Finished(Exception):
    pass


class _BlackBox:
    """A problem for an evolutionary peer: a disjunction is one row, its least violated disjunct's.

    Among disjuncts that hold, the cheapest is taken. Each proposition of logic is one more row.
    """

    def __init__(self, problem: disyunta.Problem, seconds: float, target: float) -> None:
        self.model = model = freeze(problem)
        self.sign = -1 if model.maximize else 1
        self.goal, self.best = self.sign * target, np.inf
        self.objective = compile_expression(model.objective, model.columns)
        self.costs = [compile_expression(each.cost, model.columns) for each in model.disjuncts]
        self.sides = [
            [compile_expression(side, model.columns) for side in (row.left, row.right)]
            for row in model.rows
        ]
        ranges = [
            (0, len(each.values) - 1) if each.values else (each.lower, each.upper)
            for each in model.variables
        ]
        self.lower, self.upper = np.array(ranges, dtype=float).T
        self.whole = np.array([each.kind != "continuous" for each in model.variables])
        self.lower[self.whole] -= 0.499
        self.upper[self.whole] += 0.499
        self.height = max(len(model.constraints) + len(model.spans) + len(model.logic), 1)
        self.began = perf_counter()
        self.deadline = self.began + seconds

    def __call__(self, genes: Floats) -> tuple[Floats, Floats]:
        """Return the objectives and rows of a population, one individual to a column."""
        model, count = self.model, genes.shape[1]
        x = np.where(self.whole[:, None], np.round(genes), genes)
        for column, variable in enumerate(model.variables):
            if variable.values:
                x[column] = np.array(variable.values)[x[column].astype(int)]
        excess = np.empty((len(model.rows), count))
        for i, (row, sides) in enumerate(zip(model.rows, self.sides, strict=True)):
            left, right = sides[0](x), sides[1](x)
            gap = (left - right) / np.maximum(np.maximum(abs(left), abs(right)), 1.0)
            excess[i] = abs(gap) if row.sense == "==" else gap if row.sense == "<=" else -gap
        excess = np.maximum(np.nan_to_num(excess, nan=1e6) - TOLERANCE, 0.0)
        objective = self.sign * self.objective(x) + np.zeros(count)
        rows, chosen, everyone = list(excess[model.blocks[0]]), [], np.arange(count)
        for span in model.spans:
            misses = np.array([excess[model.blocks[k + 1]].sum(axis=0) for k in span])
            costs = np.array([self.sign * self.costs[k](x) + np.zeros(count) for k in span])
            choice = np.lexsort((costs, misses), axis=0)[0]
            rows.append(misses[choice, everyone])
            objective += costs[choice, everyone]
            chosen.append(span.start + choice)

        def value_of(name: str) -> Any:
            d, k = model.places[name]
            return np.where(chosen[d] == k, TRUE, FALSE)

        rows += [1.0 * (truth(each, value_of) != TRUE) for each in model.logic]
        table = np.array(rows or [np.zeros(count)])
        objective = np.nan_to_num(objective, nan=1e30)
        self.best = min(self.best, objective[(table <= 0).all(axis=0)].min(initial=np.inf))
        if self.best <= self.goal or perf_counter() > self.deadline:
            raise _Finished
        return objective, table

    def race(self, search: Callable[[], object]) -> Run:
        with suppress(_Finished), np.errstate(all="ignore"):
            search()
        found = self.sign * float(self.best) if self.best < 1e30 else None
        return Run(found, perf_counter() - self.began)


def differential_evolution(
    problem: disyunta.Problem, seed: int, seconds: float, target: float
) -> Run:
    from scipy import optimize

    box = _BlackBox(problem, seconds, target)
    width = len(box.lower)
    rows = optimize.NonlinearConstraint(lambda x: box(x.reshape(width, -1))[1], -np.inf, 0.0)
    return box.race(
        lambda: optimize.differential_evolution(
            lambda x: box(x)[0],
            optimize.Bounds(box.lower, box.upper),
            constraints=rows,
            rng=seed,
            maxiter=10**9,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
    )


def pymoo(problem: disyunta.Problem, seed: int, seconds: float, target: float) -> Run:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    box = _BlackBox(problem, seconds, target)

    class Wrapped(Problem):
        def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            objective, rows = box(genes.T)
            out["F"], out["G"] = objective, rows.T

    wrapped = Wrapped(n_var=len(box.lower), n_ieq_constr=box.height, xl=box.lower, xu=box.upper)
    return box.race(lambda: minimize(wrapped, GA(), ("n_gen", 10**9), seed=seed))


SOLVERS = {"hybrid": hybrid, "scip": scip, "de": differential_evolution, "pymoo": pymoo}
