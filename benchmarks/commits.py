"""The source of an earlier commit, to measure beside the working tree."""

import io
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def unpack(tree: str, folder: str | Path, *parts: str) -> None:
    """Write a commit, or its ``COMMIT:FOLDER``, into ``folder``; only the ``parts``, if any."""
    packed = subprocess.check_output(["git", "archive", tree, *parts], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
