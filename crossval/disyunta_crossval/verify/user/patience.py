"""A time limit on a user's Python function, which runs in this process."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import copy_context
from typing import TypeVar

from disyunta.errors import EngineError

_Value = TypeVar("_Value")
_NAP = 0.1


class TimedOut(EngineError):
    """A user's function did not return in time. ``frames`` is where it stood."""

    frames: traceback.StackSummary


def within(seconds: float, function: Callable[[], _Value]) -> _Value:
    """Call ``function`` in a thread that can be left behind, if it blocks or catches everything."""
    outcome: Future[_Value] = Future()

    def work() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=copy_context().run, args=[work], daemon=True)
    try:
        thread.start()
        # Naps are counted, not the clock, so time spent suspended is not held against it.
        while not wait([outcome], min(seconds, _NAP)).done:
            frame = sys._current_frames().get(thread.ident or 0)
            stack = list(traceback.walk_stack(frame))[::-1] if frame else []
            is_debugged = any(each.f_globals.get("__name__") == "pdb" for each, _ in stack)
            seconds -= 0 if is_debugged and sys.stdin.isatty() else _NAP
            if seconds <= 0 and not outcome.done():
                error = TimedOut()
                error.frames = traceback.StackSummary.extract(iter(stack))
                raise error
    finally:
        if thread.ident and not outcome.done():
            stop = ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), stop)
            thread.join(_NAP)
    return outcome.result()
