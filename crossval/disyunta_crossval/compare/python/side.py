"""Reading the Python program, and running it in a process whose events are read as they come."""

import ast
import contextlib
import marshal
import os
import pickle
import re
import signal
import subprocess
import sys
import time
import tokenize
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from disyunta.errors import InputError, suggestion
from disyunta_crossval.compare.arguments import Argument
from disyunta_crossval.compare.python import child
from disyunta_crossval.compare.python.instrument import Module
from disyunta_crossval.compare.python.names import clock_names, index_names
from disyunta_crossval.compare.runs.events import Failure, read_events
from disyunta_crossval.compare.runs.mirror import make_mirror
from disyunta_crossval.compare.runs.outline import FIXED, RESULT, Outline


class PythonProgram(NamedTuple):
    """``function`` is "" for a script. ``Module`` and names.py explain the last three."""

    outline: Outline
    codes: list[bytes]
    paths: list[Path]
    module: str
    function: str
    blanks: set[int]
    indices: dict[str, str]
    clocks: set[str]


def read_program(
    main: Path, folders: Sequence[Path], function: str | None, octave_function: str
) -> PythonProgram:
    """Read a file, and those of its imports that lie in its folder, its package or ``folders``."""
    top = main.parent
    while (top / "__init__.py").is_file() and top != top.parent:
        top = top.parent
    paths = list(dict.fromkeys([main.parent, top, *folders]))
    outline, codes, waiting = Outline(), [], deque([main])
    blanks: set[int] = set()
    trees: dict[Path, ast.Module] = {}
    while waiting:
        if (path := waiting.popleft().resolve()) not in trees:
            try:
                with tokenize.open(path) as stream, warnings.catch_warnings(action="ignore"):
                    source = stream.read()
                    trees[path] = ast.parse(source, path)
                    code = Module(outline, path, source, blanks).compiled(ast.parse(source))
            except SyntaxError as error:
                place = f"{path}:{error.lineno or 1}   {(error.text or '').strip()}"
                raise InputError(f"Python cannot parse it: {error.msg}\n  in {place}") from None
            except (OSError, ValueError) as error:
                raise InputError(f"cannot read {path}: {error}") from None
            codes.append(marshal.dumps(code))
            # Wherever the program adds to its own path, it is most likely one of these.
            near = [path.parent.parent, *path.parent.glob("*/")] if "sys.path" in source else []
            waiting += _imported(trees[path], path, [*paths, *near])
    defined = _defined(trees[main])
    if function is not None and function not in defined:
        raise InputError(f"{main.name} has no function {function}{suggestion(function, defined)}")
    name = function or next((n for n in (main.stem, octave_function) if n in defined), "")
    named = (k for k, f in enumerate(outline.functions) if f.name == name and not f.is_script)
    outline.entry = next(named, 0)
    module = ".".join((*main.parent.relative_to(top).parts, main.stem))
    indices, clocks = index_names(trees.values()), clock_names(trees.values())
    return PythonProgram(outline, codes, paths, module, name, blanks, indices, clocks)


def _defined(tree: ast.Module) -> list[str]:
    names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    return [*names, *(each.asname or each.name for node in imports for each in node.names)]


def _imported(tree: ast.Module, path: Path, paths: list[Path]) -> Iterator[Path]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            roots, names = paths, [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            roots = list(path.parents[node.level - 1 : node.level]) if node.level else paths
            names = [node.module or "", *(f"{node.module or ''}.{n.name}" for n in node.names)]
        else:
            continue
        for place in (root.joinpath(*name.split(".")) for root in roots for name in names):
            files = Path(f"{place}.py"), place / "__init__.py"
            yield from (file for file in files if file.is_file())


class PythonRun:
    """A context in which the program runs. ``ending`` is complete once ``finish`` has returned."""

    def __init__(
        self,
        program: PythonProgram,
        wanted: set[int],
        arguments: Sequence[Argument],
        draws: Path,
        timeout: float,
        scratch: Path,
    ) -> None:
        self._outline, self._scratch, self._limit = program.outline, scratch, timeout
        job = child.Job(
            program.outline,
            program.codes,
            wanted,
            list(map(str, program.paths)) + [path for path in sys.path if os.path.isabs(path)],
            program.module,
            program.function,
            cloudpickle.dumps([(each.name, each.for_python) for each in arguments]),
            str(draws),
            str(scratch / "dump"),
            timeout,
        )
        (scratch / "job").write_bytes(pickle.dumps(job))
        home = make_mirror(scratch / "python", program.paths[0], {})
        with open(scratch / "log", "wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-B", "-P", "-m", child.__name__, scratch / "job"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=home,
                env=os.environ | {"MPLBACKEND": "Agg"},
                start_new_session=True,  # Ctrl-C is for us to handle
            )
        self._renewed = time.perf_counter()
        self.ending: child.Ending | None = None
        self.events = self._events()

    def __enter__(self) -> "PythonRun":
        return self

    def __exit__(self, *_: object) -> None:
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        with contextlib.suppress(BrokenPipeError), self._process:
            self._process.kill()

    def _events(self) -> Iterator[tuple[int, Any]]:
        """Yield the events. The last is the result only if the program ended well."""
        assert self._process.stdout
        for site, value in read_events(self._process.stdout):
            if site == FIXED.index(RESULT):
                self.ending = child.Ending(*pickle.loads(value))
                yield from () if self.ending.failure else [(site, None)]
                return
            yield site, value

    def renew(self) -> None:
        """Start its time again. While it keeps up with Octave's run, it may be waiting for us."""
        if time.perf_counter() - self._renewed > self._limit / 20:
            self._order(self._limit, mute=False)

    def _order(self, seconds: float, mute: bool) -> None:
        assert self._process.stdin
        self._renewed, self._limit = time.perf_counter(), seconds
        with contextlib.suppress(OSError):  # it may have ended
            os.write(self._process.stdin.fileno(), b"%f %d\n" % (seconds, mute))

    def finish(self, seconds: float) -> child.Ending:
        """Let the program go on unobserved for at most so many seconds, and say how it ended."""
        self._order(min(seconds, self._limit), mute=True)
        deque(self.events, 0)
        return self.ending or child.Ending((None, None), self._death(), {}, False)

    def _death(self) -> Failure:
        """Read the stacks that the module faulthandler has dumped."""
        status, dump = self._process.wait(), ""
        with contextlib.suppress(FileNotFoundError):
            dump = (self._scratch / "dump").read_text()
        files = {ascii(path)[1:-1]: number for number, path in enumerate(self._outline.files)}
        frames = re.findall(r'File "(.*)", line (\d+)', dump)
        places = [(files[path], int(line)) for path, line in frames if path in files]
        if dump.startswith("Timeout"):
            return Failure(f"did not end in {self._limit:.3g} s", places, is_timeout=True)
        if status < 0:
            return Failure(f"was killed by {signal.Signals(-status).name}", places)
        said = (self._scratch / "log").read_text(errors="replace").strip().rpartition("\n")[2]
        return Failure(f"ended early, with status {status}" + f": {said}" * bool(said), places)
