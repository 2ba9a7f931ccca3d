"""Workers on this machine: a thread, which starts at once, and a process, which can be killed."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from disyunta.errors import EngineError
from disyunta.solver.workers.channel import Message, serve

if sys.platform == "win32":
    import msvcrt

# Not multiprocessing, whose children run the user's main script again.
_BOOT = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as worker; worker.main()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_JOIN_SECONDS = 0.5


class Worker:
    """Takes messages without blocking, and leaves its own in ``replies``."""

    def __init__(self) -> None:
        self.replies: SimpleQueue[Message] = SimpleQueue()
        self._outbox: SimpleQueue[Message] = SimpleQueue()

    def send(self, message: Message) -> None:
        self._outbox.put(message)

    def freeze(self, frozen: bool) -> None:
        """Stop or resume a task that has not paused by itself, if that can be done."""

    def close(self) -> None:
        self.send(("close", None))


class ThreadWorker(Worker):
    """For tasks that tick often, print nothing, and are too short to repay a process."""

    def __init__(self) -> None:
        super().__init__()
        self._thread = threading.Thread(target=serve, args=(self._outbox, self.replies.put))
        self._thread.start()

    def close(self) -> None:
        super().close()
        self._thread.join(_JOIN_SECONDS)


class ProcessWorker(Worker):
    """A Python of its own, which gets no Ctrl-C, prints to nowhere, and ends with its parent.

    It replies on a pipe of its own, since a Python may print before any of our code runs.
    """

    def __init__(self) -> None:
        super().__init__()
        reading, writing = os.pipe()
        try:
            number, apart = _handed_down(writing)
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(number), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                **apart,
            )
        except OSError as error:
            os.close(reading)
            raise EngineError(f"cannot start a process for a solver: {error}") from None
        finally:
            os.close(writing)
        self._reading = reading
        self._pumps = [threading.Thread(target=f, daemon=True) for f in (self._write, self._read)]
        for pump in self._pumps:
            pump.start()

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get())[0] != "close":
                _put(pipe, message)

    def _read(self) -> None:
        with os.fdopen(self._reading, "rb") as pipe:
            _pass_on(pipe, self.replies)
        code = self._process.wait()
        how = f"signal {-code}" if code < 0 else f"exit status {code}"
        self.replies.put(("failed", f"its process died with {how}"))

    def freeze(self, frozen: bool) -> None:
        import psutil

        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            (process.suspend if frozen else process.resume)()

    def close(self) -> None:
        self._process.kill()
        super().close()
        self._process.wait()
        for pump in self._pumps:
            pump.join(_JOIN_SECONDS)


def _handed_down(pipe: int) -> tuple[int, dict[str, Any]]:
    """Return a child's number for a pipe, and what starts it with that, in a group of its own."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle := msvcrt.get_osfhandle(pipe), True)
        return handle, {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP, "close_fds": False}
    return pipe, {"process_group": 0, "pass_fds": [pipe]}


def _put(pipe: IO[bytes], message: Message) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _pass_on(pipe: IO[bytes], queue: SimpleQueue[Message]) -> None:
    """Move messages from a pipe to a queue, until the other end is gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            queue.put(pickle.load(pipe))


def main() -> None:
    """Be the child of a ProcessWorker."""
    number = int(sys.argv[1])
    if sys.platform == "win32":
        number = msvcrt.open_osfhandle(number, os.O_WRONLY)
    os.set_inheritable(number, False)
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(number, "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    inbox: SimpleQueue[Message] = SimpleQueue()
    writing = threading.Lock()

    def listen() -> None:
        try:
            _pass_on(orders, inbox)
        finally:
            os._exit(1)

    def send(message: Message) -> None:
        with writing:
            _put(replies, message)

    threading.Thread(target=listen, daemon=True).start()
    serve(inbox, send)
