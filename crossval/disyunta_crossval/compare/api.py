"""``disyunta.compare`` and ``disyunta.assert_same``."""

import os
import platform
import tempfile
import time
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from disyunta.bridge.session import closing_on_sigterm
from disyunta.errors import DisyuntaError, EngineError, InputError
from disyunta.support import checks
from disyunta.support.storage import check_writable
from disyunta.support.version import __version__
from disyunta_crossval.compare import recording
from disyunta_crossval.compare.arguments import Arguments, read_arguments
from disyunta_crossval.compare.findings import Findings, spot_text
from disyunta_crossval.compare.matching.agreement import Tolerance
from disyunta_crossval.compare.matching.causes import DRAWS
from disyunta_crossval.compare.matching.judge import Judge
from disyunta_crossval.compare.matching.pairing import OCTAVE, PYTHON, Pairing
from disyunta_crossval.compare.matching.results import compare_results
from disyunta_crossval.compare.matching.walk import Walk
from disyunta_crossval.compare.octave import side as octave_side
from disyunta_crossval.compare.octave.side import OctaveRun, run_octave
from disyunta_crossval.compare.octave.values import decoded
from disyunta_crossval.compare.python import side as python_side
from disyunta_crossval.compare.python.child import Ending
from disyunta_crossval.compare.python.side import PythonProgram, PythonRun
from disyunta_crossval.compare.report import Comparison
from disyunta_crossval.compare.runs.events import Failure, read_events
from disyunta_crossval.compare.runs.outline import PARAMETER, Outline

PathLike = str | os.PathLike[str]
TIMEOUT = 60.0
_LEAST_GRACE = 3.0
"""After a difference, Python has as long to end as Octave's run took, and at least this."""


def compare(
    octave_file: PathLike | None,
    python_file: PathLike,
    args: Arguments = (),
    *,
    function: str | None = None,
    pair: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    ulps: int = 0,
    rtol: float = 0.0,
    atol: float = 0.0,
    path: Iterable[PathLike] = (),
    seed: int = 1,
    timeout: float = TIMEOUT,
    record: PathLike | None = None,
    against: PathLike | None = None,
) -> Comparison:
    """Run an Octave program and its Python translation, and find the first value that differs.

    ``args`` is a tuple, a dict by name, or a MAT file. ``function`` is the Python function to call,
    if not the one with the file's name. ``pair`` maps Octave's names of variables and functions to
    Python's, and ``ignore`` lists some to leave out. Two numbers agree if they are at most ``ulps``
    apart, or ``atol + rtol * abs(octave)``. ``path`` lists further folders of the user's code.

    ``seed`` starts Octave's generators, and ``timeout`` is the seconds that each program may take.
    ``record`` saves the Octave side, and ``against`` takes it from such a file, with no Octave.
    """
    started = time.perf_counter()
    tolerance = Tolerance(
        checks.whole("ulps", ulps, 0), checks.real("rtol", rtol, 0), checks.real("atol", atol, 0)
    )
    seed = checks.whole("seed", seed, 0, checks.MAX_SEED)
    checks.timeout(timeout)
    if record is not None and against is not None:
        raise InputError("record and against do not go together; give one")
    folders = [_found(each, "") for each in _listed(path)]
    python_main = _found(python_file, ".py")
    if record is not None:
        check_writable(record)
        if Path(record).suffix in (".m", ".py"):
            raise InputError(
                f"the recording {record} could replace a program; give it another name"
            )
    folder = tempfile.TemporaryDirectory(prefix="disyunta-", ignore_cleanup_errors=True)
    with closing_on_sigterm(folder.cleanup), folder as name:
        scratch = Path(name).resolve()
        recorded = None if against is None else recording.load(against, scratch)
        if recorded:
            outline = recorded.run.outline
            if octave_file is not None:
                _check_unchanged(recorded, _found(octave_file, ".m"))
        else:
            outline, changed = octave_side.read_program(_found(octave_file, ".m"), folders)
        entry = outline.functions[outline.entry]
        arguments = read_arguments(args, octave_side.parameters(outline), entry.is_script)
        called = "" if entry.is_script else entry.name
        program = python_side.read_program(python_main, folders, function, called)
        pairing = Pairing(
            (outline, program.outline), dict(pair or {}), set(_listed(ignore)), program.clocks
        )
        if recorded:
            if not arguments and recorded.arguments is None:
                raise InputError(f"{against} could not hold the arguments; give them again")
            run, arguments = recorded.run, arguments or recorded.arguments or []
        else:
            run = run_octave(outline, changed, folders, arguments, seed, timeout, scratch)
        if record is not None and not run.failure:
            recording.save(record, run, arguments)
        wanted = {
            number
            for number, place in pairing.places[PYTHON].items()
            if not place.variable or place.variable.is_shared or place.site.kind == PARAMETER
        }
        judge = Judge(pairing, tolerance, program.indices, program.blanks)
        with (
            open(scratch / "events", "rb") as events,
            PythonRun(program, wanted, arguments, scratch / "draws", timeout, scratch) as python,
        ):
            walk = Walk(judge, read_events(events), python.events)
            is_whole = walk.run(bool(run.failure), python.renew)
            grace = 0.01 if run.failure else max(_LEAST_GRACE, run.seconds)
            ending = python.finish(grace)
            return _conclude(walk, is_whole, run, program, ending, started)


