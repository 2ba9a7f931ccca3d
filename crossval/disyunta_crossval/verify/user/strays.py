"""Telling a misnamed stage from a helper, so that no file is taken for checked when it was not.

A helper is a file that the served stages call, directly or through others. Any other file whose
name is close to a stage's was probably meant as that stage.
"""

import re
from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from disyunta.errors import InputError
from disyunta_crossval.verify.stages import STAGE_FILES

_BACKUPS = ("~", ".asv", ".bak", ".orig", ".swp", ".pyc", ".pyi")
_COMMENT = {".m": re.compile(rb"(?m)(^|[;,)])[ \t]*[%#].*"), ".py": re.compile(rb"#.*")}
_LIKENESS = 0.7


class Layout(NamedTuple):
    """A folder of a user's: its stages belong in ``home``, as NAME + ``suffix``."""

    argument: str
    root: Path
    home: Path
    suffix: str


def check_folder(
    layout: Layout, names: Collection[str], served: dict[str, Path], serves_a_stage: bool
) -> list[str]:
    """Refuse a folder that serves no stage or holds a misnamed one; return lesser warnings.

    ``names`` are those that a file may have, and ``served`` the files that have them.
    """
    files = _files(layout)
    words = {path: _words(path) for path in files if path.suffix == layout.suffix}
    used = _reached(served.values(), words)
    faults, notes = [], []
    for path in (each for each in files if each not in used):
        name = _meant(path, layout, names, served)
        if name is None:
            continue
        right = layout.home / f"{name}{layout.suffix}"
        advice = (
            f"did you mean {right.name}?" if path.parent == layout.home else f"move it to {right}"
        )
        if _is_part_of_a_program(path, name, layout, words):
            notes += [f"{path} is not used; {advice}"] * (_stem(path) == name)
        else:
            faults.append(f"{path} is not used; {advice}")
    if not serves_a_stage:
        unused = "" if served else ": no file of it would be used"
        raise InputError(
            "; ".join([f"{layout.argument} {layout.root} serves no stage{unused}", *faults, *notes])
            + f". Name each file as {layout.home / 'STAGE'}{layout.suffix}; `disyunta starter`"
            " writes such a folder"
        )
    if faults:
        lines = [f"{layout.argument} {layout.root} seems to hold a misnamed stage:", *faults]
        raise InputError(
            "\n  ".join(lines)
            + "\nIf it is a helper, call it from a stage or give it a name less like a stage's"
        )
    return notes


def _files(layout: Layout) -> list[Path]:
    """Return the files among the stages, and the code in the folders just around them."""
    around = (f"{depth}*{layout.suffix}" for depth in ("", "*/", f"*/{layout.home.name}/"))
    paths = {*layout.home.glob("*"), *(path for each in around for path in layout.root.glob(each))}
    return sorted(
        path
        for path in paths
        if path.is_file()
        and not path.name.endswith(_BACKUPS)
        and not any(part.startswith(".") for part in path.relative_to(layout.root).parts)
        and not re.match(r"test_|.*_test$", path.stem)
    )


def _stem(path: Path) -> str:
    return path.name.partition(".")[0]


def _words(path: Path) -> set[str]:
    """Return the names in a file's code, in whatever encoding it is."""
    code = _COMMENT[path.suffix].sub(b" ", path.read_bytes())
    return {word.decode() for word in re.findall(rb"[A-Za-z_]\w*", code)}


def _reached(stages: Iterable[Path], words: dict[Path, set[str]]) -> set[Path]:
    reached = set(stages)
    while True:
        called = set().union(*(words.get(path, ()) for path in reached))
        more = {path for path in words if path.stem in called} - reached
        if not more:
            return reached
        reached |= more


def _meant(
    path: Path, layout: Layout, names: Collection[str], served: Collection[str]
) -> str | None:
    """Return the name that an unused file was probably meant to have."""
    stem = _stem(path).strip().casefold()
    name = max(names, key=lambda each: _likeness(stem, each))
    if path.parent != layout.home:  # here run.m is a main script, and pso.m no slip for psi.m
        is_clear = stem == name or (len(name) > 3 and _is_typo(stem, name))
        return name if is_clear and name in STAGE_FILES and name not in served else None
    if layout.suffix not in path.name.casefold() and path.suffix:  # data, such as ranking.csv
        return None
    if name in served:
        is_a_copy = re.fullmatch(rf"{name}(\d\..*|\..*\..*)", path.name)  # psi2.m, psi.m.old
        return name if _is_typo(stem, name) and not is_a_copy else None
    is_near = _is_typo(stem, name) or _likeness(stem, name) >= _LIKENESS
    return name if is_near else None


def _likeness(stem: str, name: str) -> float:
    """1 for the same word. One that holds the name as a word, such as my_psi, is near it too."""
    least = _LIKENESS if name in re.split(r"[\W_\d]+", stem) else 0.0
    return max(SequenceMatcher(None, stem, name).ratio(), least)


def _is_typo(stem: str, name: str) -> bool:
    """Whether they are the same but for a letter added, dropped, changed or moved by one."""
    if sorted(stem) == sorted(name):
        return sum(a != b for a, b in zip(stem, name, strict=True)) <= 2

    def shortened(word: str) -> set[str]:
        return {word, *(word[:i] + word[i + 1 :] for i in range(len(word)))}

    return not shortened(stem).isdisjoint(shortened(name))


def _is_part_of_a_program(
    path: Path, name: str, layout: Layout, words: dict[Path, set[str]]
) -> bool:
    """Whether other code of the user's calls the file, as a main script does its functions."""
    if path.parent == layout.home != layout.root or path not in words:
        return False
    if path.stem != name and re.search(rb"(?m)^def %b\(" % name.encode(), path.read_bytes()):
        return False
    return any(path.stem in called for other, called in words.items() if other != path)
