"""The check of an answer against the problem as it was written, whatever its units."""

import math
from collections.abc import Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np

from disyunta.model.results.measuring import Magnitudes, Measurer
from disyunta.model.trees.frozen import TOLERANCE as TOLERANCE
from disyunta.model.trees.frozen import Model, Variable
from disyunta.model.trees.logic import broken_rules
from disyunta.model.trees.naming import with_name
from disyunta.model.trees.printer import expression_text, row_text
from disyunta.model.trees.tree import Row
from disyunta.support.text import clipped

_CANCELLED = 1e-2  # the least size of a constraint whose terms cancel, as a share of the largest
_CONSTANT = 1e3  # its greatest size, as a multiple of its constant, which must not be swallowed
_PRECISION = 1e-4  # but no solver is asked for more than 1e-10 of a term
_ROUNDING = 1e-8  # times TOLERANCE, what arithmetic may lose of a number


class Violation(NamedTuple):
    """What fails, in words, and by how much; infinite where there is no amount."""

    what: str
    amount: float


class Check(NamedTuple):
    """The objective with costs (NaN if undefined), the worst constraint, and the failures.

    ``objective_size`` is that of the objective's largest term, which tells 0 from cancellation.
    """

    objective: float
    max_violation: float
    violations: tuple[Violation, ...]
    objective_size: float

    @property
    def feasible(self) -> bool:
        return not self.violations


def recheck(
    model: Model, x: Sequence[float], selection: Sequence[int], usual: Magnitudes | None = None
) -> Check:
    """Check a point and a selection. The failures come worst first.

    A constraint may be off by TOLERANCE of its size. Bounds, integrality and logic must hold
    exactly. Without ``usual`` magnitudes, nothing tells a small number from noise, and a value
    that should be 0 must be 0 exactly.
    """
    x = [float(value) for value in x]
    measure = Measurer(model, x, usual or Magnitudes((), {}))
    selected = [model.disjuncts[k] for k in selection]
    violations = [
        Violation(f"{variable.name} = {number!r} is outside its domain", inf)
        for variable, number in zip(model.variables, x, strict=True)
        if not _in_domain(variable, number)
    ]
    if broken := broken_rules(model, selection):
        names = clipped(", ".join(filter(None, broken)), 200)
        violations.append(Violation(with_name(names, "the selection breaks the logic"), inf))

    worst = objective = size = 0.0
    with np.errstate(all="ignore"):
        for owner, rows in [("", model.constraints), *((f"{d.name}: ", d.rows) for d in selected)]:
            for row in rows:
                worst = max(worst, amount := _violation(row, measure))
                if amount > TOLERANCE:
                    violations.append(Violation(owner + with_name(row.name, row_text(row)), amount))
        measure = Measurer(model, x, Magnitudes((), {}, usual.origins if usual else ()))
        for term in (model.objective, *(disjunct.cost for disjunct in selected)):
            value, its_size, _, bulk = measure(term)
            objective, size = objective + value, max(size, its_size, _ROUNDING * bulk)
            if not math.isfinite(objective):
                violations.append(Violation(f"{expression_text(term)} is undefined", inf))
                objective = nan
                break
    return Check(objective, worst, tuple(sorted(violations, key=lambda each: -each.amount)), size)


def _violation(row: Row, measure: Measurer) -> float:
    """Return how far a constraint is off, as a share of its sides; above TOLERANCE if it fails."""
    (left, *ours), (right, *theirs) = measure(row.left), measure(row.right)
    if not (math.isfinite(left) and math.isfinite(right)):
        return inf
    excess = {"<=": left - right, ">=": right - left, "==": abs(left - right)}[row.sense]
    if excess <= 0:
        return 0.0
    sides, term = max(abs(left), abs(right)), max(ours[0], theirs[0])
    rounding = _ROUNDING * max(ours[2], theirs[2])
    size = min(term, max(sides, _CANCELLED * term))
    if (constant := abs(ours[1] - theirs[1])) > TOLERANCE * rounding:
        size = min(size, max(_CONSTANT * constant, _PRECISION * term))
    size = max(size, rounding)
    amount = excess / max(sides, size)
    return amount if excess <= TOLERANCE * size else max(amount, 2 * TOLERANCE)


def _in_domain(variable: Variable, number: float) -> bool:
    if variable.kind == "discrete":
        return number in variable.values
    within = math.isfinite(number) and variable.lower <= number <= variable.upper
    return within and (variable.kind == "continuous" or number.is_integer())
