"""What an exact solver is asked, and what it answers."""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

SOLVER_GAP = 1e-7


class OutOfTime(Exception):
    """The time limit passed while a model was being built."""


class Clock:
    """Counts from its creation towards a limit, which may be None."""

    def __init__(self, limit: float | None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if limit is None else limit

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        """The seconds that are left; negative once the limit has passed."""
        return self._limit - self.elapsed

    def check(self) -> None:
        if self.left <= 0:
            raise OutOfTime


class Request(NamedTuple):
    """``strict`` asks for tight tolerances; ``start`` holds pairs of a Pyomo Var and a value."""

    clock: Clock
    seed: int = 0
    target: float | None = None
    strict: bool = False
    presolve: bool = True
    most_nodes: int | None = None
    start: Sequence[tuple[Any, float]] = ()


class Outcome(NamedTuple):
    """A solver's own word, not yet checked. ``values`` maps Pyomo Vars to its best point.

    ``ending`` is ``optimal``, ``infeasible``, ``unbounded``, ``infeasible-or-unbounded``,
    ``target``, ``time-limit``, ``node-limit``, ``interrupted``, or ``failed: `` and a cause.
    """

    ending: str
    values: Any = None
    bound: float | None = None
    nodes: int = 0
