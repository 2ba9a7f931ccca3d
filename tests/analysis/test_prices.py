from math import inf

import pytest

import disyunta
from analysis.questions import Blend, seeds


@pytest.mark.parametrize("convex", [False, True])
@pytest.mark.parametrize("seed", seeds(25))
def test_prices_agree_with_finite_differences(seed, convex):
    blend = Blend(seed, convex=convex)
    method = "bigm" if seed % (12 if convex else 2) == 1 else "hybrid"
    result = disyunta.solve(blend.problem(), seed=1, method=method)
    base, step = blend.optimum(), 1e-4
    assert result.objective / blend.worth - 7 == pytest.approx(base, abs=1e-4)
    for row, times in enumerate(blend.times):
        near, far = blend.optimum(row, step), blend.optimum(row, 2 * step)
        if near == inf:
            with pytest.raises(disyunta.InputError, match="no feasible point near"):
                result.price(f"row {row}")
            continue
        slope = (4 * near - far - 3 * base) / (2 * step)
        price = result.price(f"row {row}") * times / blend.worth
        assert price == pytest.approx(
            slope, rel=1e-3 if convex else 1e-6, abs=1e-3 if convex else 1e-6
        )
