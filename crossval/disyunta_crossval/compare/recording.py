"""Recordings of the Octave side: a ZIP file, with a version. docs/compare.md has the format."""

import hashlib
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from disyunta.errors import InputError
from disyunta.support.storage import drafted
from disyunta_crossval.compare.arguments import Argument
from disyunta_crossval.compare.octave.side import OctaveRun
from disyunta_crossval.compare.runs.outline import Outline

FORMAT, VERSION = "disyunta compare", 1
_STREAMS = ("events", "draws")


class Recording(NamedTuple):
    """``arguments`` are None if they were objects that a recording cannot hold."""

    run: OctaveRun
    arguments: list[Argument] | None
    digests: list[str]

    def changed_files(self, main: Path) -> list[str]:
        """Return the Octave files, around ``main``, that are not as they were recorded."""
        names = self.run.outline.files
        paths = [main, *(main.parent / name for name in names[1:])]
        pairs = zip(names, _digests(paths), self.digests, strict=True)
        return [name for name, now, then in pairs if now != then]


def save(path: str | os.PathLike[str], run: OctaveRun, arguments: Sequence[Argument]) -> None:
    files = run.outline.files
    try:
        stored = [[each.name, _stored(each.for_python)] for each in arguments]
    except TypeError:
        stored = None
    home = os.path.dirname(files[0])
    names = [Path(os.path.relpath(file, home)).as_posix() for file in files]
    about = {
        "format": FORMAT,
        "version": VERSION,
        "octave": run.version,
        "seconds": round(run.seconds, 2),
        "arguments": stored,
        "digests": _digests(map(Path, files)),
        "outline": asdict(run.outline) | {"files": names},
    }
    with drafted(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("about.json", json.dumps(about))
        for name in _STREAMS:
            archive.write(run.folder / name, name)


def load(path: str | os.PathLike[str], scratch: Path) -> Recording:
    """Unpack a recording into ``scratch``. The ZIP format's checksums find any damage."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read("about.json"))
            if about["format"] != FORMAT:
                raise KeyError("format")
            if about["version"] > VERSION:
                raise InputError(
                    f"{path} is a recording of format {about['version']}; this release reads up to"
                    f" {VERSION}, so install a later one"
                )
            for name in _STREAMS:
                with archive.open(name) as packed, open(scratch / name, "wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
        outline, stored = Outline.from_json(about["outline"]), about["arguments"]
        run = OctaveRun(outline, scratch, None, about["octave"], about["seconds"])
        arguments = stored and [Argument(name, None, _restored(value)) for name, value in stored]
        return Recording(run, arguments, about["digests"])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the recording {path}: {error.strerror}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        LookupError,
        TypeError,
        ValueError,
    ):
        raise InputError(f"{path} is damaged, or is no recording of disyunta compare") from None


def _digests(paths: Iterable[Path]) -> list[str]:
    contents = (path.read_bytes() if path.is_file() else b"" for path in paths)
    return [hashlib.sha256(each.replace(b"\r\n", b"\n")).hexdigest() for each in contents]


def _stored(value: Any) -> Any:
    """Return a value as JSON can hold it: itself, or a list that begins with its type."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
        array = np.asarray(value)
        return ["array", array.dtype.str, array.shape, array.tobytes().hex()]
    if type(value) in (list, tuple):
        return [type(value).__name__, *map(_stored, value)]
    if type(value) is dict:
        return ["dict", *map(_stored, value.items())]
    if type(value) in (type(None), bool, int, float, str):
        return value
    raise TypeError(type(value))


def _restored(value: Any) -> Any:
    match value:
        case ["array", dtype, shape, digits]:
            return np.frombuffer(bytes.fromhex(digits), dtype).reshape(shape).copy()[()]
        case [kind, *items]:
            return {"list": list, "tuple": tuple, "dict": dict}[kind](map(_restored, items))
    return value
