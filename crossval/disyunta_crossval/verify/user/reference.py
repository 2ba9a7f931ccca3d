"""The folder of ``--reference``: which of its files stand in for ours."""

import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from disyunta.bridge.locate import own_library
from disyunta.bridge.overlay import PACKAGE, Overlay
from disyunta.errors import InputError
from disyunta_crossval.verify.stages import RANDOM_STAGES, STAGE_FILES
from disyunta_crossval.verify.user.strays import Layout, check_folder

# The files behind the stages stream, loop and result.
_OTHER_STAGES = (
    "run", "internal.answer", "internal.conclude", "internal.count_pairs", "internal.draw",
    "internal.open_stream", "internal.should_stop", "internal.uniforms",
)  # fmt: skip


class OctaveStages(NamedTuple):
    """``files`` has the user's file for each function of ours that it replaces."""

    overlay: Overlay
    files: dict[str, str]
    notes: list[str]


def own_files() -> dict[str, str]:
    """Return our file for each stage."""
    return {stage: str(own_library() / PACKAGE / f"{stage}.m") for stage in STAGE_FILES}


def read_reference(reference: str | os.PathLike[str]) -> OctaveStages:
    """Return the code that Octave will run in place of ours."""
    given = os.fspath(reference)
    if not os.path.isdir(given):
        cause = "it is not a folder" if os.path.exists(given) else "there is no such folder"
        raise InputError(f"reference {given}: {cause}; it should hold {PACKAGE}/STAGE.m")
    folder = Path(os.path.abspath(given))
    if folder.name == PACKAGE:
        folder = folder.parent

    try:
        ours, theirs = _functions(own_library() / PACKAGE), _functions(folder / PACKAGE)
        replaced = {name: theirs[name] for name in (*STAGE_FILES, *ours) if name in theirs}
        notes = check_folder(
            Layout("reference", folder, folder / PACKAGE, ".m"),
            [name for name in ours if "." not in name],
            replaced,
            serves_a_stage=not replaced.keys().isdisjoint((*STAGE_FILES, *_OTHER_STAGES)),
        )
        stages = {stage: stage in RANDOM_STAGES for stage in STAGE_FILES if stage in replaced}
        overlay = Overlay(folder, _fingerprint(folder), stages)
    except OSError as error:
        raise InputError(f"reference: cannot read {error.filename}: {error.strerror}") from None
    return OctaveStages(overlay, {name: str(path) for name, path in replaced.items()}, notes)


def _functions(package: Path) -> dict[str, Path]:
    """Return a package's files by the name after ``disyunta.``, such as ``internal.draw``."""
    paths = [*sorted(package.glob("*.m")), *sorted(package.glob("+*/*.m"))]
    return {
        ".".join(part.lstrip("+") for part in path.relative_to(package).parts)[:-2]: path
        for path in paths
    }


def _fingerprint(folder: Path) -> str:
    """A digest of the code that Octave can reach from ``folder``, or a stage can add from there."""
    digest = hashlib.sha256()
    for pattern in ("*.m", "*/*.m", "[+@]*/*/**/*.m"):
        for path in sorted(folder.glob(pattern)):
            digest.update(os.fsencode(path) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
