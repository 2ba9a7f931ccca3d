"""The folder of ``--reference``: which of its files stand in for ours."""

import hashlib
import os
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from disyunta.bridge.calls import Overlay
from disyunta.bridge.locate import own_library
from disyunta.errors import InputError
from disyunta_crossval.stages import STAGE_FILES

PACKAGE = "+disyunta"


class Serving(NamedTuple):
    """``files`` has the file that serves each stage, and any other function that is replaced."""

    overlay: Overlay | None
    files: dict[str, str]
    notes: list[str]


def serving(reference: str | os.PathLike[str] | None) -> Serving:
    """Return the code that Octave will run: ours, under the user's folder if there is one."""
    ours = own_library() / PACKAGE
    files = {stage: str(ours / f"{stage}.m") for stage in STAGE_FILES}
    if reference is None:
        return Serving(None, files, [])
    given = os.fspath(reference)
    if not os.path.isdir(given):
        cause = "it is not a folder" if os.path.exists(given) else "there is no such folder"
        raise InputError(f"reference {given}: {cause}; it should hold {PACKAGE}/STAGE.m")
    folder = Path(os.path.abspath(given))
    if folder.name == PACKAGE:
        folder = folder.parent

    try:
        known, theirs = _functions(ours), _functions(folder / PACKAGE)
        replaced = {name: str(path) for name, path in theirs.items() if name in known}
        notes = _strays(folder, theirs, known)
        if not replaced:
            raise InputError(
                "; ".join([f"reference {given}: no file of it would be used", *notes])
                + f". Name each as {PACKAGE}/STAGE.m, for the stages {', '.join(STAGE_FILES)}"
            )
        return Serving(Overlay(folder, _fingerprint(folder)), files | replaced, notes)
    except OSError as error:
        raise InputError(f"reference: cannot read {error.filename}: {error.strerror}") from None


def _functions(package: Path) -> dict[str, Path]:
    """Return a package's files by the name after ``disyunta.``, such as ``internal.draw``."""
    paths = [*sorted(package.glob("*.m")), *sorted(package.glob("+*/*.m"))]
    return {
        ".".join(part.lstrip("+") for part in path.relative_to(package).parts)[:-2]: path
        for path in paths
    }


def _strays(folder: Path, theirs: dict[str, Path], known: dict[str, Path]) -> list[str]:
    """Point out the files that look as if they were meant to replace one of ours, and do not."""
    package = folder / PACKAGE
    notes = []
    for path in sorted(package.iterdir()) if package.is_dir() else []:
        is_used = path.stem in known and path == theirs.get(path.stem)
        if path.is_file() and not is_used and not path.name.endswith("~"):
            stem = path.name.partition(".")[0].lower()
            near = get_close_matches(stem, [name for name in known if "." not in name], 1, 0.7)
            if near and near[0] not in theirs:
                notes.append(f"{path} is not used as a stage; did you mean {near[0]}.m?")
            elif path.suffix == ".m":
                notes.append(f"{path} replaces no file of ours")
    for stage in STAGE_FILES:
        if stage not in theirs:
            misplaced = [*folder.glob(f"{stage}.m"), *folder.glob(f"*/{stage}.m")]
            misplaced += folder.glob(f"*/{PACKAGE}/{stage}.m")
            notes += [f"{path} is not used; it belongs in {package}" for path in misplaced[:1]]
    return notes


def _fingerprint(folder: Path) -> str:
    """A digest of the code that Octave can reach from ``folder``."""
    digest = hashlib.sha256()
    for pattern in ("*.m", "private/*.m", "[+@]*/**/*.m"):
        for path in sorted(folder.glob(pattern)):
            digest.update(os.fsencode(path) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
