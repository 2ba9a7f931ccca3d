"""A conversion that calls itself exact has the optimum that HiGHS proves."""

from itertools import combinations, pairwise
from math import inf
from random import Random
from time import perf_counter

import pytest

import disyunta
from disyunta.model.building.problem import freeze
from disyunta.solver.backends import tasks
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.exact.conversion import Conversion
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.scaling import scale
from disyunta.solver.propagation.clauses import Clauses
from disyunta.solver.workers.pool import Pool
from solver.building import exactly, problem

TAKES = [[3, 7, 2], [5, 4, 6], [8, 2, 3], [4, 6, 5]]
ROUTES = [[0, 1, 2], [1, 0, 2], [2, 1, 0], [0, 2, 1]]


def converted(built):
    model = freeze(built)
    program = scale(Matrix(lower_model(model, None))).program
    return Conversion(program, Clauses(model, program, model.logic)), program


@pytest.fixture(scope="module")
def optimum():
    """CP-SAT's optimum of a problem's integer form, in the user's terms, from one process."""
    model = freeze(problem("x", {"x": (0, 1)}))
    with Pool(Budget(model, Limits(perf_counter()))) as pool:
        runner = pool.runner()

        def solved(built):
            (conversion, program), reports = converted(built), {}
            list(runner.run(reports.__setitem__, tasks.by_cp_sat, conversion.form, 0))
            if "bound" not in reports:
                return None
            assert reports["bound"][1]
            sign = -1 if freeze(built).maximize else 1
            return sign * conversion.objective(reports["bound"][0]) / program.scale

        yield solved


def shop(before, *, unit=1, upper=1000, ends=None, objective="span", kind="continuous", share=0):
    """``before`` writes that a is before b; a column is ``share`` of the way through its task."""
    built, draw = disyunta.Problem(), Random(0)
    built.continuous("span", -inf, inf)
    for j, route in enumerate(ROUTES):
        takes = [unit * each for each in TAKES[j]]
        for m in route:
            getattr(built, kind)(f"s{j}{m}", share * takes[m], upper * unit)
            if ends:
                built.continuous(f"e{j}{m}", 0, inf)
                built.constrain(f"e{j}{m} - s{j}{m} {ends} {takes[m]}")
        for m, n in pairwise(route):
            built.constrain(f"s{j}{m} + {(1 - share) * takes[m] + share * takes[n]} <= s{j}{n}")
        built.constrain(f"s{j}{route[-1]} + {(1 - share) * takes[route[-1]]} <= span")
    pairs = [(m, draw.sample(pair, 2)) for m in range(3) for pair in combinations(range(4), 2)]
    for m, pair in draw.sample(pairs, len(pairs)):
        order = built.disjunction(f"order{m}{pair[0]}{pair[1]}")
        for a, b in (pair, pair[::-1]):
            p = unit * ((1 - share) * TAKES[a][m] + share * TAKES[b][m])
            text = before.format(a=f"{a}{m}", b=f"{b}{m}", p=p, setup=(3 * a + b) % 4)
            order.disjunct(f"first{m}{a}{b}", text)
    built.minimize(objective)
    return built


PLAIN = "s{a} + {p} <= s{b}"
LATE = "2*max(0, s02 - 9) + max(0, 1.5*(s12 - 11)) + 0.3*max(s20 - 8, 0) + abs(s31 - 20)"
STYLES = {
    "plain": (shop(PLAIN), 18),
    "turned": (shop("s{b} - {p} >= s{a}"), 18),
    "scaled": (shop("0.7*(s{b} - s{a}) >= 0.7*{p}"), 18),
    "decimal": (shop(PLAIN, unit=0.37), 18),
    "hours": (shop(PLAIN, unit=1 / 60), 18),
    "milliseconds": (shop(PLAIN, unit=3.6e6), 18),
    "unbounded": (shop(PLAIN, upper=inf), 18),
    "odd bound": (shop(PLAIN, upper=987.654321987), 18),
    "integers": (shop(PLAIN, kind="integer", upper=10**15), 18),
    "ends": (shop("e{a} <= s{b}", ends="=="), 18),
    "completions": (shop(PLAIN, share=1), 18),
    "centres": (shop(PLAIN, share=0.5), 18),
    "late ends": (shop("e{a} <= s{b}", ends=">="), 0),
    "tardiness": (shop(PLAIN, objective=LATE, upper=inf), 18),
    "set-ups": (shop("s{a} + {p} + {setup} <= s{b}"), None),
}


@pytest.mark.parametrize("style", STYLES)
def test_machines_are_found_however_they_are_written(style, optimum):
    built, implied = STYLES[style]
    conversion = converted(built)[0]
    assert conversion.exact
    assert [len(tasks) for tasks in conversion.form.machines] == [4, 4, 4]
    assert implied in (None, len(conversion.form.implied))
    assert optimum(built) == pytest.approx(exactly(built).objective)


