"""Random on/off problems with known optima, restated in other units and with loose bounds."""

from itertools import permutations, product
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

    def restated(self, *, offsets=False):
        """Return a Problem, each variable's unit, and what the objective was multiplied by.

        With ``offsets``, a variable counts from its entry of ``origins``, up to 1e10 units from 0.
        """
        draw, problem = self.draw, Problem()

        def factor(low, high):
            return 10 ** draw.choice([draw.randint(low, high), draw.uniform(low, high)])

        common, slack = factor(-8, 9), draw.choice([1, 1, 1e3, 1e6, 1e9, inf])
        style = draw.choice(["common", "each", "each", "plain"])
        units = [{"common": common, "each": factor(-8, 9), "plain": 1}[style] for _ in self.most]
        worth = factor(-7, 7) * draw.choice([1, -1])
        self.origins = np.zeros(self.count)
        if offsets:
            shared = factor(3, 10)
            choices = [[shared, shared, -shared, factor(3, 10), 0] for _ in units]
            counts = np.array([draw.choice(each) for each in choices], dtype=float)
            self.origins = np.clip(counts * units, -1e18, 1e18)  # 1e19 is infinity
        variables, xs = [], []
        for j, (most, unit, origin) in enumerate(zip(self.most, units, self.origins, strict=True)):
            lower, upper = origin, origin + most * unit * slack
            if offsets and draw.random() < 0.5:  # the bounds tell nothing of the origin
                lower, upper = min(2 * origin, 0), max(2 * origin, 0) + most * unit * slack
            variables.append(x := problem.continuous(f"x{j}", lower, upper))
            xs.append(x - origin if origin else x)
            if lower < origin and draw.random() < 0.5:
                problem.constrain(x >= origin)

        def at_most(use, limit):
            times, terms = factor(-6, 6), xs
            if offsets and draw.random() < 0.5:  # multiplied out
                limit, terms = limit + use @ (self.origins / units), variables
            parts = zip(use, units, terms, strict=True)
            body = sum(times * a / unit * x for a, unit, x in parts if a)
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
            off = [at_most(alone, 0.0)] + ([x >= 0] if offsets else [])
            state.disjunct(f"off{j}", draw.choice([x == 0, off]))
            costs += [] if inside else [cost]
        (problem.minimize if worth > 0 else problem.maximize)(sum(costs))
        return problem, np.array(units), worth

    def holds(self, x, on, blur=0.0):
        """Whether a point, in the original units and known to within ``blur``, is feasible."""
        x_low, x_high = x - 1e-5 - blur, x + 1e-5 + blur
        within = (on * self.least <= x_high).all() and (x_low <= on * self.most).all()
        return within and all(use @ x <= limit + 1e-4 + blur for use, limit in self.rows)


class Dock:
    """Jobs that share a dock, on a clock that began long ago. The best of all orders is known."""

    def __init__(self, seed):
        self.draw = draw = Random(seed)
        self.jobs = [
            (60 * draw.randint(1, 11), 60 * draw.randint(0, 9), draw.randint(1, 5))
            for _ in range(draw.randint(3, 5))
        ]

    def optimum(self):
        def cost(order):
            clock = total = 0
            for seconds, ready, weight in order:
                clock = max(clock, ready) + seconds
                total += weight * clock
            return total

        return min(map(cost, permutations(self.jobs)))

    def restated(self):
        """Time may run backwards, so that only upper limits tell where the jobs are."""
        draw, problem = self.draw, Problem()
        origin, way = round(10 ** draw.uniform(5, 10)), draw.choice([1, -1])
        add = draw.choice([problem.continuous, problem.continuous, problem.integer])
        upper = draw.choice([2 * origin, 2e10] + [inf] * (add == problem.continuous))
        starts = [way * (add(f"at{j}", 0, upper) - origin) for j in range(len(self.jobs))]
        seconds, ready, weights = zip(*self.jobs, strict=True)
        problem.constrain(start >= early for start, early in zip(starts, ready, strict=True))
        problem.no_overlap("dock", starts, seconds)
        ends = [start + length for start, length in zip(starts, seconds, strict=True)]
        problem.minimize(sum(weight * end for weight, end in zip(weights, ends, strict=True)))
        return problem
