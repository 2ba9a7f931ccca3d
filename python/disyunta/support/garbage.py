"""Keeping Python's collector of garbage out of the making of millions of objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pause the search for cycles, which trees never hold and which would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > 100_000 and not gc.get_freeze_count():
            gc.freeze()  # and back, into the oldest generation: the younger two would each scan all
            gc.unfreeze()
        if was_on:
            gc.enable()
