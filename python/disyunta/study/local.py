"""Workers on this machine.

Each has a pipe of its own, so that one's death is laid to its own batch; in a ProcessPoolExecutor
it would break them all, and a killed parent would leave them waiting for ever.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from disyunta.errors import DisyuntaError, EngineError
from disyunta.study.batch import Batch, Outcome, make_runs

_GRACE_SECONDS = 5
_SPAWN = multiprocessing.get_context("spawn")  # a fork would inherit the folder's lock


def core_count() -> int:
    """Return how many cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def local_pool(jobs: int, engine: str) -> Iterator["LocalPool"]:
    """Give a pool of up to ``jobs`` processes, once one has shown that it can run ``engine``."""
    pool = LocalPool(jobs)
    try:
        pool.send(Batch(engine))
        if isinstance(death := pool.receive()[1], str):
            raise EngineError(f"{death} before its first run")
        yield pool
    finally:
        pool.close()


class LocalPool:
    """A ``spreading.Pool`` whose workers start when they are first needed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._busy: dict[Connection, Batch] = {}

    def capacity(self) -> int:
        return self._jobs

    def send(self, batch: Batch) -> None:
        idle = (p for p, each in self._processes.items() if p not in self._busy and each.is_alive())
        pipe = next(idle, None) or self._start()
        self._busy[pipe] = batch
        with suppress(OSError):  # if the worker has just died, receive finds out
            pipe.send(batch)

    def receive(self) -> tuple[Batch, list[Outcome] | str]:
        ready = wait(list(self._busy))
        pipe = next(each for each in self._busy if each in ready)
        batch = self._busy.pop(pipe)
        try:
            answer = pipe.recv()
        except (EOFError, OSError):
            code = self._reap(pipe)
            how = f"signal {-code}" if code < 0 else f"exit status {code}"
            return batch, f"a worker process died with {how}"
        if isinstance(answer, DisyuntaError):
            raise answer
        return batch, answer

    def close(self) -> None:
        for pipe, process in self._processes.items():
            if pipe in self._busy:
                process.kill()
            pipe.close()
        for pipe in list(self._processes):
            self._reap(pipe)

    def _start(self) -> Connection:
        try:
            ours, theirs = _SPAWN.Pipe()
            with theirs, _deaf_to_interrupts():
                process = _SPAWN.Process(target=_serve, args=(theirs,), daemon=True)
                process.start()
        except OSError as error:
            raise EngineError(f"cannot start a worker: {error}; try fewer --jobs") from None
        self._processes[ours] = process
        return ours

    def _reap(self, pipe: Connection) -> int:
        process = self._processes.pop(pipe)
        process.join(_GRACE_SECONDS)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode or 0


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Start a child that ignores Ctrl-C even while it is importing. The parent will stop it."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the block
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            batch = pipe.recv()
            try:
                pipe.send(make_runs(batch))
            except DisyuntaError as error:
                pipe.send(error)


def _follow_parent() -> None:
    """End with the parent, even in mid-run. A worker's Octave ends with the worker."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
