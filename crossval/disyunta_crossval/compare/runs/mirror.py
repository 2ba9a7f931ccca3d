"""A likeness of the user's folders, in which the programs run and leave what they write."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

_COPIED_BYTES, _ALL_COPIED_BYTES = 2**22, 2**27


def mirrored(root: Path, path: Path) -> Path:
    return root.joinpath(*path.parts[1:])


def make_mirror(root: Path, home: Path, changed: Mapping[Path, bytes]) -> Path:
    """Mirror ``home`` and the folders of the ``changed`` files under ``root``; return the first.

    The folders down to them are real and all else is a link, so that relative paths lead where
    they did. The small files of ``home`` are copies, in case the program writes over them.
    """
    real = {home, *home.parents, *(folder for path in changed for folder in path.parents)}
    room = _ALL_COPIED_BYTES
    for folder in sorted(real):
        mirrored(root, folder).mkdir(parents=True, exist_ok=True)
        for path in _entries(folder):
            if path in real or path in changed or path == root.parent:
                continue
            with contextlib.suppress(OSError):  # what cannot be read here could not be there
                size = path.stat().st_size if folder == home and path.is_file() else None
                if size is not None and size <= min(_COPIED_BYTES, room):
                    room -= size
                    shutil.copy(path, mirrored(root, path))
                else:
                    os.symlink(path, mirrored(root, path))
    for path, content in changed.items():
        mirrored(root, path).write_bytes(content)
    return mirrored(root, home)


def _entries(folder: Path) -> Iterable[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []
