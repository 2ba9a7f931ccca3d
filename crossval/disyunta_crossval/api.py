"""``disyunta.verify`` and ``disyunta.assert_identical``."""

import os
import platform
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from disyunta.bridge.calls import octave_version
from disyunta.engines.run import ENGINES
from disyunta.errors import InputError
from disyunta.model.problem import freeze
from disyunta.model.reading import as_problem
from disyunta.model.writing import problem_text
from disyunta.support import checks
from disyunta.support.version import __version__
from disyunta.thesis.options import settings
from disyunta_crossval.cases import Case, Problems, as_list, grid
from disyunta_crossval.check import check_case
from disyunta_crossval.reference import serving
from disyunta_crossval.report import Report
from disyunta_crossval.sides import Engine, Port, Reference

PathLike = str | os.PathLike[str]
_Item = TypeVar("_Item")


def verify(
    problem: Problems = None,
    *,
    seeds: int | None = None,
    reference: PathLike | None = None,
    ulps: int = 0,
    record: PathLike | None = None,
    against: PathLike | None = None,
    engine: str | None = None,
    timeout: float | None = None,
    progress: bool = False,
    **options: Any,
) -> Report:
    """Compare the Python and Octave engines in every stage of every generation.

    ``problem`` is one problem, a list, or None for the five of the thesis. ``options`` are those of
    ``run``. Unless they fix them, both survival rules are run with seeds 1 to 3; ``seeds`` is how
    many seeds to run. ``reference`` is a folder whose ``+disyunta/STAGE.m`` files replace ours, and
    ``ulps`` a tolerance for values, never for choices. ``record`` saves a trace of ``engine``
    (Octave by default) if the engines agree; ``against`` checks ``engine`` (Python by default) on
    the cases of one. ``timeout`` is the seconds that Octave may spend on one generation.

    >>> verify("example-1", seed=1, generations=5).identical
    True
    """
    ulps = checks.whole("ulps", 0 if ulps is None else ulps, 0)
    if timeout is not None and checks.real("timeout", timeout) <= 0:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    paths = {"reference": reference, "record": record, "against": against}
    engine = _checked_engine(engine, paths)
    flags = {
        "against": against and os.path.abspath(against),
        "engine": against and engine,
        "reference": reference and os.path.abspath(reference),
        "ulps": ulps,
    }
    trace = recorder = None
    if against is not None:
        from disyunta_crossval.trace import Trace

        trace = Trace(against)
        cases = _among(trace.cases, problem, seeds, options)
    else:
        cases = dict(enumerate(grid(problem, seeds, options)))
    uses_octave = engine == "octave" or trace is None
    served = serving(reference) if uses_octave else None

    def engine_for(case: Case) -> Engine:
        return Reference(case, served.overlay, timeout) if served else Port(case)

    for case in {id(case.model): case for case in cases.values()}.values():
        engine_for(case)  # refuses bad input before any work is done
    if record is not None:
        from disyunta_crossval.trace import Recorder

        recorder = Recorder(record, list(cases.values()))
    versions = {"disyunta": __version__, "python": platform.python_version()}
    versions |= {"numpy": np.__version__, "system": platform.platform()}
    if served:
        versions["octave"] = octave_version(served.overlay)

    keep = (lambda both: recorder.add(both[engine])) if recorder else None
    reports = []
    for index, case in _with_bar(cases.items(), progress):
        expected = trace.run(index) if trace else Port(case)
        reports.append(check_case(case, expected, engine_for(case), ulps, flags, keep))
        if reports[-1].differences:
            keep = None

    notes = list(served.notes) if served else []
    if trace:
        versions |= {f"trace {name}": version for name, version in trace.versions.items()}
    if recorder and keep:
        recorder.save(engine, versions)
    elif recorder:
        notes.append(f"{record} was not written, since the engines differ")
    return Report(
        sides=("trace", engine) if trace else ("python", "octave"),
        ulps=ulps,
        cases=reports,
        served_by=served.files if served else {},
        versions=versions,
        notes=notes,
    )


def assert_identical(problem: Problems = None, **arguments: Any) -> Report:
    """``verify``, for a test suite: raise AssertionError with the first difference, if any."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    report = verify(problem, **arguments)
    if not report.passed:
        raise AssertionError(str(report))
    return report


def _checked_engine(engine: str | None, paths: Mapping[str, object]) -> str:
    """Return the engine that is recorded or checked, refusing arguments that do not go together."""
    given = {name for name, path in paths.items() if path is not None}
    for name in given:
        if not isinstance(paths[name], str | os.PathLike) or paths[name] == "":
            raise InputError(f"{name} must be a path, not {paths[name]!r}")
    if given >= {"record", "against"}:
        raise InputError("record and against do not go together; give one")
    if engine is None:
        return "python" if given == {"against"} else "octave"
    checks.one_of("engine", engine, ENGINES)
    if not given & {"record", "against"}:
        raise InputError("verify runs both engines; engine goes only with record or against")
    if engine == "python" and given >= {"against", "reference"}:
        raise InputError("a reference is Octave code, so the engine to check must be octave")
    return engine


def _among(
    cases: list[Case], problems: Problems, seeds: int | None, given: Mapping[str, Any]
) -> dict[int, Case]:
    """Return the cases of a trace that have the given problems and options, by their place."""
    if seeds is not None:
        raise InputError("a trace fixes its own seeds; pick one of them with seed")
    checked = settings(given)._asdict()
    wanted = {name: checked[name] for name, value in given.items() if value is not None}
    chosen = {
        index: case
        for index, case in enumerate(cases)
        if wanted.items() <= case.options._asdict().items()
    }
    if texts := {problem_text(freeze(as_problem(each))) for each in as_list(problems)}:
        own = {index: problem_text(case.model) for index, case in chosen.items()}
        chosen = {index: case for index, case in chosen.items() if own[index] in texts}
        if not texts <= set(own.values()):
            chosen = {}
    if not chosen:
        raise InputError(
            "the trace holds no case of that problem with those options; leave them out, since"
            " a trace holds its own"
        )
    return chosen


def _with_bar(items: Iterable[_Item], progress: bool) -> Iterable[_Item]:
    if not progress:
        return items
    from tqdm import tqdm

    return tqdm(items, unit="case", leave=False)
