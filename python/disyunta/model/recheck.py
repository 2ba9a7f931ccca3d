"""The check of an answer against the problem as it was written."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from disyunta.model.frozen import Model, Variable
from disyunta.model.logic import satisfies
from disyunta.model.numpy_code import compile_expression
from disyunta.model.printer import expression_text, row_text
from disyunta.model.tree import Node

TOLERANCE = 1e-6


class Violation(NamedTuple):
    """What fails, in words, and by how much; infinite where there is no amount."""

    what: str
    amount: float


class Check(NamedTuple):
    """The objective with costs (NaN if undefined), the worst row, and the failures, worst first."""

    objective: float
    max_violation: float
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def recheck(model: Model, x: Sequence[float], selection: Sequence[int]) -> Check:
    """Check a point and a selection.

    A row's violation is divided by the larger of 1 and the size of its sides, and may be at most
    TOLERANCE. Bounds, integrality and logic must hold exactly.
    """
    point = np.array(x, dtype=float)
    selected = [model.disjuncts[k] for k in selection]

    def value(node: Node) -> float:
        with np.errstate(all="ignore"):
            return float(compile_expression(node, model.columns)(point))

    violations = [
        Violation(f"{variable.name} = {number!r} is outside its domain", math.inf)
        for variable, number in zip(model.variables, point.tolist(), strict=True)
        if not _in_domain(variable, number)
    ]
    if not satisfies(model, tuple(selection)):
        violations.append(Violation("the selection breaks the logic", math.inf))

    worst = 0.0
    for owner, rows in [("", model.constraints), *((f"{d.name}: ", d.rows) for d in selected)]:
        for row in rows:
            left, right = value(row.left), value(row.right)
            excess = {"<=": left - right, ">=": right - left, "==": abs(left - right)}[row.sense]
            defined = math.isfinite(left) and math.isfinite(right)
            amount = excess / max(1.0, abs(left), abs(right)) if defined else math.inf
            worst = max(worst, amount)
            if amount > TOLERANCE:
                violations.append(Violation(owner + row_text(row), amount))

    objective = 0.0
    for term in (model.objective, *(disjunct.cost for disjunct in selected)):
        objective += value(term)
        if not math.isfinite(objective):
            violations.append(Violation(f"{expression_text(term)} is undefined", math.inf))
            objective = math.nan
            break
    return Check(objective, worst, tuple(sorted(violations, key=lambda each: -each.amount)))


def _in_domain(variable: Variable, number: float) -> bool:
    if variable.kind == "discrete":
        return number in variable.values
    within = math.isfinite(number) and variable.lower <= number <= variable.upper
    return within and (variable.kind == "continuous" or number.is_integer())
