"""Ipopt on a continuous problem, with CasADi's exact derivatives, for a worker's process."""

from typing import Any

import casadi
import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program import operations as ops
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.workers.channel import Channel

_NEAR_ZERO = 1e-14  # a root is level below this, where its slope would be infinite
_OPTIONS = {
    "print_level": 0,
    "option_file_name": "",  # or it would read an ipopt.opt in the user's folder
    "max_iter": 150,
    "bound_relax_factor": 0.0,  # a point is not to be moved back within its bounds afterwards
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-5,
    "acceptable_constr_viol_tol": 1e-9,
    "acceptable_iter": 5,
    "mumps_mem_percent": 100,
}


def minimum(channel: Channel, nlp: Minlp, start: Floats) -> Floats:
    """Return the columns that are not fixed, where Ipopt ends: feasible or not."""
    free, height = np.flatnonzero(nlp.lower < nlp.upper), len(nlp.row_lower)
    columns, unknown = start.tolist(), casadi.SX.sym("x", len(free))
    moving = dict(zip(free.tolist(), casadi.vertsplit(unknown), strict=True))
    columns = [moving.get(j, value) for j, value in enumerate(columns)]
    for column, operation, args, _, support, _ in nlp.atoms:
        if not moving.keys().isdisjoint(support):
            columns[column] = _formula(operation, [arg.at(columns) for arg in args])
    x, entries = casadi.vertcat(*columns), (each.tolist() for each in nlp.entries)
    rows = casadi.densify(casadi.DM.triplet(*entries, height, len(start)) @ x)
    prices = 100 * nlp.prices / max(np.nansum(np.abs(nlp.prices * start)), 1.0)
    model = {"x": unknown, "f": casadi.sparsify(casadi.DM(prices)).T @ x, "g": rows}
    options = {"ipopt": _OPTIONS, "calc_lam_p": False, "detect_simple_bounds": True}
    solver = casadi.nlpsol("fit", "ipopt", model, options)
    # Ipopt refuses more equations than columns, though they may only repeat one another.
    equations = nlp.row_lower == nlp.row_upper
    play = 1e-10 * equations * (equations.sum() >= len(free))
    limits = {"lbg": nlp.row_lower - play, "ubg": nlp.row_upper + play}
    end = solver(x0=start[free], lbx=nlp.lower[free], ubx=nlp.upper[free], **limits)["x"]
    step = 200 + len(free) + height + len(nlp.entries.row) / 4
    channel.tick((30 + max(solver.stats()["iter_count"], 0)) * step + 50 * len(nlp.atoms))
    return np.array(end).ravel()


def _formula(operation: ops.Operation, args: list[Any]) -> Any:
    if operation is ops.NORM:
        operation, args = ops.Power(0.5), [sum(arg**2 for arg in args)]
    if isinstance(operation, ops.Power):
        base = casadi.fmax(args[0], _NEAR_ZERO) if operation.exponent % 1 else args[0]
        return base**operation.exponent
    return getattr(casadi, "times" if operation is ops.PRODUCT else operation.name)(*args)
