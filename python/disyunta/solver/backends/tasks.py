"""The backends as tasks that can be sent to a worker, which alone imports a heavy solver."""

from importlib.util import find_spec

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.integer.form import IntegerForm
from disyunta.solver.program.minlp import Minlp, Settings, Verdict
from disyunta.solver.workers.channel import Channel

PACKAGES = {"SCIP": "pyscipopt", "Ipopt": "casadi", "CP-SAT": "ortools"}
"""The solvers of the extra ``solvers``, and the package of each."""


def has(solver: str) -> bool:
    """Whether a solver of the extra is installed."""
    try:
        return find_spec(PACKAGES[solver]) is not None
    except (ImportError, ValueError):
        return False


def is_light(minlp: Minlp) -> bool:
    """Whether a problem is one for HiGHS that would not repay starting a process."""
    return not minlp.atoms and len(minlp.entries.row) < 10_000


def _by_highs(channel: Channel, minlp: Minlp, settings: Settings) -> Verdict:
    from disyunta.solver.backends import highs_milp

    return highs_milp.solve(channel, minlp, settings)


def _by_scip(channel: Channel, minlp: Minlp, settings: Settings) -> Verdict:
    from disyunta.solver.backends import scip

    return scip.solve(channel, minlp, settings)


def by_cp_sat(channel: Channel, form: IntegerForm, seed: int) -> None:
    from disyunta.solver.backends import cp_sat_search

    cp_sat_search.Search(channel, form, seed).run()


def by_ipopt(channel: Channel, nlp: Minlp, start: Floats) -> Floats:
    from disyunta.solver.backends import ipopt

    return ipopt.minimum(channel, nlp, start)


MINLP = {"HiGHS": _by_highs, "SCIP": _by_scip}
