"""Small random models over the whole grammar, and their optimum on a grid."""

from itertools import product
from random import Random

import numpy as np

from disyunta import Problem
from disyunta.model.building.problem import freeze
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.trees.logic import satisfies

SHAPES = [
    "A", "A", "A", "(A)^2", "(A)*(A)", "abs(A)", "max(A, A)", "min(A, A, 2)", "exp((A)/4)",
    "log(A)", "sqrt(A)", "sin(A)", "cos(A)", "tanh(A)", "floor(A)", "ceil(A)", "(A)^3/10",
    "(A)/(1 + (A)^2)", "sqrt((A)^2 + (A)^2)", "log10(1 + abs(A))", "2^((A)/3)",
]  # fmt: skip
LINEAR = ["A", "A", "A", "abs(A)", "max(A, A)", "min(A, A, 2)"]
LOGIC = [
    "P -> P", "P or P", "P xor P xor P", "not (P and P)", "(P or P) <-> P", "atmost(1, P, P, P)",
    "exactly(1, P, P) or P", "P -> atleast(2, P, P, not P)", "not (P <-> P) or (P and P)",
]  # fmt: skip


def random_model(seed, *, linear=False):
    draw = Random(seed)
    problem = Problem(f"random-{seed}")
    problem.continuous("x", -4, 4)
    problem.continuous("y", 0, 5)
    problem.integer("n", -2, 3)
    problem.discrete("d", [-1, 0.5, 4])

    def fill(template, letter, make):
        first, *rest = template.split(letter)
        return first + "".join(make() + part for part in rest)

    def affine():
        names = draw.sample("xxyynd", draw.randint(1, 2))
        terms = [f"{draw.choice([-2, -1, 0.5, 1, 3])}*{name}" for name in names]
        return " + ".join(terms) + f" + {draw.randint(-2, 3)}"

    def expression(terms):
        shapes = draw.choices(LINEAR if linear else SHAPES, k=terms)
        return " + ".join(f"{draw.choice([-1, 1, 2])}*({fill(s, 'A', affine)})" for s in shapes)

    def row():
        return f"{expression(draw.randint(1, 2))} {draw.choice(['<=', '>='])} {draw.randint(-2, 3)}"

    draw.choice([problem.minimize, problem.maximize])(expression(3))
    problem.constrain(row() for _ in range(draw.randint(0, 1)))
    names = []
    for d in range(draw.randint(0, 3)):
        either = problem.disjunction(f"D{d}")
        for k in range(draw.randint(2, 3)):
            cost = draw.choice([0, draw.randint(-3, 3), expression(1)])
            either.disjunct(f"Y{d}{k}", [row() for _ in range(draw.randint(0, 2))], cost=cost)
            names.append(f"Y{d}{k}")
    for _ in range(draw.randint(0, 2) if names else 0):
        problem.require(fill(draw.choice(LOGIC), "P", lambda: draw.choice(names)))
    return problem


def valid_selections(problem):
    model = freeze(problem)
    return [each for each in product(*model.spans) if satisfies(model, each)]


def grid_optimum(problem):
    """The best value, to be minimised, on a grid that avoids whole numbers; else inf."""
    model = freeze(problem)
    axes = np.linspace(-3.987, 3.991, 41), np.linspace(0.013, 4.993, 27), range(-2, 4), [-1, 0.5, 4]
    x = [axis.ravel().astype(float) for axis in np.meshgrid(*axes)]

    def block(rows, cost):
        value = (-1 if model.maximize else 1) * compile_expression(cost, model.columns)(x)
        holds = np.isfinite(value + x[0])
        for row in rows:
            gap = compile_expression(row.difference, model.columns)(x)
            holds &= np.isfinite(gap) & (gap <= 0)
        return np.where(holds, value, np.inf)

    with np.errstate(all="ignore"):
        general = block(model.constraints, model.objective)
        blocks = [block(each.rows, each.cost) for each in model.disjuncts]
    totals = (sum((blocks[k] for k in each), general).min() for each in valid_selections(problem))
    return min(totals, default=np.inf)
