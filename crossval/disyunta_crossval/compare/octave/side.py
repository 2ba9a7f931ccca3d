"""Running the Octave program to its end, into files of events and of draws."""

import json
import os
import re
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scipy.io import savemat

from disyunta.bridge.program import SHADOWS, fresh_session
from disyunta.errors import EngineError, InputError
from disyunta_crossval.compare.arguments import Argument, to_octave
from disyunta_crossval.compare.octave.instrument import instrument
from disyunta_crossval.compare.runs.events import RANDOM, Failure, read_events
from disyunta_crossval.compare.runs.mirror import make_mirror, mirrored
from disyunta_crossval.compare.runs.outline import PARAMETER, Outline

_MOST_FOLDERS = 500
_DRAWING = frozenset({
    "area", "axes", "axis", "bar", "barh", "box", "caxis", "cla", "clf", "colorbar", "colormap",
    "contour", "contourf", "drawnow", "errorbar", "figure", "fill", "fplot", "gca", "gcf", "grid",
    "hold", "image", "imagesc", "imshow", "legend", "line", "loglog", "mesh", "meshc", "patch",
    "pause", "pcolor", "pie", "plot", "plot3", "polar", "print", "quiver", "rectangle", "saveas",
    "scatter", "scatter3", "semilogx", "semilogy", "set", "shading", "shg", "stairs", "stem",
    "subplot", "surf", "surfc", "text", "title", "view", "waitbar", "xlabel", "xlim", "ylabel",
    "ylim", "zlabel",
})  # fmt: skip
_SHADOW = "function varargout = {name}(varargin)\n  {body};\nend\n"
_BODIES = {
    **dict.fromkeys(RANDOM, "[varargout{{1:nargout}}] = disyunta_draw('{name}', varargin{{:}})"),
    **dict.fromkeys(_DRAWING, "varargout = num2cell(zeros(1, nargout))"),
    **dict.fromkeys(("exit", "quit"), "error('disyunta:exit', 'the program called {name}')"),
    **dict.fromkeys(("input", "keyboard", "kbhit"), "error('{name} asks for keyboard input')"),
}


class OctaveRun(NamedTuple):
    """``folder`` holds the files ``events`` and ``draws``."""

    outline: Outline
    folder: Path
    failure: Failure | None
    version: str
    seconds: float


def read_program(main: Path, folders: Sequence[Path]) -> tuple[Outline, dict[Path, bytes]]:
    """Return the outline, and the reporting source of each file whose name the program mentions."""
    known: dict[str, list[Path]] = {}
    for path in dict.fromkeys(p for folder in (main.parent, *folders) for p in _sources(folder)):
        known.setdefault(path.stem, []).append(path)
    outline, changed, waiting = Outline(), {}, deque([main])
    while waiting:
        if (path := waiting.popleft()) in changed:
            continue
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        changed[path] = instrument(outline, path, content)
        if not outline.functions:
            raise InputError(outline.notes[0])
        code = re.sub(rb"(?m)^[ \t]*[%#].*", b"", content)
        for word in dict.fromkeys(re.findall(rb"[A-Za-z_]\w*", code)):
            waiting += known.pop(word.decode(), [])
    return outline, changed


def _sources(top: Path) -> Iterator[Path]:
    waiting = deque([top])
    for _ in range(_MOST_FOLDERS):
        if waiting:
            folder, inner, names = next(os.walk(waiting.popleft()), (top, [], []))
            yield from (Path(folder, name) for name in sorted(names) if name.endswith(".m"))
            waiting += (Path(folder, name) for name in sorted(inner) if not name.startswith("."))


def parameters(outline: Outline) -> list[str]:
    return [s.name for s in outline.sites if s.kind == PARAMETER and s.function == outline.entry]


def run_octave(
    outline: Outline,
    changed: dict[Path, bytes],
    folders: Sequence[Path],
    arguments: Sequence[Argument],
    seed: int,
    timeout: float,
    scratch: Path,
) -> OctaveRun:
    root, entry = scratch / "octave", outline.functions[outline.entry]
    home = make_mirror(root, Path(outline.files[0]).parent, changed)
    shadows = _write_shadows(outline, scratch / "shadows")
    paths = [home, *(mirrored(root, folder) for folder in folders), shadows, SHADOWS]
    files = [str(mirrored(root, path)) for path in changed]
    job = to_octave(
        {
            "events": scratch / "events",
            "draws": scratch / "draws",
            "sites": len(outline.sites),
            "seed": seed,
            "home": home,
            "paths": paths,
            "files": files,
            "random": RANDOM,
            "name": entry.name,
            "is_script": entry.is_script,
            "outputs": len(entry.outputs),
        }
    )
    job["given"] = {
        each.name if entry.is_script else f"argument{k}": each.for_octave
        for k, each in enumerate(arguments)
    }
    with fresh_session() as session:
        version = json.loads((session.folder / "version").read_bytes())
        savemat(session.folder / "job.mat", job, long_field_names=True)
        started, failure = time.perf_counter(), None
        session.send({"function": "disyunta_compare", "arguments": []})
        try:
            session.wait(timeout)
        except EngineError as error:
            is_timeout = "timed out" in str(error)
            cause = (
                f"did not end in {timeout:g} s"
                if is_timeout
                else f"ended early ({error}), after the last line below"
            )
            failure = Failure(cause, _last_place(outline, scratch), is_timeout=is_timeout)
        seconds = time.perf_counter() - started
        if (session.folder / "failure").exists():
            failure = _failure((session.folder / "failure").read_text("utf-8", "replace"), files)
    return OctaveRun(outline, scratch, failure, version, seconds)


def _write_shadows(outline: Outline, folder: Path) -> Path:
    """Stand in for the functions that draw numbers, and for those that need a user at a screen."""
    folder.mkdir()
    own = outline.names()
    used = {name for lines in outline.lines for line in lines.values() for name in line.reads}
    idle = sorted((_DRAWING & used) - own)
    for name in {*_BODIES} - _DRAWING | {*idle}:
        body = _BODIES[name].format(name=name)
        (folder / f"{name}.m").write_text(_SHADOW.format(name=name, body=body))
    if idle:
        outline.notes.append(f"in Octave, these did nothing: {', '.join(idle)}")
    return folder


def _last_place(outline: Outline, scratch: Path) -> list[tuple[int, int]]:
    """Return the last line that reported, after the loop around it."""
    if not (scratch / "events").exists():
        return []
    with open(scratch / "events", "rb") as stream:
        last = [outline.sites[abs(site)] for site, _ in deque(read_events(stream), 1)]
    loops = [outline.sites[start] for site in last for start in site.loops[::-1]]
    return list(dict.fromkeys(outline.place(site) for site in (*loops, *last)))


def _failure(text: str, files: list[str]) -> Failure:
    stack, _, message = text.partition("\n")
    numbers = list(map(int, stack.split()))
    places = list(zip(numbers[::2], numbers[1::2], strict=True))
    if found := re.search(r"parse error.* near line (\d+) of file (.*)\s*(.*)", message):
        where = [(files.index(found[2]), int(found[1]))] if found[2] in files else []
        return Failure(f"cannot be parsed: {found[3]}" if where else message, where, is_syntax=True)
    message = re.sub(r" near line \d+, column \d+", "", message)  # our reports move the columns
    return Failure(f"raised an error: {message}", places)
