"""``disyunta.verify`` and ``disyunta.assert_identical``."""

import os
import platform
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from disyunta.bridge.calls import octave_version
from disyunta.engines.run import ENGINES
from disyunta.errors import EngineError, InputError
from disyunta.support import checks
from disyunta.support.version import __version__
from disyunta_crossval.common.verdicts import UNCHECKED
from disyunta_crossval.verify.cases.grid import FUNCTIONS, Case, Problems, check_edges, grid
from disyunta_crossval.verify.cases.picking import pick
from disyunta_crossval.verify.checks.case import check_case
from disyunta_crossval.verify.checks.coverage import Coverage
from disyunta_crossval.verify.checks.distribution import FALSE_ALARM_RATE, check_distributions
from disyunta_crossval.verify.checks.ledger import NO_EDGES, Ledger
from disyunta_crossval.verify.checks.tolerance import Ulps, shortest, tolerances
from disyunta_crossval.verify.report import CaseReport, Report
from disyunta_crossval.verify.sides.engines import Guide, OctaveSide, PythonSide, Side, Sides
from disyunta_crossval.verify.user.notes import never_called, stood_in
from disyunta_crossval.verify.user.port import Port, PythonStages
from disyunta_crossval.verify.user.reference import OctaveStages, own_files, read_reference

if TYPE_CHECKING:
    from disyunta_crossval.verify.sides.trace import Trace

PathLike = str | os.PathLike[str]
_Item = TypeVar("_Item")


