"""Workers on a Dask cluster. Each is a task there that relays messages to a process of its own."""

import pickle
import threading
import time
from contextlib import suppress
from queue import Empty
from typing import Any, Self
from uuid import uuid4

from disyunta.errors import EngineError
from disyunta.solver.workers.local import ProcessWorker, Worker
from disyunta.support.cluster import connect
from disyunta.support.version import __version__

_BEAT_SECONDS = 1.0
_ORPHAN_SECONDS = 30.0  # without a word from the search, after which a relay gives up
_JOIN_SECONDS = 2.0


class Cluster:
    """A connection to the scheduler at ``address``, whose workers have ``threads`` in all."""

    def __init__(self, address: str) -> None:
        self._client = connect(address)
        self.threads = sum(self._client.nthreads().values())
        if not self.threads:
            self._client.close()
            raise EngineError(f"the Dask scheduler at {address} has no workers; start one")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):
            self._client.close()

    def worker(self) -> Worker:
        return _ClusterWorker(self._client)


class _ClusterWorker(Worker):
    def __init__(self, client: Any) -> None:
        super().__init__()
        self._client, self._name = client, f"disyunta-{uuid4().hex}"
        self._closed = threading.Event()
        self._pump = threading.Thread(target=self._talk, daemon=True)
        self._pump.start()

    def _talk(self) -> None:
        try:
            orders, replies = _queues(self._name, self._client)
            relay = self._client.submit(_relay, self._name, __version__, pure=False)
            said = time.monotonic()
            while not self._closed.is_set():
                if not self._outbox.empty() or time.monotonic() > said + _BEAT_SECONDS:
                    orders.put(pickle.dumps(None if self._outbox.empty() else self._outbox.get()))
                    said = time.monotonic()
                for reply in replies.get(batch=True):
                    self.replies.put(pickle.loads(reply))
                if relay.done():
                    relay.result()
                    raise EngineError("its task has ended")
                self._closed.wait(0.02)
            orders.put(pickle.dumps(("close", None)))
            with suppress(Exception):
                relay.result(timeout=_JOIN_SECONDS / 2)
        except BaseException as error:  # a cancelled future raises no Exception
            cause = str(error).strip().partition("\n")[0] or type(error).__name__
            self.replies.put(("failed", f"on the Dask cluster: {cause}"))

    def close(self) -> None:
        self._closed.set()
        self._pump.join(_JOIN_SECONDS)


def _queues(name: str, client: Any) -> tuple[Any, Any]:
    from distributed import Queue

    return Queue(f"{name}-orders", client), Queue(f"{name}-replies", client)


def _relay(name: str, version: str) -> None:
    """Run on a Dask worker, until the search says so or falls silent."""
    from distributed import get_client

    if version != __version__:
        raise EngineError(f"a worker has disyunta {__version__}, not {version}")
    orders, replies = _queues(name, get_client())
    worker, heard = ProcessWorker(), time.monotonic()
    try:
        while time.monotonic() < heard + _ORPHAN_SECONDS:
            for message in map(pickle.loads, orders.get(batch=True)):
                heard = time.monotonic()
                if message and message[0] == "close":
                    return
                if message:
                    worker.send(message)
            with suppress(Empty):
                for _ in range(100):
                    replies.put(pickle.dumps(worker.replies.get(timeout=0.02)))
    finally:
        worker.close()
        orders.close()
        replies.close()
