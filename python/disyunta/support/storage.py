"""Writing users' files so that a failure loses nothing."""

import contextlib
import os
from collections.abc import Iterator
from typing import IO

from disyunta.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before the work that would fill it is done."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError(f"cannot write {os.fspath(path)}: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {os.fspath(path)}: the folder {folder} does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"cannot write {os.fspath(path)}: permission denied")


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace ``path`` whole or not at all. Text is written as UTF-8."""
    with drafted(path) as stream:
        stream.write(content.encode(errors="replace") if isinstance(content, str) else content)


@contextlib.contextmanager
def drafted(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """The same for what is written bit by bit."""
    check_writable(path)
    target = os.path.realpath(path)
    in_place = os.path.exists(path) and not os.path.isfile(path)  # a pipe or a device
    draft = os.fspath(path) if in_place else f"{target}.{os.getpid()}.part"
    try:
        with open(draft, "wb") as stream:
            yield stream
        if not in_place:
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
    finally:
        if not in_place:
            with contextlib.suppress(OSError):
                os.remove(draft)
