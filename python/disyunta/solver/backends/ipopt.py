"""Ipopt on a continuous problem, for a worker's process."""

from dataclasses import replace

import ipyopt
import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program.smooth import Derivatives, Smooth
from disyunta.solver.workers.channel import Channel

_OPTIONS: dict[str, int | float | str] = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # or it would read an ipopt.opt in the user's folder
    "max_iter": 150,
    "bound_relax_factor": 0.0,  # a point is not to be moved back within its bounds afterwards
    "tol": 1e-8,
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-5,
    "acceptable_constr_viol_tol": 1e-9,
    "acceptable_iter": 5,
    "mumps_mem_percent": 100,
}


def minimum(channel: Channel, small: Smooth, start: Floats) -> Floats:
    """Return where Ipopt ends, feasible or not, on a problem that has been ``reduced``."""
    start = small.completed(start)
    size = np.abs(small.prices * start).sum()
    model = Derivatives(replace(small, prices=small.prices * 100 / max(size, 1.0)), start)
    free, height = model.free, model.height
    if not len(free):
        return start
    rows, columns = model.jacobian_pattern
    count = int(np.searchsorted(rows, height))
    work = 450 + 2.5 * (len(free) + height) + 0.5 * len(rows)

    # Ipopt refuses more equations than columns, though they may only repeat one another.
    equations = small.row_lower == small.row_upper
    play = 1e-10 * equations * (equations.sum() >= len(free))

    def gradient(x: Floats, out: Floats) -> None:
        out[:] = 0.0
        out[columns[count:]] = model.jacobian(x)[count:]

    problem = ipyopt.Problem(
        len(free),
        small.lower[free],
        small.upper[free],
        height,
        small.row_lower - play,
        small.row_upper + play,
        (rows[:count], columns[:count]),
        model.hessian_pattern,
        lambda x: float(model.values(x)[-1]),
        gradient,
        lambda x, out: np.copyto(out, model.values(x)[:-1]),
        lambda x, out: np.copyto(out, model.jacobian(x)[:count]),
        lambda x, duals, share, out: np.copyto(out, model.hessian(x, np.append(duals, share))),
        lambda *_: channel.tick(work),
        ipopt_options=_OPTIONS,
    )
    return small.completed(model.point(problem.solve(start[free])[0]))
