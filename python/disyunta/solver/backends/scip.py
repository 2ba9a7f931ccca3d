"""SCIP on a Minlp, as a task for a worker's process: SCIP prints and catches signals at will."""

from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT
from pyscipopt.scip import buildGenExprObj

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program import operations as ops
from disyunta.solver.program.minlp import Minlp, Settings, Verdict
from disyunta.solver.program.program import ALWAYS, ENDLESS, Affine, Atom
from disyunta.solver.workers.channel import Channel

_ENDINGS = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    **dict.fromkeys(("timelimit", "sollimit", "userinterrupt"), "limit"),
}
# SCIP can discard a node whose relaxation is unbounded, and then prove a false optimum. So an
# objective with no evident limit is stopped here, and one that comes this far is unbounded.
_FLOOR = -1e13
_STALL_GAP, _STALL_EVENTS = 1e-4, 20_000
# Where SCIP writes one variable in terms of others inside a product, it drops the coefficients that
# come out below 1e-9, and then "proves" a false optimum.
_UNMERGED = {"presolving/donotaggr": True, "presolving/donotmultaggr": True}
_SHORT = 8  # a product of longer sums, multiplied out, is huge and hides its curvature
_LARGE = 1000  # coefficients
# On a large nonlinear problem each of these takes seconds at the root, with no event to pause at.
_BRISK = {
    "separating/aggregation/maxroundsroot": 2,
    "separating/aggregation/freq": 0,
    "separating/maxstallroundsroot": 3,
    "heuristics/rens/freq": -1,
    "branching/relpscost/maxreliable": 2,
    "branching/relpscost/initcand": 20,
}
_FUNCTIONS = {
    "exp": pyscipopt.exp,
    "log": pyscipopt.log,
    "sin": pyscipopt.sin,
    "cos": pyscipopt.cos,
}


def solve(channel: Channel, minlp: Minlp, settings: Settings) -> Verdict:
    """Report each ``point``, and a ``verdict`` whenever the bound rises; return the last word."""
    form = _Form(minlp)
    scip = form.scip
    scip.includeEventhdlr(watcher := _Watcher(channel, form), "watcher", "reports progress")
    timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
    scip.includeHeur(_Hints(channel, form), "hints", "the search's points", "h", timingmask=timing)
    if settings.start is not None:
        scip.addSol(form.solution(settings.start))
    channel.tick(50_000 + 10 * len(minlp.entries.row) + 100 * len(minlp.atoms))
    scip.setParams(_parameters(settings, channel.seconds_left))
    if minlp.atoms:
        scip.setParams(_UNMERGED)
    if any(len(arg.terms) > _SHORT for atom in minlp.atoms for arg in atom.args):
        scip.setParam("expr/pow/expandmaxexponent", 1)
    if minlp.atoms and len(minlp.entries.row) > _LARGE:
        scip.setParams(_BRISK)
    scip.optimizeNogil()
    status, bound = scip.getStatus(), _bound(scip)
    if status not in _ENDINGS:
        raise ValueError(f"it ended with {status!r}")
    if scip.getNSols():
        channel.report("point", form.best_point())
    ending = "unbounded" if _ENDINGS[status] == "optimal" and bound == -inf else _ENDINGS[status]
    ending = "optimal" if watcher.stalled else ending
    return Verdict(ending, inf if ending == "infeasible" else bound, scip.getNTotalNodes())


def _bound(scip: Any) -> float:
    bound = scip.getDualbound()
    return bound if _FLOOR / 2 < bound < ENDLESS else -inf


def _parameters(settings: Settings, seconds: float) -> dict[str, object]:
    return {
        "display/verblevel": 0,
        # Dual reductions set x to 0 in log(x) <= y, and then "prove" that there is no point.
        "misc/allowstrongdualreds": False,
        "misc/allowweakdualreds": False,
        "heuristics/mpec/freq": -1,  # it can take seconds, with no event to pause at
        "presolving/maxrounds": -1 if settings.presolve else 0,
        "randomization/randomseedshift": settings.seed % 2**30,
        "limits/gap": settings.gap,
        "limits/absgap": settings.tolerance / 10,
        "limits/time": min(seconds, 1e20),
        "limits/solutions": 1 if settings.first_point else -1,
        "nlpi/ipopt/optfile": str(Path(__file__).with_name("ipopt_in_scip.opt")),
        "numerics/feastol": settings.tolerance,
    }