def test_an_order_that_logic_speaks_of_keeps_its_boolean(optimum):
    built = shop(PLAIN)
    built.require("first020 and (first130 xor first210)")
    assert len(converted(built)[0].form.implied) == 15
    assert optimum(built) == pytest.approx(exactly(built).objective)


BOX = {"x": (0, 5), "y": (0, 5), "z": (0, 5)}


@pytest.mark.parametrize(
    "built",
    [
        problem("x + y + z", BOX, rows=["x + y >= 1", "y + z >= 1", "x + z >= 1"]),
        problem("x + y", BOX, rows=["x >= 1 - y", "x == y"]),
        problem("-x", BOX, rows=["2*x <= y + 1", "3*y <= x + 1"]),
        problem("max(x - y, 1 + y - z)", BOX),
        problem("x - y", {"x": (0, 5), "y": (0, inf)}, rows=["y >= x + 1"]),
        problem("z - x", BOX | {"z": (0, 3)}, rows=["z == x + 2*y", "x == y"]),
        problem("x + y", {"x": (1e-9, 2e-9), "y": (0, 1e18)}, rows=["x + 1e12 <= y"]),
        problem("x", BOX, rows=["x >= y + 2^0.5", "y >= z + 3^0.5", "z >= 1"]),
    ],
)
def test_a_grid_that_may_miss_the_optimum_is_not_exact(built):
    assert not converted(built)[0].exact


def mixture(seed):
    """Mostly differences, with every kind of column, costs, kinks, logic, and now and then more."""
    draw, built = Random(seed), disyunta.Problem()
    unit, names = draw.choice([1, 0.1, 0.25, 700]), "abcd"
    for name in names:
        upper = draw.choice([inf, 9 * unit, 7.5 * unit, 30 * unit])
        built.continuous(name, draw.choice([0, 0, -2 * unit, 0.5 * unit, -inf]), upper)
    built.integer("k", -1, 3)
    built.discrete("g", [0.5, 2, 3.25])

    def row():
        x, y, z = draw.sample(names, 3)
        forms = 4 * [f"{x} - {y}"] + [x, f"{x} - {y} + {unit}*k", f"{x} - {unit}*g", "k + g"]
        forms += [f"{x} + {y}", f"2*{x} - {y}", f"{x} - {y} - {z}", f"abs({x} - {y})"][: seed % 5]
        return f"{draw.choice(forms)} {draw.choice(2 * ['<=', '>='] + ['=='])} {number()}"

    def number():
        return draw.randint(-4, 6) * unit

    def term():
        x = draw.choice(names)
        forms = [x, x, "k", "g", f"max(0, {x} - {number()})", f"abs({x} - {number()})"]
        forms += [f"max({number()} - {x}, 2*{x})", f"abs({x} - {draw.choice(names)} + {unit})"]
        return f"{draw.choice([1, 2, 0.5, 3, -1])}*{draw.choice(forms)}"

    built.constrain(row())
    for d in range(3):
        choice = built.disjunction(f"choice{d}")
        for k in range(draw.randint(2, 3)):
            rows = [row() for _ in range(draw.randint(0, 2))]
            choice.disjunct(f"d{d}{k}", rows, cost=draw.choice([0, 0, 1.5, term()]))
    logic = ["d00 -> d11", "d01 xor d20", "exactly(1, d00 and d10, d21, not d11)", "d10 or d20"]
    built.require(draw.choice(logic))
    total = " + ".join(term() for _ in range(3))
    if draw.random() < 0.3:
        built.continuous("total", draw.choice([0, -inf]), draw.choice([inf, 40 * unit]))
        built.constrain(f"total {draw.choice(['==', '>='])} {total}")
        total = draw.choice(["total", "total + a"])
    built.maximize(f"4 - ({total})") if seed % 2 else built.minimize(total)
    return built


def compare(seeds, optimum):
    """Return how many problems were exact, and had an optimum to compare."""
    count = 0
    for seed in seeds:
        built = mixture(seed)
        if converted(built)[0].exact:
            result, found = exactly(built), optimum(built)
            assert result.stopped != "unbounded", seed
            assert found is None or result.status != "infeasible", seed
            if result.status == "optimal":
                assert found == pytest.approx(result.objective, rel=1e-5, abs=1e-5), seed
                count += 1
    return count


@pytest.mark.filterwarnings("ignore")
def test_random_exact_conversions_keep_the_optimum(optimum):
    assert compare([*range(150), *range(150, 800, 5)], optimum) > 30
