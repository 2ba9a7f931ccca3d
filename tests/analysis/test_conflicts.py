import pytest

import disyunta
from analysis.questions import Tangle, seeds


def status(problem):
    return disyunta.solve(problem, method="bigm", seed=1, time_limit=20).status


@pytest.mark.parametrize(
    ("seed", "nonlinear"), [(s, False) for s in seeds(24)] + [(s, True) for s in seeds(24)[2::8]]
)
def test_a_conflict_is_infeasible_alone_and_feasible_without_any_member(seed, nonlinear):
    tangle = Tangle(seed, nonlinear=nonlinear)
    found = disyunta.conflict(tangle.problem())
    if not found.members:
        assert (found.status, found.minimal) == ("feasible", False)
        assert status(tangle.problem()) == "optimal"
        return
    assert status(tangle.problem(set(found.members))) == "infeasible"
    assert found.minimal, found.reason
    for member in found.members:
        assert status(tangle.problem(set(found.members) - {member})) == "optimal"
