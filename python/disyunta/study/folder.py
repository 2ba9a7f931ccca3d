"""A study's folder: claimed by one process, only ever appended to, and read back to resume."""

import codecs
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from disyunta.errors import InputError
from disyunta.study.batch import Outcome
from disyunta.study.manifest import difference, manifest_text, read_manifest
from disyunta.study.plan import Study
from disyunta.study.recording import Curve
from disyunta.study.rows import Layout, Row
from disyunta.support.storage import write_file

MANIFEST, RUNS, CURVES, REPORT = "study.json", "runs.csv", "curves.jsonl", "report.html"
_LOCK = ".study.lock"


class Folder:
    """``rows`` and ``curves`` hold the finished runs, by number, once the folder is claimed."""

    def __init__(self, path: str | os.PathLike[str], study: Study) -> None:
        self.path = Path(path)
        self.study = study
        self.rows: dict[int, Row] = {}
        self.curves: dict[int, Curve] = {}
        self._layout = Layout(study)

    def holds_study(self) -> bool:
        """Whether the study has begun here. Refuses a folder that it cannot use; writes nothing."""
        with self._plain_errors():
            if (self.path / MANIFEST).exists():
                if how := difference(read_manifest(self.path / MANIFEST), self.study):
                    raise InputError(
                        f"{self.path} holds another study: {how}; choose another --out"
                    )
                return True
            if self.path.exists() and not self.path.is_dir():
                raise InputError(f"{self.path} is a file, not a folder; choose another --out")
            for name in (MANIFEST, RUNS, CURVES, REPORT):
                if os.path.lexists(self.path / name):
                    raise InputError(
                        f"{self.path} holds no study, but has a {name} that a study would"
                        " overwrite; move it, or choose another --out"
                    )
            return False

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder's lock, having begun the study or read what is done of it."""
        with self._plain_errors():
            self.path.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.path / _LOCK, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            with self._plain_errors():
                if not _take(lock):
                    raise InputError(f"a study is running in {self.path} right now; wait for it")
                if not self.holds_study():
                    write_file(self.path / MANIFEST, manifest_text(self.study))
                self._read_rows()
                self._read_curves()
            yield
        finally:
            os.close(lock)

    def add(self, outcomes: Sequence[Outcome]) -> None:
        """Store finished runs. A run is done once its row is, so its curve goes first."""
        curves = {each.number: each.curve for each in outcomes if each.curve}
        lines = [self._layout.line(each) for each in outcomes]
        self._append(CURVES, [json.dumps({"run": n, "best": c}) + "\n" for n, c in curves.items()])
        self._append(RUNS, lines)
        self.curves.update(curves)
        self.rows.update(map(self._layout.parse, lines))

    def _append(self, name: str, lines: list[str]) -> None:
        with self._plain_errors(), open(self.path / name, "ab") as stream:
            stream.write("".join(lines).encode())

    def _read_rows(self) -> None:
        path, header = self.path / RUNS, self._layout.header.encode()
        lines, unfinished = _split(path)
        if not lines and (codecs.BOM_UTF8 + header).startswith(unfinished):
            write_file(path, codecs.BOM_UTF8 + header)  # the mark tells spreadsheets the encoding
            return
        if not lines or lines[0].removeprefix(codecs.BOM_UTF8).rstrip(b"\r") != header[:-1]:
            raise _damaged(path, 1, "it is not this study's header")
        for place, line in enumerate(lines[1:], 2):
            try:
                number, row = self._layout.parse(line.decode())
            except ValueError as error:
                raise _damaged(path, place, str(error)) from None
            if number in self.rows:
                raise _damaged(path, place, f"it repeats run {number}")
            self.rows[number] = row
        _drop(path, unfinished)

    def _read_curves(self) -> None:
        lines, unfinished = _split(self.path / CURVES)
        for line in lines:
            # Curves are only drawn and timed, so a damaged one is left out rather than refused.
            with suppress(ValueError, LookupError, TypeError):
                entry = json.loads(line)
                if entry["run"] in self.rows and entry["best"]:
                    steps = [(int(g), z if z is None else float(z)) for g, z in entry["best"]]
                    self.curves[entry["run"]] = steps
        _drop(self.path / CURVES, unfinished)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = error.filename or self.path
            raise InputError(f"cannot use {place}: {error.strerror}") from None


def _split(path: Path) -> tuple[list[bytes], bytes]:
    """Return a file's whole lines, and what an interruption left after them."""
    *lines, unfinished = (path.read_bytes() if path.exists() else b"").split(b"\n")
    return lines, unfinished


def _drop(path: Path, unfinished: bytes) -> None:
    if unfinished:
        os.truncate(path, path.stat().st_size - len(unfinished))


def _damaged(path: Path, line: int, why: str) -> InputError:
    mend = "move the file away" if line == 1 else "delete that line"
    return InputError(
        f"{path} is damaged at line {line}: {why}. It was left as it is; restore it, or {mend}"
        " to run again what is missing"
    )


def _take(descriptor: int) -> bool:
    """Lock an open file without waiting. The system frees the lock however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
