"""One line that says how long work is going, in a terminal or a notebook."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

_Show = Callable[[str], None]


@contextmanager
def live_line(doing: str, standing: Callable[[], str], shown: bool = True) -> Iterator[None]:
    """Keep up a line with the time and what ``standing`` returns, and then take it away."""
    show = _screen() if shown else None
    if show is None:
        yield
        return
    began, done = perf_counter(), threading.Event()

    def tick() -> None:
        line = ""
        while not done.wait(0.2):
            show(line := f"{doing}: {perf_counter() - began:.1f} s{standing()}")
        if line:
            show("")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()


def _screen() -> _Show | None:
    if threading.current_thread() is not threading.main_thread():  # lines would fight
        return None
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _notebook(sys.modules["IPython.display"].DisplayHandle())
    return _terminal() if sys.stderr and sys.stderr.isatty() else None


def _terminal() -> _Show:
    from shutil import get_terminal_size

    width = 0

    def show(line: str) -> None:
        nonlocal width
        line = (line and f"{line} (Ctrl-C stops)")[: get_terminal_size().columns - 1]
        width = max(width, len(line))
        print(
            "\r" + (line.ljust(width) if line else " " * (width + 2) + "\r"),
            end="",
            file=sys.stderr,
            flush=True,
        )

    return show


def _notebook(handle: Any) -> _Show:
    send = handle.display

    def show(line: str) -> None:
        nonlocal send
        send({"text/plain": line}, raw=True)
        send = handle.update

    return show
