"""One run, as a script. It takes its order in JSON, and works with the disyunta of any commit."""

import json
import os
import re
import runpy
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from math import inf
from pathlib import Path
from typing import Any

import psutil

import disyunta

Outcome = tuple[float, int, bool]
"""The objective times its sign, that sign, which is -1 for a maximum, and whether it is proven."""
_SLOWDOWN = 6  # the most by which other programs may stretch a run that is limited by CPU time


def _cpu_seconds() -> float:
    """Return the CPU time of this process and of its children, living or dead."""
    seconds = sum(os.times()[:4])
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def _interrupt_at(seconds: float) -> None:
    while (left := seconds - _cpu_seconds()) > 0.01:
        time.sleep(left)
    os.kill(os.getpid(), signal.SIGINT)


def _watch_parts(without: str | None, helpers: set[str]) -> None:
    """Keep a part from every scheduler, and note those that better a point or end the run."""
    from disyunta.solver.search.scheduler import Scheduler

    def watched(part: Any, incumbent: Any) -> Any:
        step, walk = part.step, getattr(part, "walk", None)

        def turn() -> None:
            before, name = (incumbent.best, walk and walk.record), type(part).__name__
            try:
                step()
            except Exception as stop:
                helpers.update([name] * (stop.args[:1] in [("proof",), ("target",)]))
                raise
            finally:
                helpers.update([name] * ((incumbent.best, walk and walk.record) != before))

        part.step = turn
        return part

    def begin(self: Any, parts: Iterable[Any], incumbent: Any, **keywords: Any) -> None:
        kept = [watched(part, incumbent) for part in parts if type(part).__name__ != without]
        if without == "Walks":  # the others are due only once some work has been done
            incumbent.budget.work += import_module("disyunta.solver.tuning").LATE_START
        usual(self, kept, incumbent, **keywords)

    usual = Scheduler.__init__
    Scheduler.__init__ = begin  # type: ignore[method-assign, assignment]


def _from_file(path: str) -> Callable[..., Outcome]:
    problem = disyunta.load(path)
    sign = -1 if re.search("^maximize =", Path(path).read_text("utf-8"), re.MULTILINE) else 1

    def solve(**options: Any) -> Outcome:
        result = disyunta.solve(problem, **options)
        cost = sign * result.objective if result.feasible and result.objective is not None else inf
        return cost, sign, result.status == "optimal"

    return solve


def _from_pyomo(path: str) -> Callable[..., Outcome]:
    import pyomo.environ as pyo

    import_module("disyunta.pyomo")
    model = runpy.run_path(path)["build"]()

    def solve(**options: Any) -> Outcome:
        results = pyo.SolverFactory("disyunta").solve(model, **options)
        proven, ends = str(results.solver.termination_condition) == "optimal", results.problem[0]
        if ends.sense == pyo.maximize:
            return -ends.lower_bound, -1, proven
        return ends.upper_bound, 1, proven

    return solve


def main(path: str, seconds: float, by_cpu: bool, without: str | None, **options: Any) -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    helpers: set[str] = set()
    with suppress(ImportError):  # an old commit has no scheduler
        _watch_parts(without, helpers)
    solve = (_from_pyomo if path.endswith(".py") else _from_file)(path)
    clock = _cpu_seconds if by_cpu else time.perf_counter
    began, latest = clock(), time.perf_counter() + 0.95 * _SLOWDOWN * seconds
    if by_cpu:
        threading.Thread(target=_interrupt_at, args=(began + seconds,), daemon=True).start()
    try:
        outcome = solve(time_limit=seconds * (_SLOWDOWN if by_cpu else 1), **options)
    except KeyboardInterrupt:  # before the search had begun
        outcome = inf, 1, False
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if by_cpu and time.perf_counter() > latest:
        sys.exit("the machine is too busy")
    print("\n" + json.dumps([*outcome, clock() - began, sorted(helpers)]))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
