"""One oct2py call to the glue, whose tables are read while it runs."""

import contextlib
import json
import shutil
from collections.abc import Generator, Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from disyunta.bridge.locate import GLUE, own_library
from disyunta.bridge.overlay import Overlay as Overlay
from disyunta.bridge.session import Session, borrowed
from disyunta.bridge.spool import Tables, read_tables, write_tables
from disyunta.errors import EngineError

_ABANDON_SECONDS = 2.0
_HINT = ". If one generation really takes longer, give verify a larger --timeout"


class OctaveError(EngineError):
    """Octave code raised an error. Octave itself is well."""

    def __init__(self, message: str, identifier: str = "") -> None:
        super().__init__(message)
        self.identifier = identifier


def call(
    task: str,
    problem_code: str,
    options: Mapping[str, Any],
    *,
    patience: float,
    inputs: Iterable[Tables] = (),
    plan: str = "",
    overlay: Overlay | None = None,
) -> Generator[Tables, None, None]:
    """Yield what a ``task`` of glue/disyunta_bridge.m writes.

    Octave runs only a few tables ahead, so neither memory nor disk fills. It is stopped if it
    spends ``patience`` seconds on one generation.
    """
    with borrowed() as session:
        _prepare(session, overlay)
        job = session.folder / "job"
        try:
            job.mkdir()
            (job / "problem.m").write_text("1;\n" + problem_code)
            (job / "pulse").touch()
            for number, tables in enumerate(inputs, 1):
                write_tables(job / f"in{number}", tables)
            session.send({"arguments": [task, dict(options), plan]})
            yield from _outputs(session, job, patience)
        except GeneratorExit:
            # With its folder gone, the glue fails at its next table and Octave is free again.
            with contextlib.suppress(EngineError, OSError):
                job = job.rename(job.with_name("abandoned"))
                session.wait(_ABANDON_SECONDS)
            raise
        except OSError as error:
            raise EngineError(f"cannot exchange files with Octave: {error}") from None
        finally:
            shutil.rmtree(job, ignore_errors=True)


def octave_version(overlay: Overlay | None = None) -> str:
    """Return Octave's version, and leave it ready for calls with ``overlay``."""
    with borrowed() as session:
        _prepare(session, overlay)
        return json.loads((session.folder / "version").read_bytes())


def _prepare(session: Session, overlay: Overlay | None) -> None:
    paths = [own_library(), *(overlay.paths(session.folder) if overlay else []), GLUE]
    session.prepare(list(map(str, paths)), overlay.fingerprint if overlay else "")


def _outputs(session: Session, job: Path, patience: float) -> Generator[Tables, None, None]:
    pulse = job / "pulse"

    def progress() -> int:
        with contextlib.suppress(FileNotFoundError):
            return pulse.stat().st_size
        return 0

    for number in count(1):
        path = job / f"out{number}"
        session.wait(patience, until=path.exists, progress=progress, hint=_HINT)
        if not path.exists():
            break
        tables = read_tables(path)
        path.unlink()
        yield tables
    if (job / "error").exists():
        identifier, _, text = (job / "error").read_text("utf-8", "replace").partition("\n")
        raise OctaveError(f"Octave raised an error: {text.strip()}", identifier)