class _Form:
    """A Minlp in SCIP's terms. Atoms are written into their rows, where SCIP can see structure."""

    def __init__(self, minlp: Minlp) -> None:
        self.minlp = minlp
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        atoms = {atom.column: atom for atom in minlp.atoms}
        row, column, value = minlp.entries
        switched = set(column[minlp.switch[row] != ALWAYS].tolist())  # these rows must be linear
        self.variables = {
            j: self._variable(minlp.lower[j], minlp.upper[j], minlp.whole[j])
            for j in range(len(minlp.lower))
            if j not in atoms or j in switched
        }
        self._terms = dict(self.variables)
        self._nonlinear = atoms.keys() - switched
        self._helpers: list[tuple[Any, Affine]] = []
        for j, atom in atoms.items():
            if j in switched:
                scip.addCons(self.variables[j] - self._formula(atom) == 0)
            else:
                self._terms[j] = self._formula(atom)
        pairs = list(zip(column.tolist(), value.tolist(), strict=True))
        starts = np.searchsorted(row, np.arange(len(minlp.switch) + 1)).tolist()
        self._slacks: list[tuple[Any, Affine]] = []
        for i, switch in enumerate(minlp.switch.tolist()):
            body = Affine(0.0, tuple(pairs[starts[i] : starts[i + 1]]))
            self._add_row(body, minlp.row_lower[i], minlp.row_upper[i], switch)
        self._set_objective()

    def _variable(self, lower: float, upper: float, whole: bool = False) -> Any:
        kind = ("B" if lower >= 0 and upper <= 1 else "I") if whole else "C"
        return self.scip.addVar(lb=_finite(lower), ub=_finite(upper), vtype=kind)

    def _sum(self, part: Affine) -> Any:
        total = pyscipopt.quicksum(a * self._terms[j] for j, a in part.terms)
        return total + part.constant if part.constant else total

    def _formula(self, atom: Atom) -> Any:
        operation, args = atom.operation, [self._sum(arg) for arg in atom.args]
        # A polynomial of high degree is not multiplied out, which would hide its form and range.
        plain = all(j in self.variables for arg in atom.args for j, _ in arg.terms)
        short = plain and all(len(arg.terms) <= _SHORT for arg in atom.args)
        first = buildGenExprObj(args[0])
        if operation is ops.PRODUCT:
            return (args[0] if short else first) * args[1]
        if isinstance(operation, ops.Power):
            return first**operation.exponent
        if operation is ops.NORM:
            return pyscipopt.sqrt(pyscipopt.quicksum(buildGenExprObj(arg) ** 2 for arg in args))
        if operation is ops.VARIABLE_POWER:
            return pyscipopt.exp(args[1] * pyscipopt.log(first))
        if operation.name == "tan":
            return pyscipopt.sin(first) / pyscipopt.cos(first)
        if operation.name == "tanh":  # in a form whose powers are at most 1
            size = abs(first)
            rising, falling = pyscipopt.exp(first - size), pyscipopt.exp(-first - size)
            return (rising - falling) / (1 + pyscipopt.exp(-2 * size))
        return _FUNCTIONS[operation.name](first)

    def _add_row(self, body: Affine, lower: float, upper: float, switch: int) -> None:
        scip = self.scip
        if switch == ALWAYS:
            if _finite(lower) is not None or _finite(upper) is not None:
                scip.addCons(pyscipopt.ExprCons(self._sum(body), _finite(lower), _finite(upper)))
            return
        for sign, limit in ((1, upper), (-1, -lower)):
            if limit < ENDLESS:
                excess = Affine(-limit, tuple((j, sign * a) for j, a in body.terms))
                row = scip.addConsIndicator(self._sum(excess) <= 0, self.variables[switch])
                self._slacks.append((scip.getSlackVarIndicator(row), excess))

    def _set_objective(self) -> None:
        minlp = self.minlp
        priced = np.flatnonzero(minlp.prices)
        prices = minlp.prices[priced]
        least = np.minimum(prices * minlp.lower[priced], prices * minlp.upper[priced]).sum()
        terms = tuple(zip(priced.tolist(), prices.tolist(), strict=True))
        inner = tuple(term for term in terms if term[0] in self._nonlinear or not least > _FLOOR)
        objective = self._sum(Affine(0.0, tuple(sorted(set(terms) - set(inner)))))
        if inner:
            level = self._variable(-inf if least > _FLOOR else _FLOOR, inf)
            self._helpers.append((level, Affine(0.0, inner)))
            self.scip.addCons(self._sum(Affine(0.0, inner)) - level <= 0)
            objective += level
        self.scip.setObjective(objective)

    def solution(self, point: Floats, heuristic: Any = None) -> Any:
        """Return SCIP's solution for a value of every column."""
        scip, values = self.scip, point.tolist()
        solution = scip.createOrigSol(heuristic)
        for j, variable in self.variables.items():
            scip.setSolVal(solution, variable, values[j])
        for variable, part in self._helpers:
            scip.setSolVal(solution, variable, part.at(values))
        for variable, part in self._slacks:
            scip.setSolVal(solution, variable, max(part.at(values), 0.0))
        return solution

    def best_point(self) -> Floats:
        """Return the best point. Most atoms have no value in it."""
        best, point = self.scip.getBestSol(), np.zeros(len(self.minlp.lower))
        point[list(self.variables)] = [
            self.scip.getSolVal(best, v) for v in self.variables.values()
        ]
        return point


