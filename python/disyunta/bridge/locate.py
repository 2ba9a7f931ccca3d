"""Where Octave and the reference's files are."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from disyunta.errors import EngineError

GLUE = Path(__file__).resolve().parent / "glue"


def octave_command() -> tuple[str, ...]:
    """Return the words that start Octave: those of OCTAVE_EXECUTABLE, or the one on the PATH."""
    if given := os.environ.get("OCTAVE_EXECUTABLE", "").strip():
        try:
            program, *rest = [given] if shutil.which(given) else shlex.split(given)
        except ValueError:
            program, rest = given, []
        if found := shutil.which(program):
            return (os.path.abspath(found), *rest)
        raise EngineError(
            f"OCTAVE_EXECUTABLE is {given!r}, which is not a program. Correct or unset it, or"
            f" install Octave with: {install_command()}"
        )
    if found := shutil.which("octave") or shutil.which("octave-cli"):
        return (os.path.abspath(found),)
    raise EngineError(
        f"Octave is not on the PATH. Install it with: {install_command()}"
        " (or set OCTAVE_EXECUTABLE to where it is)"
    )


def install_command() -> str:
    """Return the command that installs Octave on this platform."""
    if sys.platform == "darwin":
        return "brew install octave"
    if os.path.exists("/etc/debian_version"):
        return "sudo apt-get install octave"
    return "conda install -c conda-forge octave"


def own_library() -> Path:
    """Return the folder that holds our ``+disyunta``, in a wheel or in a checkout."""
    package = GLUE.parent.parent
    for folder in (package / "_octave", package.parent.parent / "octave"):
        if (folder / "+disyunta" / "run.m").is_file():
            return folder
    raise EngineError(f"the Octave files are missing from {package}; install disyunta again")
