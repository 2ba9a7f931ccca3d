"""Starts for local solves, found by scanning a few variables over their whole range at once.

A batch of points costs less than one local solve, so most poor valleys are never entered.
"""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.model.code.numpy_code import Evaluator, compile_expression
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.tree import Node, Row, variables_in, walk
from disyunta.solver.program.program import ALWAYS, Solution
from disyunta.solver.propagation.domain import Domain
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.rng import Rng

_BATCH = 400
_SCANS = 6
_Batch = list[float | Floats]


class Sample(NamedTuple):
    """How much worse than its origin a point looks, and its values in the columns that differ."""

    loss: float
    moves: dict[int, float]


class Sampler:
    """Evaluates the model as written, which must have no Python functions."""

    def __init__(self, model: Model, propagator: Propagator, root: Domain, rng: Rng) -> None:
        self.model, self.rng = model, rng
        self.program = program = propagator.program
        self.clauses, self.budget = propagator.clauses, propagator.budget
        self._lower, self._upper = root.bounds()
        self._compiled: dict[int, tuple[Evaluator, int]] = {}
        self._columns = np.flatnonzero((self._lower < self._upper)[: len(model.variables)]).tolist()
        self._rows = [self._support([row.left, row.right]) for row in model.constraints]
        self._disjunctions = [
            self._support(
                node
                for _, rows, cost in each.disjuncts
                for node in (cost, *(side for row in rows for side in (row.left, row.right)))
            )
            for each in model.disjunctions
        ]
        movable = set(self._columns)
        terms = [movable.intersection(atom.support) for atom in program.atoms.values()]
        self._groups = [each for each in terms + self._disjunctions + self._rows if len(each) > 1]
        self._linear = [
            row for row in program.rows_of[ALWAYS] if all(j in movable for j, _ in row.terms)
        ]

    def _support(self, nodes: Iterable[Node]) -> set[int]:
        columns = {self.model.columns[name] for node in nodes for name in variables_in(node)}
        return {j for j in columns if self._lower[j] < self._upper[j]}

    def promising(self, solution: Solution) -> dict[int, float]:
        """Return new values for a few variables: the best of some scans, away from ``solution``."""
        best = Sample(inf, {})
        for _ in range(_SCANS if self._columns else 0):
            best = min(best, self._scan(solution), key=lambda sample: sample.loss)
            if best.loss < 0:
                break
        return best.moves

    def _scan(self, solution: Solution) -> Sample:
        rng, origin = self.rng, solution.values.tolist()
        first = rng.choice(self._columns)
        groups = [group for group in self._groups if first in group]
        moved = {first}
        for _ in range(rng.choice([0, 1, 1, 2, 3])):
            if groups := [group for group in groups if group - moved]:
                (group,) = rng.choices(groups, [1 / len(each) ** 2 for each in groups])
                moved.add(rng.choice(sorted(group - moved)))
        batch: _Batch = origin[: len(self.model.variables)]
        columns = {j: self._spread(j, origin[j]) for j in sorted(moved)}
        self._balance(columns, first, origin)
        for column, values in columns.items():
            values[0] = origin[column]
            batch[column] = values
        self.budget.count(_BATCH)
        self.budget.spend(200 + len(batch) // 2)
        losses = self._merits(batch, set(columns), solution.selection)
        losses = np.fmin(losses - losses[0], inf)
        distances = np.abs(columns[first] - origin[first])
        losses[distances <= rng.uniform(0.02, 0.2) * distances.max()] = inf
        place = losses.argmin()
        return Sample(losses[place], {j: values[place].item() for j, values in columns.items()})

    def _spread(self, column: int, value: float) -> Floats:
        """Return random values of a column; of a modest part of its range, if that is very wide."""
        lower, upper = self._lower[column], self._upper[column]
        if upper - lower > 1e4:
            reach = max(abs(value), 1.0) * 10 ** self.rng.uniform(0, 3)
            lower, upper = max(lower, value - reach), min(upper, value + reach)
        program, generator = self.program, self.rng.arrays
        if column in program.listed:
            return generator.choice(program.listed[column], _BATCH)
        shares = np.clip(generator.uniform(-0.03, 1.03, _BATCH), 0, 1)
        values: Floats = lower + (upper - lower) * shares
        return np.round(values) if program.whole[column] else values

    def _balance(self, columns: dict[int, Floats], first: int, origin: list[float]) -> None:
        """Let one more column make up for the others in a linear row that has no slack."""
        rows = [row for row in self._linear if len(row.terms) > 1 and first in dict(row.terms)]
        if not rows:
            return
        terms, lower, upper, _, _ = self.rng.choice(rows)
        column, weight = self.rng.choice([term for term in terms if term[0] != first])
        if column in self.program.listed or (lower < upper and self.rng.random() < 0.3):
            return
        columns.pop(column, None)
        level = sum(a * columns.get(j, origin[j]) for j, a in terms)
        values = origin[column] + (np.clip(level, lower, upper) - level) / weight
        values = np.clip(values, self._lower[column], self._upper[column])
        columns[column] = np.round(values) if self.program.whole[column] else values

    def _merits(self, batch: _Batch, moved: set[int], selection: tuple[int, ...]) -> Floats:
        """Return the objective plus a price on violations, less what no point changes."""
        model = self.model
        sign = -1 if model.maximize else 1
        objective = sign * self._value(model.objective, batch)
        rows = [row for row, its in zip(model.constraints, self._rows, strict=True) if its & moved]
        options = [
            [
                (sign * self._value(disjunct.cost, batch), self._violation(disjunct.rows, batch))
                for k, disjunct in zip(span, model.disjunctions[d].disjuncts, strict=True)
                if k == selection[d] or not self.clauses.in_logic[d]
            ]
            for d, span in enumerate(model.spans)
            if self._disjunctions[d] & moved
        ]
        varying = objective + sum(np.fmin.reduce([cost for cost, _ in each]) for each in options)
        finite = varying[np.isfinite(varying)]
        price = (np.ptp(finite) if len(finite) else 0.0) or 1.0
        price *= 10 ** self.rng.uniform(0, 2)
        merits: Floats = objective + price * self._violation(rows, batch)
        for each in options:
            merits += np.fmin.reduce([cost + price * violation for cost, violation in each])
        return merits

    def _violation(self, rows: Iterable[Row], batch: _Batch) -> Floats:
        """Add up how far rows are from holding, each as a share of how much it varies."""
        total = np.zeros(_BATCH)
        for row in rows:
            gap = self._value(row.left, batch) - self._value(row.right, batch)
            excess = np.abs(gap) if row.sense == "==" else gap if row.sense == "<=" else -gap
            size = np.fmax.reduce(np.abs(np.where(np.isinf(gap), 0.0, gap)))
            total += np.maximum(excess, 0.0) / max(size, 1e-6)
        return total

    def _value(self, node: Node, batch: _Batch) -> Floats:
        if id(node) not in self._compiled:
            size = sum(1 for _ in walk(node))
            self._compiled[id(node)] = compile_expression(node, self.model.columns), size
        evaluate, size = self._compiled[id(node)]
        self.budget.spend(12 + size)
        values: Floats = np.zeros(_BATCH) + evaluate(batch)
        return values