def assert_same(
    octave_file: PathLike | None, python_file: PathLike, args: Arguments = (), **options: Any
) -> Comparison:
    """``compare``, for a test suite: raise AssertionError with the first difference, if any."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    report = compare(octave_file, python_file, args, **options)
    if not report.passed:
        raise AssertionError(str(report))
    for note in report.notes:
        warnings.warn(note, stacklevel=2)
    return report


def _conclude(
    walk: Walk,
    is_whole: bool,
    run: OctaveRun,
    program: PythonProgram,
    ending: Ending,
    started: float,
) -> Comparison:
    """Compare the programs' results, and make the report or raise what kept it from a verdict."""
    judge, main, entry = walk.judge, walk.frames[0], run.outline.functions[run.outline.entry]
    error: DisyuntaError | None = None
    outcome = ""
    if run.failure:
        error = _error("Octave", run.outline, run.failure)
    elif ending.failure:
        error = _error("Python", program.outline, ending.failure, is_limit=not judge.difference)
        if not judge.difference:
            walk.blame_crash(ending.failure)
    elif not (is_whole or judge.difference):
        error = EngineError(f"the Octave run's record is cut short; is {run.folder.parent} full?")
    elif entry.outputs and program.function:
        values = decoded(data) if (data := walk.readers[OCTAVE].ending().data) else []
        at = walk.readers[PYTHON].left
        found = compare_results(judge, main, program.function, values, ending.value, at)
        if judge.difference and not found and judge.difference.gap.kind != DRAWS:
            outcome = "what the two return agrees all the same"
        judge.difference = judge.difference or found
    elif is_whole:
        judge.settle_script(main)
    if error and not judge.difference:
        raise error
    findings = Findings(walk, is_whole)
    variables = list(findings.variables())
    if not judge.difference and not any(tally.computed for tally in judge.tallies.values()):
        raise InputError(
            "nothing was compared: the two return nothing and share no variable that they compute;"
            " pair their names with --pair OCTAVE=PYTHON, or name a function with --function"
        )
    notes = [*run.outline.notes, *program.outline.notes]
    notes += () if judge.difference else findings.notes()
    if entry.outputs and not program.function:
        notes.append(
            f"Python has no function {entry.name}, so it ran as a script, and Octave's results were"
            " compared only with variables of their names; --function names another"
        )
    if ending.has_refilled:
        notes.append(
            "Python's random matrices were given Octave's cell for cell; on its own, NumPy fills"
            " them by row and Octave by column"
        )
    versions = {"disyunta": __version__, "python": platform.python_version()}
    return Comparison(
        files={"octave": run.outline.files[0], "python": program.outline.files[0]},
        function=entry.name,
        first_difference=findings.difference(judge.difference, outcome)
        if judge.difference
        else None,
        error=str(error) if error else None,
        compared=[each for each in variables if each.compared],
        not_compared=[each for each in variables if not each.compared],
        indices=findings.indices(),
        stood_in=ending.served,
        tolerance=judge.tolerance._asdict(),
        largest_ulps=findings.largest_ulps(),
        notes=notes,
        versions=versions | {"numpy": np.__version__, "octave": run.version},
        seconds=time.perf_counter() - started,
    )


def _check_unchanged(recorded: recording.Recording, main: Path) -> None:
    if changed := recorded.changed_files(main):
        raise InputError(
            f"the recording is not of today's {', '.join(changed)}; record again, or leave out the"
            " Octave file to check against the old run"
        )


def _error(side: str, outline: Outline, failure: Failure, is_limit: bool = True) -> DisyuntaError:
    places = (
        f"\n  in {spot_text(outline, spot)}   {outline.line(*spot).text}".rstrip()
        for spot in failure.places[:4]
    )
    advice = "; if it needs longer, give a larger --timeout" * (failure.is_timeout and is_limit)
    text = f"the {side} program {failure.cause}{advice}{''.join(places)}"
    return InputError(text) if failure.is_syntax else EngineError(text)


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _found(given: object, suffix: str) -> Path:
    """Return the real path of a file with this suffix or, with none, of a folder."""
    what = {".m": "the Octave file", ".py": "the Python file", "": "a folder of path"}[suffix]
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{what} must be a path, not {given!r:.60}")
    path = Path(given)
    if not (path.is_file() if suffix else path.is_dir()):
        raise InputError(
            f"{what}, {path}, does not exist or is no {'file' if suffix else 'folder'}"
        )
    if suffix and path.suffix != suffix:
        raise InputError(f"{what} must end in {suffix}, and {path} does not; Octave's comes first")
    return path.resolve()
