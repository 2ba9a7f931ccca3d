"""Random on/off problems with known optima, restated in other units and with loose bounds."""

from itertools import product
from math import inf
from random import Random

import numpy as np
from scipy.optimize import linprog, minimize

from disyunta import Problem
from disyunta.math import exp


class Plant:
    """Units that are off, or on within a range at a fee, under a few shared constraints.

    The objective is linear, or has convex squares and exponentials. Either way the problem of each
    selection is convex, so SciPy gives its optimum in the original units.
    """

    def __init__(self, seed, *, linear):
        self.draw = draw = Random(seed)
        self.count = count = draw.randint(2, 5)
        self.linear = linear

        def numbers(low, high, digits=2):
            return np.array([round(draw.uniform(low, high), digits) for _ in range(count)])

        self.least, self.most = numbers(0.5, 2), numbers(3, 10)
        self.fee, self.price = numbers(0, 9), numbers(-6, 4)
        self.square = numbers(0.1, 1) * (not linear)
        self.growth = numbers(0.1, 0.4) * (numbers(0, 1) < 0.3) * (not linear)
        uses = [numbers(0.2, 2) * (numbers(0, 1) < 0.8) for _ in range(draw.randint(1, 3))]
        self.rows = [(use, round(draw.uniform(0.2, 0.7) * use @ self.most, 2)) for use in uses]
        self.rows.append((-numbers(0.5, 1.5), -round(draw.uniform(0.1, 0.7) * self.most.sum(), 2)))
        if draw.random() < 0.5:
            self.rows.append((np.eye(count)[0] - draw.choice([1, 2]) * np.eye(count)[1], 0.0))
        self.rows = [(use, limit) for use, limit in self.rows if use.any()]

    def cost(self, x):
        return self.price @ x + self.square @ x**2 + np.expm1(self.growth * x).sum()

    def optimum(self):
        """The least cost over all selections; infinite if none is feasible."""
        matrix, limits = map(np.array, zip(*self.rows, strict=True))
        best = inf
        for on in map(np.array, product((0, 1), repeat=self.count)):
            bounds = list(zip(on * self.least, on * self.most, strict=True))
            found = linprog(self.price, matrix, limits, bounds=bounds)
            if found.status == 0 and not self.linear and on.any():
                found = minimize(
                    self.cost,
                    found.x,
                    jac=lambda x: (
                        self.price + 2 * self.square * x + self.growth * np.exp(self.growth * x)
                    ),
                    method="SLSQP",
                    bounds=bounds,
                    constraints={
                        "type": "ineq",
                        "fun": lambda x: limits - matrix @ x,
                        "jac": lambda x: -matrix,
                    },
                    options={"ftol": 1e-13},
                )
            if found.x is not None:
                best = min(best, self.cost(found.x) + self.fee @ on)
        return best

    def restated(self):
        """Return a Problem, each variable's unit, and what the objective was multiplied by."""
        draw, problem = self.draw, Problem()

        def factor(low, high):
            return 10 ** draw.choice([draw.randint(low, high), draw.uniform(low, high)])

        common, slack = factor(-8, 9), draw.choice([1, 1, 1e3, 1e6, 1e9, inf])
        style = draw.choice(["common", "each", "each", "plain"])
        units = [{"common": common, "each": factor(-8, 9), "plain": 1}[style] for _ in self.most]
        worth = factor(-7, 7) * draw.choice([1, -1])
        xs = [
            problem.continuous(f"x{j}", 0, most * unit * slack)
            for j, (most, unit) in enumerate(zip(self.most, units, strict=True))
        ]

        def at_most(use, limit):
            times = factor(-6, 6)
            body = sum(times * a / unit * x for a, unit, x in zip(use, units, xs, strict=True) if a)
            forms = [body <= times * limit, body - times * limit <= 0, -times * limit <= -body]
            return draw.choice(forms)

        problem.constrain(at_most(use, limit) for use, limit in self.rows)
        costs = []
        for j, (x, unit, alone) in enumerate(zip(xs, units, np.eye(self.count), strict=True)):
            cost = worth * self.price[j] / unit * x
            if not self.linear:
                cost += draw.choice(
                    [
                        worth * self.square[j] / unit**2 * x**2,
                        worth * self.square[j] * (x / unit) ** 2,
                    ]
                )
            if self.growth[j]:
                cost += worth * (exp(self.growth[j] / unit * x) - 1)
            inside, state = draw.random() < 0.3, problem.disjunction(f"unit{j}")
            limits = at_most(-alone, -self.least[j]), at_most(alone, self.most[j])
            state.disjunct(f"on{j}", limits, cost=worth * self.fee[j] + (cost if inside else 0))
            state.disjunct(f"off{j}", draw.choice([x == 0, at_most(alone, 0.0)]))
            costs += [] if inside else [cost]
        (problem.minimize if worth > 0 else problem.maximize)(sum(costs))
        return problem, np.array(units), worth

    def holds(self, x, on):
        """Whether a point, in the original units, satisfies the original problem."""
        within = (on * self.least - 1e-5 <= x).all() and (x <= on * self.most + 1e-5).all()
        return within and all(use @ x <= limit + 1e-4 for use, limit in self.rows)
