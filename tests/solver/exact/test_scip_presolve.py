"""What SCIP's presolve must not be left to do."""

import pytest

from solver.building import exactly
from solver.nonlinear_models import outbreak


def test_a_start_is_not_proven_optimal_for_want_of_tiny_coefficients():
    times = [0.001, 0.002, 0.003, 0.01, 0.1, 1, 2]
    problem = outbreak(times)
    problem.constrain("effort_0 * effort_1 + effort_6 >= 0.1")
    result = exactly(problem, start={f"effort_{t}": 0.8 for t in range(len(times))})
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.1, abs=1e-5))
