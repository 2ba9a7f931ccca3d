"""The pairs of programs in pairs/: each is a right translation, with slips to plant in it."""

import tomllib
from pathlib import Path

PAIRS = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).with_name("pairs").glob("*.toml"))
}


def write(folder, files, is_windows=False):
    """Write the files, and return the first of each language."""
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        is_old = is_windows and name.endswith(".m")
        path.write_text(text, "latin-1" if is_old else "utf-8", newline="\r\n" if is_old else "\n")
    return [next(folder / n for n in files if n.endswith(suffix)) for suffix in (".m", ".py")]


def with_slip(files, old, new):
    assert sum(text.count(old) for name, text in files.items() if name.endswith(".py")) == 1
    return {n: text.replace(old, new) if n.endswith(".py") else text for n, text in files.items()}
