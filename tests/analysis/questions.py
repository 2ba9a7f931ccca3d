"""Random problems whose parts can be changed or left out, to ask a second solve about."""

import os
from math import inf
from random import Random

import numpy as np

from disyunta import Problem

LOGIC = ["P -> P", "P or P", "P xor P", "not (P and P)", "atmost(1, P, P, P)", "P", "not P"]
LOGIC += ["exactly(1, P, P) or P", "(P or P) <-> P"]


def seeds(sample):
    """A few seeds in CI, and as many as ``make fuzz`` asks for."""
    first = int(os.environ.get("FIRST_QUESTION", 0))
    return range(first, first + int(os.environ.get("QUESTIONS", sample)))


class Tangle:
    """Named rows, disjunctions, logic and bounds on small whole numbers, which often clash."""

    def __init__(self, seed, *, nonlinear=False):
        draw = Random(seed)
        unit = draw.choice([1, 1, 1e-4, 1e5])
        self.kinds = {f"x{j}": draw.choice("cccibd") for j in range(draw.randint(2, 5))}
        self.bounds = {}
        for name, kind in self.kinds.items():
            size = unit if kind == "c" else 1
            if kind in "ci":
                self.bounds[f"lower bound of {name}"] = size * draw.randint(-4, 0)
                self.bounds[f"upper bound of {name}"] = size * draw.randint(1, 5)

        def row():
            terms = []
            for name in draw.sample(list(self.kinds), draw.randint(1, 2)):
                x = f"({name}/{unit})" if self.kinds[name] == "c" else name
                shapes = ["X"] * 6 + ["abs(X - 1)"] + ["X^2", "X^2", "exp(X/2)"] * nonlinear
                terms.append(
                    f"{draw.choice([-2, -1, 1, 2, 3])}*{draw.choice(shapes).replace('X', x)}"
                )
            sense, times = (
                draw.choice(["<=", ">=", "<=", ">=", "=="]),
                draw.choice([1, 1, 1e-3, 1e4]),
            )
            limit = draw.randint(-4, 4) + draw.uniform(0.1, 0.9)
            return f"{times}*({' + '.join(terms)}) {sense} {times * limit}"

        self.rows = {f"row {i}": row() for i in range(draw.randint(2, 6))}
        self.disjunctions = {
            f"D{d}": {
                f"Y{d}{k}": {f"in[{d},{k},{i}]": row() for i in range(draw.randint(0, 2))}
                for k in range(draw.randint(2, 3))
            }
            for d in range(draw.randint(0, 3))
        }
        names = [name for each in self.disjunctions.values() for name in each]
        self.logic = {}
        for i in range(draw.randint(0, 4) if names else 0):
            first, *rest = draw.choice(LOGIC).split("P")
            self.logic[f"rule {i}"] = first + "".join(draw.choice(names) + part for part in rest)

    def problem(self, only=None):
        def kept(parts):
            return [f"{name}: {parts[name]}" for name in parts if only is None or name in only]

        def bound(name, default):
            return self.bounds[name] if only is None or name in only else default

        problem = Problem()
        for name, kind in self.kinds.items():
            if kind in "ci":
                add = problem.continuous if kind == "c" else problem.integer
                add(
                    name,
                    bound(f"lower bound of {name}", -inf),
                    bound(f"upper bound of {name}", inf),
                )
            else:
                problem.binary(name) if kind == "b" else problem.discrete(name, [-1, 0.5, 4])
        problem.minimize(0)
        problem.constrain(kept(self.rows))
        for name, disjuncts in self.disjunctions.items():
            either = problem.disjunction(name)
            for own, rows in disjuncts.items():
                either.disjunct(own, kept(rows))
        problem.require(kept(self.logic))
        return problem


class Blend:
    """A linear or convex problem, in plain numbers and as a Problem in other units.

    Its rows pass through or near one point of whole numbers, so that many are degenerate.
    """

    def __init__(self, seed, *, convex):
        self.draw = draw = Random(seed)
        rng, count = np.random.default_rng(seed), draw.randint(2, 6)
        self.point = rng.integers(0, 5, count).astype(float)
        self.prices = rng.integers(-5, 6, count).astype(float)
        self.squares = rng.uniform(0.2, 1, count) * convex
        self.rows = []
        for _ in range(draw.randint(1, 7)):
            use = rng.integers(-2, 4, count) * (rng.random(count) < 0.7)
            use[draw.randrange(count)] = draw.randint(1, 3)
            sense = draw.choice(["<=", "<=", "<=", ">=", ">=", "=="])
            bend = rng.uniform(0, 0.3, count) * (convex and sense != "==" and draw.random() < 0.4)
            way = {"<=": 1, ">=": -1, "==": 0}[sense]
            spare = way * draw.choice([0, 0, 1, 2.5, 20] if not bend.any() else [1, 2.5])
            level = use @ self.point + way * bend @ self.point**2
            self.rows.append((use, way * bend, sense, level + spare))
        plain = draw.random() < 0.25
        self.units = 10.0 ** rng.integers(-5, 7, count) if not plain else np.ones(count)
        self.times = 10.0 ** (rng.integers(-4, 6, len(self.rows)) * (not plain))
        self.worth = draw.choice([1, -1]) * 10.0 ** (draw.randint(-5, 6) * (not plain))

    def problem(self):
        problem = Problem()
        xs = [problem.continuous(f"x{j}", 0, 6 * unit) / unit for j, unit in enumerate(self.units)]

        def total(use, bend):
            linear = sum(float(a) * x for a, x in zip(use, xs, strict=True) if a)
            return linear + sum(float(a) * x**2 for a, x in zip(bend, xs, strict=True) if a)

        cost = self.worth * (total(self.prices, self.squares) + 7)
        (problem.minimize if self.worth > 0 else problem.maximize)(cost)
        for i, ((use, bend, sense, limit), times) in enumerate(
            zip(self.rows, self.times, strict=True)
        ):
            left, right = total(times * use, times * bend), float(times * limit)
            row = {"<=": left <= right, ">=": left >= right, "==": left == right}[sense]
            problem.constrain(row, name=f"row {i}")
        return problem

    def optimum(self, row=None, step=0.0):
        """SciPy's least cost in the plain numbers, with one limit raised; inf if there is none."""
        from scipy.optimize import linprog, minimize

        uses, bends, senses, limits = map(np.array, zip(*self.rows, strict=True))
        limits = limits + step * (np.arange(len(limits)) == row)
        ways, equal = np.where(senses == ">=", -1, 1), senses == "=="
        sides = (
            np.vstack([ways[:, None] * uses, -uses[equal]]),
            np.append(ways * limits, -limits[equal]),
        )
        straight = np.append(~bends.any(axis=1), equal[equal])
        found = linprog(self.prices, sides[0][straight], sides[1][straight], bounds=(0, 6))
        if found.status or not self.squares.any():
            return inf if found.status else found.fun
        curved = np.vstack([ways[:, None] * bends, bends[equal]])
        found = minimize(
            lambda x: self.prices @ x + self.squares @ x**2,
            self.point,
            jac=lambda x: self.prices + 2 * self.squares * x,
            method="SLSQP",
            bounds=[(0, 6)] * len(self.point),
            constraints={
                "type": "ineq",
                "fun": lambda x: sides[1] - sides[0] @ x - curved @ x**2 + 1e-12,
                "jac": lambda x: -sides[0] - 2 * curved * x,
            },
            options={"ftol": 1e-14, "maxiter": 500},
        )
        spare = sides[1] - sides[0] @ found.x - curved @ found.x**2
        return found.fun - found.multipliers @ spare  # SLSQP ends a little outside
