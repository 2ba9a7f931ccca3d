"""The process in which the Python program runs: ``python -m`` this module, with a job's file.

Its events go to standard output. A line on standard input gives the seconds that it has left, and
may mute it. When that closes, as it does however the parent ends, it ends with all that it started.
"""

import builtins
import contextlib
import faulthandler
import marshal
import os
import pickle
import sys
import threading
import traceback
from importlib import import_module
from importlib.machinery import SourceFileLoader
from types import CodeType, ModuleType
from typing import IO, Any, NamedTuple

from disyunta.bridge.host import kill_children
from disyunta_crossval.common.stand_ins import served
from disyunta_crossval.compare.python.instrument import HOOK
from disyunta_crossval.compare.python.recorder import Recorder, returned
from disyunta_crossval.compare.python.replay import Parting, Replay
from disyunta_crossval.compare.runs.events import Failure
from disyunta_crossval.compare.runs.outline import ASSIGN, DRAW, FIXED, RESULT, Outline


class Job(NamedTuple):
    """``module`` is the main file's dotted name, and ``function`` is "" for a script.

    ``arguments`` are pickled apart, since they may need modules from ``paths``.
    """

    outline: Outline
    codes: list[bytes]
    wanted: set[int]
    paths: list[str]
    module: str
    function: str
    arguments: bytes
    draws: str
    dump: str
    timeout: float


class Ending(NamedTuple):
    """The last event. ``served`` counts the calls that got the draws of each Octave function."""

    value: tuple[Any, list[Any] | None]
    failure: Failure | None
    served: dict[str, int]
    has_refilled: bool


def main() -> None:
    pipe, orders = os.dup(1), os.fdopen(os.dup(0), "rb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    with open(sys.argv[1], "rb") as file:
        job: Job = pickle.load(file)
    recorder = Recorder(pipe, job.outline.sites, job.wanted)
    setattr(builtins, HOOK, recorder)

    def leave_the_pipe() -> None:
        recorder.thread = None
        os.close(pipe)

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=leave_the_pipe)
    with open(job.dump, "w") as dump, open(job.draws, "rb") as draws:
        faulthandler.enable(dump)
        faulthandler.dump_traceback_later(job.timeout, file=dump, exit=True)
        threading.Thread(target=_obey, args=(orders, recorder, dump), daemon=True).start()
        with contextlib.suppress(OSError):  # the parent, or the pipe in a fork, is gone
            recorder.send(FIXED.index(RESULT), tuple(_run(job, recorder, draws)))
        _end()


def _obey(orders: IO[bytes], recorder: Recorder, dump: IO[str]) -> None:
    for seconds, mute in (line.split() for line in orders):
        if int(mute):
            recorder.thread = None
        faulthandler.dump_traceback_later(float(seconds), file=dump, exit=True)
    _end()


def _end() -> None:
    kill_children()
    os._exit(0)


def _run(job: Job, recorder: Recorder, draws: IO[bytes]) -> Ending:
    files = {path: number for number, path in enumerate(job.outline.files)}

    def places(frames: Any) -> list[tuple[int, int]]:
        paths = ((frame.f_code.co_filename, line) for frame, line in frames)
        return [(files[path], line) for path, line in paths if path in files]

    def locate() -> tuple[tuple[int, int] | None, str]:
        found = places(traceback.walk_stack(None))
        return (found[0], job.outline.line(*found[0]).text) if found else (None, "")

    def part(parting: Parting) -> None:
        if recorder.thread is not None:
            recorder.send(FIXED.index(DRAW), parting)

    _serve_imports(dict(zip(files, map(marshal.loads, job.codes), strict=True)))
    sys.path[:0] = job.paths
    sys.argv = job.outline.files[:1]
    replay, value, failure = Replay(draws, locate, part), None, None
    try:
        with served(replay, []):
            value = _call(job, recorder, replay) if job.function else _run_script(job)
        replay.finish()
    except BaseException as error:
        if not isinstance(error, SystemExit) or error.code or job.function:
            where = places(traceback.walk_tb(error.__traceback__))[::-1]
            cause = f"raised {type(error).__name__}: {getattr(error, 'msg', None) or error}"
            failure = Failure(cause, where, is_syntax=isinstance(error, SyntaxError))
    return Ending(returned(value), failure, replay.served, replay.has_refilled)


def _serve_imports(codes: dict[str, CodeType]) -> None:
    """Have the user's modules imported with their reports."""
    usual = SourceFileLoader.get_code

    def get_code(self: SourceFileLoader, fullname: str) -> CodeType | None:
        return codes.get(os.path.realpath(self.path)) or usual(self, fullname)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]


def _module(job: Job, name: str) -> tuple[ModuleType, SourceFileLoader]:
    module = ModuleType(name)
    module.__file__ = job.outline.files[0]
    if package := job.module.rpartition(".")[0]:
        module.__package__ = import_module(package).__name__
    sys.modules[name] = module
    return module, SourceFileLoader(name, module.__file__)


def _run_script(job: Job) -> Any:
    module, loader = _module(job, "__main__")
    vars(module).update(pickle.loads(job.arguments))
    loader.exec_module(module)


def _call(job: Job, recorder: Recorder, replay: Replay) -> Any:
    """Import the module in silence, in case it calls the function itself, and then call it."""
    thread, recorder.thread = recorder.thread, None
    # A file may have the name of a module that is in use here, such as select.py.
    module, loader = _module(job, f"{job.module}_" if job.module in sys.modules else job.module)
    loader.exec_module(module)
    arguments = pickle.loads(job.arguments)
    replay.rewind()
    recorder.thread = thread
    sites = enumerate(job.outline.sites)
    constants = {s.name: k for k, s in sites if s.kind == ASSIGN and not (s.function or s.guards)}
    for name, site in constants.items():
        if name in vars(module):
            recorder.assign(site, vars(module)[name])
    return getattr(module, job.function)(*(value for _, value in arguments))


if __name__ == "__main__":
    main()
