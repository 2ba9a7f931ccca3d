"""The values, slopes and second derivatives of many atoms of one operation at once."""

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program import operations as ops

_NEAR_ZERO = 1e-14  # where a derivative is infinite at 0, that of this point stands in


def expansion(operation: ops.Operation, u: Floats, v: Floats) -> tuple[Floats | float, ...]:
    """Return f, ∂u, ∂v, ∂uu, ∂uv and ∂vv. An operation of one argument ignores ``v``."""
    if operation is ops.PRODUCT:
        return u * v, v, u, 0.0, 1.0, 0.0
    if operation is ops.VARIABLE_POWER:
        base = np.where(u == 0, _NEAR_ZERO, u)
        value, log, less = u**v, np.log(np.abs(base)), base ** (v - 1)
        bend = v * (v - 1) * less / base
        return value, v * less, value * log, bend, less * (1 + v * log), value * log**2
    value, slope, bend = _of_one(operation, u)
    return value, slope, 0.0, bend, 0.0, 0.0


def _of_one(operation: ops.Operation, u: Floats) -> tuple[Floats, Floats, Floats]:
    if isinstance(operation, ops.Power):
        p = operation.exponent
        base = np.maximum(u, _NEAR_ZERO) if p % 1 else u
        value = (np.where(u > -_NEAR_ZERO, np.abs(u), u) if p % 1 else u) ** p
        return value, p * base ** (p - 1), p * (p - 1) * base ** (p - 2)
    match operation.name:
        case "exp":
            return (value := np.exp(u)), value, value
        case "log":
            return np.log(u), 1 / u, -1 / u**2
        case "sin":
            return (value := np.sin(u)), np.cos(u), -value
        case "cos":
            return (value := np.cos(u)), -np.sin(u), -value
        case "tan":
            return (value := np.tan(u)), 1 + value**2, 2 * value * (1 + value**2)
        case "tanh":
            return (value := np.tanh(u)), 1 - value**2, -2 * value * (1 - value**2)
    raise ValueError(f"{operation!r} has no formula for its derivatives")