def verify(
    problem: Problems = None,
    *,
    seeds: int | None = None,
    edges: bool | str = True,
    reference: PathLike | None = None,
    port: Port | None = None,
    ulps: Ulps = 0,
    distribution: bool = False,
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
    many seeds to run. With no problem, small cases that reach every rule of the definition follow:
    ``edges=False`` leaves them out, and the name of one runs that alone.

    ``reference`` is a folder whose ``+disyunta/STAGE.m`` files replace ours in Octave, and ``port``
    a folder of ``STAGE.py`` files, or a dict of functions, that replace ours in Python. ``ulps`` is
    a tolerance for values, never for choices: a number, or a dict with one for some stages.
    ``distribution`` tests the random stages statistically, with one seed unless told.

    ``record`` saves a trace of ``engine`` (Octave by default) if the engines agree; ``against``
    checks ``engine`` (Python by default) on the cases of one. ``timeout`` is the seconds that
    Octave may spend on one generation, and a Python stage of yours on one call.

    >>> verify("example-1", seed=1, generations=5).identical
    True
    """
    allowed = tolerances(ulps)
    check_edges(edges, problem)
    if timeout is not None:
        checks.timeout(timeout)
    paths = {"reference": reference, "port": port, "record": record, "against": against}
    engine = _checked_engine(engine, paths, distribution)
    flags = {
        "against": against and os.path.abspath(against),
        "engine": against and engine,
        "reference": reference and os.path.abspath(reference),
        "port": FUNCTIONS if isinstance(port, Mapping) else port and os.path.abspath(port),
        "ulps": shortest(allowed),
        "distribution": bool(distribution),
    }
    trace = recorder = None
    if against is not None:
        from disyunta_crossval.verify.sides.trace import Trace

        trace = Trace(against)
        cases = pick(trace.cases, problem, seeds, options, edges)
    else:
        count = 1 if distribution and seeds is None else seeds
        cases = dict(enumerate(grid(problem, count, options, edges)))
    setup = _Setup(
        trace,
        engine if trace else "octave",
        None if reference is None else read_reference(reference),
        None if port is None else PythonStages(port, timeout),
        timeout,
    )
    for case in {id(case.model): case for case in cases.values()}.values():
        setup.checked(case)  # refuses bad input before any work is done
    if record is not None:
        from disyunta_crossval.verify.sides.trace import Recorder

        recorder = Recorder(record, [case for case in cases.values() if _fits_a_trace(case)])
    versions = setup.versions()

    keep = (lambda both: recorder.add(both[engine])) if recorder else None
    reports: list[CaseReport] = []
    notes = [note for stages in setup.yours.values() for note in stages.notes]
    called: set[tuple[str, str]] = set()
    stand_ins: set[tuple[str, str]] = set()
    yours = {side: stages.files for side, stages in setup.yours.items()}
    coverage = Coverage({name for files in yours.values() for name in files})
    for index, case in _with_bar(cases.items(), progress):
        sides = setup.sides(index, case)
        ledger = Ledger(case, sides, allowed, flags, coverage)
        try:
            if distribution:
                reports.append(check_distributions(sides, ledger, FALSE_ALARM_RATE / len(cases)))
            else:
                reports.append(check_case(sides, ledger, keep if _fits_a_trace(case) else None))
        except EngineError as error:
            if not case.edge:
                raise
            cause = f"{error}\nThat was in the edge case {case.edge.name}"
            if not any(each.differences for each in reports):
                raise EngineError(f"{cause}; {NO_EDGES}") from error
            notes.append(f"the later edge cases were not run. {cause}")
            break
        notes += ledger.notes
        called |= ledger.called
        stand_ins |= ledger.stand_ins
        if reports[-1].differences or reports[-1].stages["result"] == UNCHECKED:
            keep = None
    if not any(case.differences for case in reports):
        notes += never_called(yours, called)
    notes += stood_in(stand_ins)
    counts = {(c.side, c.stage): c for case in reports[::-1] for c in case.draw_counts}
    notes += map(str, counts.values())

    if recorder and keep:
        recorder.save(engine, versions)
    elif recorder:
        notes.append(f"{record} was not written, since the engines differ")
    ours = own_files() if setup.engine == "octave" else {}
    return Report(
        sides=("trace" if trace else "python", setup.engine),
        ulps=max(allowed.values(), default=0),
        tolerances=allowed,
        false_alarm_rate=FALSE_ALARM_RATE if distribution else None,
        cases=reports,
        served_by=ours | yours.get("python", {}) | yours.get("octave", {}),
        yours=yours,
        versions=versions,
        notes=list(dict.fromkeys(notes)),
        unreached=coverage.unreached(),
    )


def assert_identical(problem: Problems = None, **arguments: Any) -> Report:
    """``verify``, for a test suite: raise AssertionError with the first difference, if any."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    if arguments.get("distribution"):
        raise InputError("a test of distributions never shows identity; assert verify(…).passed")
    report = verify(problem, **arguments)
    if not report.passed:
        raise AssertionError(str(report))
    for note in report.notes:
        warnings.warn(note, stacklevel=2)
    return report


class _Setup(NamedTuple):
    """What is compared: ``engine`` with a trace, or else with Python."""

    trace: "Trace | None"
    engine: str
    reference: OctaveStages | None
    port: PythonStages | None
    timeout: float | None

    @property
    def yours(self) -> dict[str, PythonStages | OctaveStages]:
        given = (("python", self.port), ("octave", self.reference))
        return {side: stages for side, stages in given if stages}

    def checked(self, case: Case) -> Side:
        if self.engine == "octave":
            return OctaveSide(case, self.reference, self.timeout)
        return PythonSide(case, self.port)

    def sides(self, index: int, case: Case) -> Sides:
        guide: Guide = self.trace.run(index) if self.trace else PythonSide(case)
        first = PythonSide(case, self.port) if self.port and not self.trace else guide
        return Sides(first, self.checked(case), guide)

    def versions(self) -> dict[str, str]:
        versions = {"disyunta": __version__, "python": platform.python_version()}
        versions |= {"numpy": np.__version__, "system": platform.platform()}
        if self.engine == "octave":
            versions["octave"] = octave_version(self.reference.overlay if self.reference else None)
        recorded = self.trace.versions if self.trace else {}
        return versions | {f"trace {name}": version for name, version in recorded.items()}


def _checked_engine(engine: str | None, paths: Mapping[str, object], distribution: bool) -> str:
    """Return the engine that is recorded or checked, refusing arguments that do not go together."""
    given = {name for name, path in paths.items() if path is not None}
    for name in given:
        if name == "port" and isinstance(paths[name], Mapping):
            continue
        if not isinstance(paths[name], str | os.PathLike) or paths[name] == "":
            also = " or a dict of functions by stage" * (name == "port")
            raise InputError(f"{name} must be a path{also}, not {paths[name]!r}")
    if given >= {"record", "against"}:
        raise InputError("record and against do not go together; give one")
    if distribution and given & {"record", "against"}:
        raise InputError("distribution calls both engines afresh, so it does not go with a trace")
    if given >= {"against", "reference", "port"}:
        raise InputError("a trace checks one engine; give reference or port, or leave out against")
    if engine is None:
        return "python" if "against" in given and "reference" not in given else "octave"
    checks.one_of("engine", engine, ENGINES)
    if not given & {"record", "against"}:
        raise InputError("verify runs both engines; engine goes only with record or against")
    if engine == "python" and given >= {"against", "reference"}:
        raise InputError("a reference is Octave code, so the engine to check must be octave")
    if engine == "octave" and given >= {"against", "port"}:
        raise InputError("a port is Python code, so the engine to check must be python")
    return engine


def _fits_a_trace(case: Case) -> bool:
    """A trace holds runs, and has no place for crafted inputs."""
    return not (case.edge and case.edge.crafted)


def _with_bar(items: Iterable[_Item], progress: bool) -> Iterable[_Item]:
    if not progress:
        return items
    from tqdm import tqdm

    return tqdm(items, unit="case", leave=False)
