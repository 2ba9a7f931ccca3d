import math

import pytest

import disyunta
from disyunta.model.building.problem import freeze
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.scaling import scale
from solver.building import problem

MODES = [{}, {"method": "bigm"}, {"method": "hull"}, {"certify": True}]


def scaled(built):
    return scale(Matrix(lower_model(freeze(built), None))).program


def test_units_come_from_constants_and_not_from_bounds_or_big_ms():
    built = problem("a + b + c", dict.fromkeys("abc", (0, 1e12)), rows=["a >= 3e-8", "b == 1e8*a"])
    on = built.binary("on")
    built.constrain("c == 2e6*b", f"b <= 1e11*{on}")
    program = scaled(built)
    assert program.magnitudes[:3] == pytest.approx([3e-8, 3, 6e6])
    assert all(math.frexp(unit)[0] == 0.5 for unit in (*program.units, program.scale))


def test_a_moderate_model_is_left_alone():
    matrix = Matrix(lower_model(freeze(disyunta.load("example-1")), None))
    assert scale(matrix) is matrix


SMALL_OR_LARGE = {
    "henries": (
        9,
        problem("1e9*l", {"l": (0, 1)}, {"a": (["l >= 3e-8"], 0), "b": (["l >= 2e-9"], 7)}),
    ),
    "tiny squares": (
        2e-14,
        problem("1e-14*(x^2 + y^2)", {"x": (0, 9), "y": (0, 9)}, rows=["x + y >= 2"]),
    ),
    "quartic": (-2e7, problem("-x", {"x": (0, 1e9)}, rows=["x^4 <= 16e28"])),
    "listed": (47, problem("1e10*c", {"c": [1e-9, 4.7e-9, 2.2e-8]}, rows=["c >= 2e-9"])),
    "logarithm": (1e-12, problem("h", {"h": (1e-13, 1e-11)}, rows=["log10(h) >= -12"])),
    "kink": (
        1e-9,
        problem("abs(x - 3e-9)", {"x": (0, 1)}, {"a": (["x <= 1e-9"], 0), "b": (["x >= 4e-9"], 0)}),
    ),
    "offset": (
        1e9 + 2,
        problem("1e9 + x", {"x": (0, 9)}, {"a": (["x >= 5"], 0), "b": (["x >= 1"], 1)}),
    ),
}


@pytest.mark.parametrize("options", MODES, ids=str)
@pytest.mark.parametrize("name", SMALL_OR_LARGE)
def test_every_method_finds_the_optimum_in_odd_units(name, options):
    optimum, built = SMALL_OR_LARGE[name]
    result = disyunta.solve(built, seed=1, **options)
    assert result.objective == pytest.approx(
        optimum, rel=1e-6 if name != "offset" else 1e-12, abs=0
    )
    assert result.status == "optimal" or not options
