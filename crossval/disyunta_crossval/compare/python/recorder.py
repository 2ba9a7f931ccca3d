"""What the instrumented Python program calls: it writes each event to the comparing process."""

import os
import pickle
import threading
from collections.abc import Collection, Sequence
from operator import length_hint
from typing import Any

import numpy as np

from disyunta_crossval.common.stand_ins import GENERATORS, Generator
from disyunta_crossval.compare.python.values import plain
from disyunta_crossval.compare.runs.events import (
    ALLOWANCE,
    ALLOWANCE_EACH,
    HEADER,
    LEFT_OUT,
    REAL,
    WHOLE,
    Opaque,
)
from disyunta_crossval.compare.runs.outline import ALIAS, FIXED, Site


class _Call:
    """A call's variables that can be changed in place, and what it has changed so."""

    def __init__(self) -> None:
        self.held: dict[str, tuple[int, Any, int]] = {}
        """By name: the site that assigned it, the value, and the id of the owner of its memory."""
        self.changed: dict[int, int] = {}
        """The site that last changed each owner."""
        self.owed: set[str] = set()


class Recorder:
    """Reports the ``wanted`` sites of the main thread, until it is muted."""

    def __init__(self, pipe: int, sites: Sequence[Site], wanted: Collection[int]) -> None:
        self._pipe, self._sites, self._wanted = pipe, sites, set(wanted)
        self._calls = [_Call()]
        self._counts: dict[int, tuple[int, int, int]] = {}
        self.thread: int | None = threading.get_ident()
        """The thread that is listened to; None mutes all."""

    def mark(self, site: int, number: int = 0) -> None:
        if self.thread == threading.get_ident() and site in self._wanted:
            os.write(self._pipe, HEADER.pack(site, WHOLE, number))

    def loop(self, site: int, values: Any) -> Any:
        is_sized = isinstance(values, range | list | tuple | np.ndarray)
        self.mark(site, length_hint(values) + 1 if is_sized else 0)
        return values

    def end(self, site: int) -> None:
        call = self._calls[-1]
        while call.owed and self.thread == threading.get_ident():
            if held := call.held.get(call.owed.pop()):
                self._value(-held[0], held[1])
        self.mark(site)

    def assign(self, site: int, value: Any) -> None:
        if self.thread != threading.get_ident():
            return
        call, name = self._calls[-1], self._sites[site].name
        if isinstance(value, float | int | np.integer):
            call.held.pop(name, None)
            if site in self._wanted and isinstance(value, float):
                os.write(self._pipe, HEADER.pack(site, REAL, value))
                return
            if not isinstance(value, bool) and -(2**53) < value < 2**53:
                self.mark(site, int(value))
                return
        else:
            call.held[name] = site, value, _owner(value)
        if site in self._wanted:
            (call.owed.discard if self._value(site, value) else call.owed.add)(name)

    def update(self, site: int, value: Any) -> None:
        """The same for a change in place, which other names may see too."""
        self.assign(site, value)
        call, name = self._calls[-1], self._sites[site].name
        if self.thread == threading.get_ident() and name in call.held:
            self._spread({call.held[name][2]: site}, name)

    def enter(self, site: int) -> None:
        if self.thread == threading.get_ident():
            self._calls.append(_Call())
            self.mark(site)

    def leave(self, site: int, value: Any) -> Any:
        if self.thread == threading.get_ident():
            if site in self._wanted:
                self._value(site, value, outputs=True)
            self._return()
        return value

    def abort(self, site: int) -> None:
        if self.thread == threading.get_ident():
            self.mark(site)
            self._return()

    def generator(self, made: Any) -> Any:
        return Generator(made) if type(made) in GENERATORS else made

    def send(self, site: int, value: Any) -> int:
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        left = memoryview(HEADER.pack(site, len(data), 0) + data)
        while left:
            left = left[os.write(self._pipe, left) :]
        return len(data)

    def _return(self) -> None:
        if len(self._calls) > 1 and (changed := self._calls.pop().changed):
            self._spread(changed, "")

    def _spread(self, changed: dict[int, int], by: str) -> None:
        call = self._calls[-1]
        for name, (site, value, owner) in call.held.items():
            if owner in changed:
                call.changed[owner] = changed[owner]
                is_wanted = name != by and site in self._wanted
                if is_wanted and self._is_due(key := len(self._sites) + site):
                    event = site, changed[owner], snapshot(value)
                    self._spend(key, self.send(FIXED.index(ALIAS), event))

    def _value(self, site: int, value: Any, outputs: bool = False) -> bool:
        """Report a value if its site's allowance has room, and return whether it had."""
        if not self._is_due(site):
            os.write(self._pipe, HEADER.pack(site, LEFT_OUT, 0))
            return False
        self._spend(site, self.send(site, returned(value) if outputs else snapshot(value)))
        return True

    def _is_due(self, key: int) -> bool:
        count, spent, size = self._counts.get(key, (0, 0, 0))
        self._counts[key] = count + 1, spent, size
        return spent <= ALLOWANCE or not (count + 1) % (1 << (size // ALLOWANCE_EACH).bit_length())

    def _spend(self, key: int, size: int) -> None:
        count, spent, _ = self._counts[key]
        self._counts[key] = count, spent + size, size


def snapshot(value: Any) -> Any:
    try:
        return plain(value)
    except Exception:  # the user's objects may refuse anything, and the program must go on
        return Opaque(type(value).__name__)


def returned(value: Any) -> tuple[Any, list[Any] | None]:
    """Return what a function returned: as a whole, and in parts if it is a tuple."""
    if isinstance(value, tuple) and len(value) < 100:
        return snapshot(value), [snapshot(each) for each in value]
    return snapshot(value), None


def _owner(value: Any) -> int:
    while isinstance(value, np.ndarray) and value.base is not None:
        value = value.base
    return id(value)
