"""Workers of an existing Dask cluster."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from disyunta.errors import DisyuntaError, EngineError
from disyunta.study.batch import Batch, Outcome, make_runs
from disyunta.support.cluster import connect

_RECOUNT_SECONDS = 2


@contextmanager
def cluster_pool(address: str, engine: str, warn: Callable[[str], None]) -> Iterator["ClusterPool"]:
    """Give the scheduler's workers as a pool, once one has shown that it can run ``engine``."""
    with _quiet():
        client = connect(address)
        try:
            pool = ClusterPool(client, address)
            if not pool.threads():
                warn(f"the scheduler at {address} has no workers yet; waiting for one")
            pool.send(Batch(engine))
            if isinstance(death := pool.receive()[1], str):
                raise EngineError(f"{death} before its first run")
            yield pool
        finally:
            with suppress(Exception):
                client.close()


class ClusterPool:
    """A ``spreading.Pool`` that keeps two batches out for each thread, as workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._out: dict[Any, Batch] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._capacity, self._recount_at = 0, 0.0

    def threads(self) -> int:
        with self._plain_errors():
            return sum(self._client.nthreads().values())

    def capacity(self) -> int:
        if not self._capacity or time.monotonic() > self._recount_at:
            self._capacity = 2 * max(1, self.threads())
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._capacity

    def send(self, batch: Batch) -> None:
        with self._plain_errors():
            future = self._client.submit(_make_runs, _Parcel(batch), pure=False)
        self._out[future] = batch
        future.add_done_callback(self._ended.put)

    def receive(self) -> tuple[Batch, list[Outcome] | str]:
        from distributed import KilledWorker

        future = self._ended.get()
        batch = self._out.pop(future)
        with self._plain_errors():
            try:
                return batch, future.result().content
            except KilledWorker:
                return batch, "the Dask workers that took it died"

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except DisyuntaError as error:
            raise EngineError(f"on a Dask worker: {error}") from None
        except (Exception, CancelledError) as error:
            cause = str(error).strip().partition("\n")[0] or type(error).__name__
            raise EngineError(
                f"the Dask cluster at {self._address} failed: {cause} (Is it still up, with"
                " disyunta installed on its scheduler and workers?) Finished runs are kept, and the"
                " same command resumes"
            ) from None


class _Parcel:
    """Dask searches tuples and lists for tasks and rebuilds them; it leaves an object whole."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _make_runs(parcel: _Parcel) -> _Parcel:
    return _Parcel(make_runs(parcel.content))


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask's logged tracebacks off the terminal; each failure reaches us as an exception."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(level)
