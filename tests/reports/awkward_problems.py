"""Problems that are hard to draw."""

import math

from disyunta import Problem

HOSTILE = '<script>alert("x")</script> $\\frac{$ 日本\x07'


def names():
    problem = Problem(HOSTILE)
    x, y = problem.continuous("_año", 0, 4), problem.continuous("高さ", 0, 4)
    problem.minimize(x + y)
    side = problem.disjunction("$a^$ & <b>")
    side.disjunct("_hidden", x >= 3)
    side.disjunct("$x_{$ <i>", y >= 2, x <= 2)
    side.disjunct("long" * 50, y >= 3.5)
    return problem


def equalities():
    problem = Problem("equalities")
    problem.continuous("x", -2, 2, decimals=2)
    problem.continuous("y", -2, 2, decimals=2)
    problem.minimize("x + y")
    problem.constrain("x + y >= -2")
    shape = problem.disjunction("shape")
    shape.disjunct("arc", "x^2 + y^2 == 1", "y >= -0.5")
    shape.disjunct("edge", "x == 2")
    shape.disjunct("undefined", "log(x) + sqrt(y) >= 0.5")
    return problem


def discrete():
    problem = Problem("discrete")
    problem.discrete("d", [2, 3, 6, 11])
    problem.binary("b")
    problem.maximize("d - b")
    site = problem.disjunction("site")
    site.disjunct("near", "b == 0", "d <= 3")
    site.disjunct("far", "b == 1", "d >= 3")
    return problem


def many_disjunctions():
    problem = Problem("many")
    x, y = problem.continuous("x", 0, 12), problem.integer("y", 0, 500)
    problem.maximize(x + y / 100)
    for d in range(6):
        disjunction = problem.disjunction(f"choice {d}")
        for k in range(12 if d == 0 else 2):
            disjunction.disjunct(f"d{d}k{k}", x >= k, x <= k + 0.8 + 5 * d, y <= 450 - 20 * k)
    return problem


def infeasible():
    problem = Problem("infeasible")
    x, y = problem.continuous("x", 0, 1), problem.continuous("y", 0, 1)
    problem.minimize(x + y + 1)
    problem.constrain(x + y >= 3, "x == y")
    return problem


def undefined():
    problem = Problem("undefined")
    problem.continuous("x", -2, -1)
    problem.continuous("fixed", 3, 3)
    problem.minimize("sqrt(x)")
    problem.disjunction("d").disjunct("never", "log(x) <= 1")
    problem.disjunction("e").disjunct("always")
    return problem


def huge():
    problem = Problem("huge")
    problem.discrete("x", [-1e308, 1e308])
    problem.continuous("y", 0, 1e-200)
    problem.minimize("x")
    problem.disjunction("d").disjunct("overflow", "x * x >= y")
    problem.disjunction("e").disjunct("constant", "1 == 1")
    return problem


def variables(count):
    problem = Problem(f"{count} variables")
    x = [problem.continuous(f"x{j}", -j, j + 1) for j in range(count)]
    problem.minimize(sum(each**2 for each in x))
    return problem


def unbounded():
    problem = Problem("unbounded")
    x, y = problem.continuous("x", -math.inf, math.inf), problem.continuous("y", 0, math.inf)
    problem.minimize((x - 1) ** 2 + (y - 2) ** 2)
    side = problem.disjunction("side")
    side.disjunct("left", x + y <= 1)
    side.disjunct("right", x >= 2, cost=0.5)
    return problem
