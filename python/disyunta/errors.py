"""The errors that users see, each with the exit status of the command line, and warnings."""

import sys
import warnings
from collections.abc import Iterable
from importlib.util import find_spec

ASK_WHY = "disyunta.conflict(problem) or `disyunta conflict PROBLEM` finds the few parts that clash"


class DisyuntaError(Exception):
    """An error whose message is meant for the user."""

    exit_status = 2


class InputError(DisyuntaError, ValueError):
    """A problem, option or file is wrong."""


class NotFound(InputError, KeyError):
    """A label or a name that is looked up is not there."""

    __str__ = Exception.__str__  # KeyError's would put the message in quotes


class EngineError(DisyuntaError, RuntimeError):
    """Octave, a solver or an optional package is missing or failed."""

    exit_status = 3


class at:
    """A context that puts ``place``, if there is one, before the message of an InputError."""

    def __init__(self, place: str | None) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self._place and isinstance(error, InputError):
            raise InputError(f"{self._place}: {error}") from None


def warn(message: str) -> None:
    """Issue a UserWarning at the line of the user's code that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and _is_ours(frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in ("disyunta", "disyunta_crossval")


def nearest(word: str, known: Iterable[str]) -> str:
    """Return the known word nearest to ``word``, or "" if none is near."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold()[:100], folded, n=1, cutoff=0.5)
    return folded[near[0]] if near else ""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean …?" for the known word nearest to ``word``, or "" if none is near."""
    near = nearest(word, known)
    return f"; did you mean {near!r}?" if near else ""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Raise EngineError, with the install command, unless all ``modules`` can be imported."""
    for module in modules:
        try:
            found = find_spec(module) is not None
        except (ImportError, ValueError):
            found = False
        if not found:
            raise EngineError(
                f"{purpose} needs the package {module}, which is not installed. Install the extra"
                f' disyunta[{extra}]: in the source folder, run pip install ".[{extra}]"'
            )
