"""The process in which oct2py runs: ``python host.py FOLDER [IMPORT PATH…]``.

Importing oct2py starts an Octave that writes to stderr. It also changes the environment, swallows
Ctrl-C, and deletes ``octave-workspace`` from the working folder. Here none of that reaches the
user's program, which may have oct2py sessions of its own.

Each line on standard input is a request, and is answered in FOLDER/reply. When the input closes, as
it does however the parent ends, the host kills Octave, removes FOLDER and exits.
"""

import contextlib
import json
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
from collections import deque
from typing import Any, NoReturn

# Paths reach Octave in its environment, where no character needs escaping.
_SET_UP = (
    "crash_dumps_octave_core(false); cd(getenv('DISYUNTA_FOLDER'));"
    " for k = 1:{count}, addpath(getenv(sprintf('DISYUNTA_PATH%d', k))); end"
)


class Host:
    """Serves requests on one Octave, and replaces it when the code to run has changed."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.octave: Any = None
        self.library: object = None
        self.printed: deque[str] = deque(maxlen=12)
        self.leaving = threading.Lock()

    def serve(self, request: dict[str, Any]) -> dict[str, str]:
        self.printed.clear()
        try:
            if "paths" in request:
                self.prepare(request["paths"], request["fingerprint"])
            else:
                function = request.get("function", "disyunta_bridge")
                self.octave.feval(
                    function, *request["arguments"], quiet=True, stream_handler=self.hear
                )
        except Exception as error:
            return {"failure": self.cause(error), "printed": "\n".join(self.printed)}
        return {}

    def hear(self, line: str) -> None:
        if line.strip():
            self.printed.append(line.strip()[-300:])

    def prepare(self, paths: list[str], fingerprint: str) -> None:
        """Have a live Octave on ``paths`` that has cached no function from anywhere else."""
        if self.library == (paths, fingerprint) and self.is_alive():
            return
        if self.octave is not None:
            self.stop()
        self.start(paths)
        self.library = (paths, fingerprint)

    @property
    def has_pty(self) -> bool:
        """Without a pty, as on Windows, pexpect's child is a thin cover over a ``Popen``."""
        return hasattr(self.child, "ptyproc")

    def is_alive(self) -> bool:
        import psutil

        if not (self.child.isalive() if self.has_pty else self.child.proc.poll() is None):
            return False
        # One that was killed cannot be waited for until its last thread has ended.
        return psutil.Process(self.child.pid).status() != psutil.STATUS_ZOMBIE

    def stop(self) -> None:
        kill_children()
        self.child.wait()
        if self.has_pty:
            self.child.delayafterclose = self.child.ptyproc.delayafterclose = 0
        with contextlib.suppress(OSError):  # without a pty, it signals a process that is gone
            self.octave.exit()
        self.octave = None

    def start(self, paths: list[str]) -> None:
        from importlib.util import find_spec

        spec = find_spec("oct2py")
        paths = [*(spec.submodule_search_locations or [] if spec else []), *paths]
        os.environ["DISYUNTA_PATHS"] = str(len(paths))
        for number, path in enumerate(paths, 1):
            os.environ[f"DISYUNTA_PATH{number}"] = self.without_separator(path)
        # oct2py pastes its working and temporary folders into Octave code without escaping them.
        os.chdir(os.path.abspath(os.sep))
        is_first = "oct2py" not in sys.modules
        import oct2py

        if is_first and not hasattr(oct2py, "octave"):
            raise RuntimeError("it did not answer as Octave does")
        self.octave = oct2py.octave if is_first else oct2py.Oct2Py()
        os.chdir(self.folder)
        self.octave.settings.temp_dir = os.curdir
        self.octave.restart = lambda: None  # it would, unasked, when Octave dies
        self.child = self.octave._engine.repl.child
        if not self.has_pty:  # then pexpect polls, and by default so fast that it fills a core
            self.child.delayafterread = 0.002
        self.publish("pid", self.child.pid)
        self.publish("version", self.octave._engine.version.rpartition("\n")[2])
        said = self.octave._engine.eval(_SET_UP.format(count=len(paths)), silent=True)
        if "error: " in said or "warning: addpath" in said:  # or other code would run unnoticed
            raise RuntimeError(said.strip())

    def without_separator(self, path: str) -> str:
        """Return ``path``, or a link to it if addpath would read it as a list of two."""
        if os.pathsep not in path:
            return path
        link = os.path.join(tempfile.mkdtemp(dir=self.folder), "code")
        os.symlink(path, link)
        return os.path.relpath(link, self.folder)

    def cause(self, error: Exception) -> str:
        if isinstance(error, EOFError):
            return "the code asked for keyboard input"
        if self.octave is None or "Session died" not in str(error):
            return str(error)
        self.child.wait()
        if self.child.signalstatus:
            return f"it was killed by {signal.Signals(self.child.signalstatus).name}"
        return f"it exited with status {self.child.exitstatus}"

    def publish(self, name: str, value: object) -> None:
        path = os.path.join(self.folder, name)
        with self.leaving:
            with open(path + ".part", "w") as stream:
                json.dump(value, stream)
            os.replace(path + ".part", path)

    def leave(self) -> NoReturn:
        """Kill all that this process started, remove the folder, and exit."""
        import psutil

        self.leaving.acquire()
        while children := kill_children():
            psutil.wait_procs(children, timeout=1)
        os.chdir(os.path.abspath(os.sep))  # Windows does not remove a folder that is in use
        for _ in range(3):  # oct2py may still be making files there
            shutil.rmtree(self.folder, ignore_errors=True)
        os._exit(0)


def kill_children() -> list[Any]:
    """Kill the processes below this one, and return them. Octave may be behind a launcher."""
    import psutil

    children: list[Any] = psutil.Process().children(recursive=True)
    for child in children:
        with contextlib.suppress(psutil.Error):
            child.kill()
    return children


def main() -> None:
    host = Host(sys.argv[1])
    sys.path += sys.argv[2:]
    sys.modules["pandas"] = None  # type: ignore[assignment]  # optional to oct2py, and slow to load
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Only requests come down the pipe: code that reads the keyboard finds it closed.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        for line in pipe:
            requests.put(line)
        host.leave()

    threading.Thread(target=listen).start()
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=host.leave).start())
    while True:
        host.publish("reply", host.serve(json.loads(requests.get())))


if __name__ == "__main__":
    main()
