"""A time limit on a user's Python function, which runs in this process.

Ticks are counted, not the clock, so time spent suspended or in the debugger is not held against it.
"""

import ctypes
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import copy_context
from types import FrameType
from typing import TypeVar

from disyunta.errors import EngineError

_Value = TypeVar("_Value")
_TICK = 0.1


class TimedOut(EngineError):
    """A user's function did not return in time."""


class Overdue(BaseException):
    """Stops a function past any ``except Exception`` of its own. ``frames`` is where it stood."""

    def __init__(self, frame: FrameType | None = None) -> None:
        self.frames = traceback.extract_stack(frame)


def within(seconds: float, function: Callable[[], _Value]) -> _Value:
    """Return what ``function`` does, or raise ``Overdue``."""
    has_alarm = (
        hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    )
    return (_under_an_alarm if has_alarm else _in_a_thread)(seconds, function)


def _under_an_alarm(seconds: float, function: Callable[[], _Value]) -> _Value:
    overdue: Overdue | None = None

    def stop(_: object = None, event: str = "line", __: object = None) -> None:
        if overdue and event == "line":
            raise overdue

    def tick(_: int, frame: FrameType | None) -> None:
        nonlocal seconds, overdue
        seconds -= _tick(frame)
        if seconds > 0 or not frame or frame.f_globals is globals():
            return
        if overdue:  # it was caught, so it is raised again in the line that does that
            sys.settrace(lambda *_: None)
            for each, _ in traceback.walk_stack(frame):
                if each.f_globals is globals():
                    break
                each.f_trace = stop
        overdue = overdue or Overdue(frame)
        stop()

    tracer, handler = sys.gettrace(), signal.signal(signal.SIGALRM, tick)
    timer = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        value = function()
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
        if overdue:
            sys.settrace(tracer)
            stop()
    return value


def _in_a_thread(seconds: float, function: Callable[[], _Value]) -> _Value:
    """A thread can be left behind if it blocks, but on a busy machine it costs milliseconds."""
    outcome: Future[_Value] = Future()

    def work() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=copy_context().run, args=[work], daemon=True)
    try:
        thread.start()
        while not wait([outcome], _TICK).done:
            frame = sys._current_frames().get(thread.ident or 0)
            seconds -= _tick(frame)
            if seconds <= 0:
                raise Overdue(frame)
    finally:
        if thread.ident and not outcome.done():
            stop = ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), stop)
    return outcome.result()


def _tick(frame: FrameType | None) -> float:
    modules = (each.f_globals.get("__name__") for each, _ in traceback.walk_stack(frame))
    return 0 if "pdb" in modules and sys.stdin.isatty() else _TICK
