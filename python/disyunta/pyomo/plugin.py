"""``solve`` behind Pyomo's solver interface."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from inspect import signature
from os import PathLike, fspath
from time import perf_counter
from typing import Any

from pyomo.opt import OptSolver

from disyunta.errors import EngineError, InputError
from disyunta.model.trees.logic import Contradiction
from disyunta.pyomo.checking import faults
from disyunta.pyomo.reading.reader import Translation, read
from disyunta.pyomo.results import attach, load, solver_results, standing
from disyunta.pyomo.thresholds import settle
from disyunta.solver.api import solve
from disyunta.solver.result import SolveResult
from disyunta.support import checks
from disyunta.support.garbage import in_bulk
from disyunta.support.version import __version__

_OPTIONS = tuple(signature(solve).parameters)[1:]
# Pyomo's solvers take these. They concern executables, problem files and duals; we have none.
_IDLE = frozenset((
    "available", "executable", "export_nonlinear_variables", "file_determinism", "io_options",
    "keepfiles", "output_fixed_variable_bounds", "save_results", "select", "solver_io",
    "skip_trivial_constraints", "suffixes", "symbolic_solver_labels", "validate", "warmstart_file",
))  # fmt: skip
# What Gurobi, CPLEX, HiGHS, CBC, GLPK, SCIP, GAMS and Pyomo's own interfaces call the relative gap.
_GAPS = frozenset((
    "mipgap", "mip_gap", "mip_rel_gap", "mip_tolerances_mipgap", "ratio", "ratiogap", "limits/gap",
    "optcr", "rel_gap", "relative_gap",
))  # fmt: skip
_CAPABILITIES = ("linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2")
_CHECK_SHARE = 0.5
"""The time that checking and loading an answer take, as a share of that to read the model."""
Path = str | PathLike[str]


class Solver(OptSolver):
    """Takes the options of ``disyunta.solve`` as keywords, or in ``options``."""

    def __init__(self, options: Mapping[str, Any] | str | None = None, **keywords: Any) -> None:
        super().__init__(type="disyunta")
        self.set_options(options or {})
        self.set_options({name: keywords[name] for name in keywords if name not in _IDLE})
        self._capabilities.update(dict.fromkeys(_CAPABILITIES, True))

    def warm_start_capable(self) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(
        self,
        model: Any,
        *,
        options: Mapping[str, Any] | str | None = None,
        options_string: str | None = None,
        **keywords: Any,
    ) -> Any:
        """Solve ``model`` and return Pyomo's SolverResults. Only a feasible point is loaded."""
        given = {}
        for each in (self.options, options, options_string, keywords):
            named = self._options_string_to_dict(each) if isinstance(each, str) else each or {}
            given.update({"gap" if str(k).lower() in _GAPS else k: v for k, v in named.items()})
        return _solve(model, **{name: given[name] for name in given if name not in _IDLE})


def _solve(
    source: Any,
    /,
    *,
    tee: bool = False,
    logfile: Path | None = None,
    solnfile: Path | None = None,
    report_timing: bool = False,
    load_solutions: bool = True,
    warmstart: bool = True,
    timelimit: float | None = None,
    **options: Any,
) -> Any:
    began = perf_counter()
    for name in options:
        checks.one_of("an option of disyunta", name, _OPTIONS)
    if timelimit not in (None, 0, math.inf):  # to Pyomo's solvers, these are no limit
        options["time_limit"] = timelimit
    with _log(tee, logfile) as log:
        translation = read(source)
        problem = translation.problem()
        if warmstart and any((start := translation.start()).values()):
            options.setdefault("start", start)
        reading = perf_counter() - began
        limit = options.get("time_limit")
        if limit is not None and checks.real("time_limit", limit) > 0:
            options["time_limit"] = max(limit - (1 + _CHECK_SHARE) * reading, limit / 10)
        if tee or logfile:
            options["callback"] = _logged(options.get("callback"), log)
        options.setdefault("progress", False)  # Pyomo's solvers are silent without tee
        try:
            result = solve(problem, **options)
        except Contradiction as error:
            result = _infeasible(error, options)
        results = solver_results(translation.model, result)
        values = _checked_values(source, translation, result) if result.feasible else None
        log(results.solver.message)
    if values is not None and load_solutions:
        load(source, values, result)
    if values is not None and (solnfile or not load_solutions):
        attach(results, source, values, result)
    results.solver.wallclock_time = perf_counter() - began
    if solnfile:
        with _opened("solnfile", solnfile) as file:
            results.write(ostream=file)
    if report_timing:
        print(f"{reading:12.2f} seconds required to read the model")
        print(f"{result.seconds:12.2f} seconds required for solver")
    return results


@in_bulk()
def _checked_values(source: Any, translation: Translation, result: SolveResult) -> Any:
    """Return a feasible answer as values of the Pyomo model, once they have passed there too."""
    assert result.objective is not None
    values = translation.values(result.x, result.selected)
    settle(values, translation.comparisons, set(result.selected.values()))
    if found := faults(source, values, result.objective, translation.magnitudes()):
        more = f", and {len(found) - 3} more" if len(found) > 3 else ""
        raise EngineError(
            f"the answer fails on the Pyomo model, so nothing was loaded: {'; '.join(found[:3])}"
            f"{more}. disyunta has misread the model; please report it"
        )
    return values


def _infeasible(error: Contradiction, options: Mapping[str, Any]) -> SolveResult:
    """To Pyomo, contradictory logic is an infeasible model and not a faulty one."""
    return SolveResult(
        status="infeasible",
        objective=None,
        x={},
        selected={},
        max_violation=math.inf,
        evaluations=0,
        seed=options.get("seed") or 0,
        seconds=0.0,
        method=options.get("method", "hybrid"),
        stopped="proof",
        violations=[str(error)],
    )


@contextmanager
def _log(tee: bool, logfile: Path | None) -> Iterator[Callable[[str], None]]:
    """Give a function that writes a line to the screen, to ``logfile``, to both or nowhere."""
    with ExitStack() as stack:
        files = [stack.enter_context(_opened("logfile", logfile))] if logfile else []

        def log(line: str) -> None:
            for file in [None] * bool(tee) + files:
                print(f"disyunta: {line}", file=file, flush=True)

        yield log


def _opened(option: str, path: Path) -> Any:
    try:
        return open(fspath(path), "w", encoding="utf-8")
    except (OSError, TypeError) as error:
        raise InputError(f"{option} cannot be written: {error}") from None


def _logged(callback: Any, log: Callable[[str], None]) -> Callable[[SolveResult], object]:
    def report(result: SolveResult) -> object:
        log(f"{result.seconds:7.2f} s  {standing(result)}")
        return callback and callback(result)

    return report
