"""Ipopt is given the same problem as SLSQP, whatever its operations."""

from time import perf_counter

import numpy as np
import pytest

from disyunta.model.building.problem import freeze
from disyunta.solver.backends import tasks
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.local import slsqp
from disyunta.solver.local.subproblem import Subproblem
from disyunta.solver.program import operations as ops
from disyunta.solver.program.change import restated
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.workers.pool import Pool, finish
from solver.building import problem

BOX = {"x": (0.2, 1.4), "y": (0.3, 2.5)}
TERMS = [f"{name}(x)" for name in ("exp", "log", "sin", "cos", "tan", "tanh", "sqrt")]
TERMS += ["x*y", "x/y", "x^y", "x^3", "x^1.5", "sqrt(x^2 + y^2)"]


def posed(built):
    model = freeze(built)
    budget = Budget(model, Limits(perf_counter()))
    with np.errstate(all="ignore"):
        matrix = restated(model, None)
    program = matrix.program
    return Subproblem(matrix, Domain.of_selection(program, ()), program.default_point, budget)


@pytest.fixture(scope="module")
def by_ipopt():
    with Pool(posed(problem("x", BOX)).budget) as pool:
        runner = pool.runner()
        yield lambda it: finish(runner.run(id, tasks.by_ipopt, it.as_minlp(), it.values(it.start)))


def test_the_terms_have_every_operation():
    atoms = posed(problem(" + ".join(TERMS), BOX)).matrix.program.atoms.values()
    assert {atom.operation for atom in atoms} >= set(ops.NAMED.values())


@pytest.mark.parametrize("term", TERMS)
def test_it_ends_where_slsqp_does(term, by_ipopt):
    it = posed(problem(f"9*(x - 0.8)^2 + 9*(y - 1)^2 + {term}", BOX, rows=["x + 2*y >= 3"]))
    assert by_ipopt(it) == pytest.approx(slsqp.descend(it, it.start), abs=1e-4)


def test_equations_that_repeat_one_another_are_no_obstacle(by_ipopt):
    it = posed(problem("x", BOX, rows=["x*y == 2", "x + y == 3", "x^2 + y^2 == 5"]))
    assert by_ipopt(it) == pytest.approx([1, 2], abs=1e-6)
