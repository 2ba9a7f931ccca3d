"""SCIP on a Pyomo model that has no disjunctions left, through Pyomo's NL writer.

Pyomo's ``scip_direct`` collects SCIP's output in a pipe that no thread can empty while SCIP runs.
A talkative solve fills the pipe, and then never ends.
"""

import ctypes
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from pathlib import Path
from typing import Any

import pyscipopt
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.tee import redirect_fd
from pyomo.repn.plugins.nl_writer import NLWriter

from disyunta.solver.exact.limits import SOLVER_GAP, Outcome, Request

_ENDINGS = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible-or-unbounded",
    "primallimit": "target",
    "timelimit": "time-limit",
    "totalnodelimit": "node-limit",
    "userinterrupt": "interrupted",
}
# The METIS in PySCIPOpt's wheels corrupts the heap on large models; order by QAMD instead.
_IPOPT_OPTIONS = "mumps_pivot_order 6\n"
_COLUMN = re.compile(r"[xbi](\d+)")  # how SCIP names the variables of an NL file


def run(block: Any, request: Request) -> Outcome:
    """Solve ``block``, silently. SCIP itself catches Ctrl-C."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    failure = None
    with _silence(), tempfile.TemporaryDirectory(prefix="disyunta-") as folder:
        try:
            columns = _read(scip, block, request, Path(folder))
        except InfeasibleConstraintException:
            return Outcome("infeasible")
        except OSError as error:
            return Outcome(f"failed: {error}")
        if start := [(columns[var], value) for var, value in request.start if var in columns]:
            solution = scip.createPartialSol()
            for column, value in start:
                scip.setSolVal(solution, column, value)
            scip.addSol(solution)
        request.clock.check()
        scip.setParams(_parameters(request))
        (ipopt_options := Path(folder, "ipopt.opt")).write_text(_IPOPT_OPTIONS)
        scip.setParam("nlpi/ipopt/optfile", str(ipopt_options))
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing narrower
            failure = f"failed: {error}"

    point = None
    if scip.getNSols():
        best = scip.getBestSol()
        point = ComponentMap((var, best[column]) for var, column in columns.items())
    if failure:
        return Outcome(failure, point)
    status, bound = scip.getStatus(), scip.getDualbound()
    ending = _ENDINGS.get(status, f"failed: SCIP says {status!r}")
    return Outcome(ending, point, bound if abs(bound) < 1e19 else None, scip.getNTotalNodes())


def _read(scip: Any, block: Any, request: Request, folder: Path) -> Any:
    """Load ``block``, and return SCIP's variable for each of Pyomo's."""
    with open(folder / "model.nl", "w", newline="") as file:
        written = NLWriter().write(
            block, file, linear_presolve=False, export_defined_variables=False
        )
    request.clock.check()
    scip.readProblem(file.name)
    matches = [(_COLUMN.fullmatch(column.name), column) for column in scip.getVars()]
    return ComponentMap((written.variables[int(m[1])], column) for m, column in matches if m)


def _parameters(request: Request) -> dict[str, object]:
    parameters = {
        "display/verblevel": 0,
        # Dual reductions set x to 0 in log(x) <= y, and then "prove" that there is no point.
        "misc/allowstrongdualreds": False,
        "misc/allowweakdualreds": False,
        "presolving/maxrounds": None if request.presolve else 0,
        "heuristics/completesol/maxnodes": 50,  # a start must not use up the time for the bound
        "randomization/randomseedshift": request.seed % 2**30,
        "limits/gap": SOLVER_GAP,
        "limits/absgap": SOLVER_GAP,
        "limits/time": min(max(request.clock.left, 0.0), 1e20),
        "limits/primal": request.target,
        "limits/totalnodes": request.most_nodes,
        "numerics/feastol": 1e-9 if request.strict else None,
    }
    return {name: value for name, value in parameters.items() if value is not None}


@contextmanager
def _silence() -> Iterator[None]:
    """Discard what SCIP, SoPlex and Ipopt print past SCIP's own switch."""
    _flush()
    with ExitStack() as stack:
        if sys.stderr and sys.stderr.isatty():  # a progress line may still reach the terminal
            stack.enter_context(redirect_stderr(stack.enter_context(open(os.dup(2), "w"))))
        for descriptor in (1, 2):
            stack.enter_context(redirect_fd(descriptor, synchronize=False))
        stack.callback(_flush)
        yield


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)
