"""A task's side of the talk with the search that started it.

A *task* is a function of a Channel and further arguments. It runs in a worker for as much work as
it has been granted, and then waits in ``tick`` with all its state, until it is granted more.
"""

from collections.abc import Callable
from math import inf
from queue import SimpleQueue
from time import perf_counter
from typing import Any

Message = tuple[str, Any]
"""To a worker: ``task``, ``grant``, ``hint`` or ``close``. From it: ``paused``, ``done``,
``failed``, and whatever its task reports."""


class Channel:
    """``work`` is as in Budget: an estimate in microseconds, made from counts alone."""

    def __init__(
        self, inbox: SimpleQueue[Message], send: Callable[[Message], None], seconds: float
    ) -> None:
        self._inbox, self._send = inbox, send
        self._deadline = perf_counter() + seconds
        self._granted = 0.0
        self._hint: Any = None
        self.used = 0.0
        """The work that the search has not been told of."""
        self.total = 0.0
        """All the work of the task so far."""
        self.closed = False

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - perf_counter(), 0.0)

    def tick(self, work: float) -> bool:
        """Count work, and wait if the grant is used up. Return whether to go on."""
        self.used += work
        self.total += work
        if self.used > self._granted > 0 and not self.closed:
            self._send(("paused", self.used))
            self.used = self._granted = 0.0
        while not self.closed and not (self._granted and self._inbox.empty()):
            kind, content = self._inbox.get()
            if kind == "grant":
                self._granted = content
            elif kind == "hint":
                self._hint = content
            else:
                self.closed = True
        return not self.closed

    def report(self, kind: str, content: Any) -> None:
        """Tell the search of a point or a bound at once, so that it outlives a crash."""
        self._send((kind, content))

    def take_hint(self) -> Any:
        """Return the newest point that the search has sent since the last call, or None."""
        hint, self._hint = self._hint, None
        return hint


def serve(inbox: SimpleQueue[Message], send: Callable[[Message], None]) -> None:
    """Run tasks, one after another, until told to close."""
    while (message := inbox.get())[0] != "close":
        if message[0] != "task":  # it was meant for a task that has ended
            continue
        task, args, seconds = message[1]
        channel = Channel(inbox, send, inf if seconds is None else seconds)
        try:
            if channel.tick(0):
                result = task(channel, *args)
                send(("done", (result, channel.used)))
        except Exception as error:  # the solvers raise nothing narrower
            send(("failed", str(error).strip() or type(error).__name__))
        if channel.closed:
            return
