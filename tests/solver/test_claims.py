from math import inf

import pytest

from disyunta.model.results.recheck import Check
from disyunta.solver.claims import Claims


def judged(objective, *bounds, factor=1.0):
    claims = Claims(factor, 0.0)
    for source, bound in enumerate(bounds):
        claims.add(source, factor * bound, finished=True)
    return claims.judge(Check(objective, 0.0, (), abs(objective)))


def test_the_gap_has_no_floor_of_one():
    verdict = judged(5.9e-7, 3.6e-7, factor=2.0**20)
    assert (verdict.status, verdict.gap) == ("feasible", pytest.approx(2.3 / 5.9))


@pytest.mark.parametrize("beaten", [5.1, inf])
def test_a_bound_that_a_point_beats_is_thrown_away(beaten):
    assert judged(5.0, beaten)[:2] == ("feasible", None)
    assert judged(5.0, beaten, 4.0)[:2] == ("feasible", 4.0)
    assert judged(5.0, beaten, 5.0)[:3] == ("optimal", 5.0, 0.0)