def _finite(limit: float) -> float | None:
    return float(limit) if abs(limit) < ENDLESS else None


class _Watcher(pyscipopt.Eventhdlr):
    """Reports points and bounds, and counts the work."""

    def __init__(self, channel: Channel, form: _Form) -> None:
        self._channel, self._form = channel, form
        minlp = form.minlp
        self._size = len(minlp.row_lower) + len(minlp.lower) + 3 * len(minlp.atoms)
        self._pivots, self._told = 0, -inf
        self._idle = 0

    @property
    def stalled(self) -> bool:
        """Whether all that is left is a gap which its tolerances keep it from ever closing."""
        return self._idle > _STALL_EVENTS

    def eventinit(self) -> None:
        events = SCIP_EVENTTYPE
        for kind in (events.BESTSOLFOUND, events.LPEVENT, events.NODESOLVED, events.PRESOLVEROUND):
            self.model.catchEvent(kind, self)

    def eventexec(self, event: Any) -> None:
        scip, channel = self.model, self._channel
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            channel.report("point", self._form.best_point())
            return
        pivots = 0
        if event.getType() != SCIP_EVENTTYPE.PRESOLVEROUND:
            pivots = scip.getNLPIterations() - self._pivots
            self._pivots += pivots
            self._idle += scip.getGap() < _STALL_GAP
            if self._told + 1e-5 * abs(bound := _bound(scip)) < bound:
                self._told, self._idle = bound, 0
                channel.report("verdict", Verdict("running", bound, scip.getNTotalNodes()))
        if not channel.tick(200 + self._size + pivots * (20 + self._size / 30)) or self.stalled:
            scip.interruptSolve()


class _Hints(pyscipopt.Heur):
    """Hands SCIP the points that the search finds meanwhile."""

    def __init__(self, channel: Channel, form: _Form) -> None:
        self._channel, self._form = channel, form

    def heurexec(self, heurtiming: int, nodeinfeasible: bool) -> dict[str, Any]:
        hint = self._channel.take_hint()
        if hint is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        taken = self.model.trySol(self._form.solution(hint, self), printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTFIND}
