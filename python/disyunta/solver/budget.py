"""What a search may spend, and what it has spent: time, work and evaluations."""

from collections.abc import Callable, Sequence
from math import inf
from time import perf_counter
from typing import NamedTuple

from disyunta.errors import InputError
from disyunta.model.code.numpy_code import call_external
from disyunta.model.results.result import Origin
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.tree import External, walk
from disyunta.solver.result import SolveResult


class Stop(Exception):
    """Ends the search; its argument is the reason."""


class Limits(NamedTuple):
    """What may end a search, besides its own judgement. ``began`` is a ``perf_counter`` time."""

    began: float
    time_limit: float | None = None
    target: float | None = None
    max_evaluations: int | None = None
    callback: Callable[[SolveResult], object] | None = None
    patient: bool = True
    """Whether a time limit is there to be used, and not only kept."""
    gap: float | None = None
    share: float = 1.0
    """How much of the time and the evaluations a search may use, once it has a solution."""
    origin: Origin | None = None
    """Where the better points and bounds are to be noted."""


class Budget:
    """Counts the work, and raises Stop at a limit.

    ``work`` is an estimate in microseconds made from counts alone. The search steers by it and
    never by the clock, which is why one seed gives one answer.
    """

    def __init__(self, model: Model, limits: Limits) -> None:
        self.limits = limits
        self.work = self.evaluations = 0
        self.calls = 0
        """How many of the user's Python functions a re-check may call."""
        if model.has_functions:
            nodes = (node for root in model.expressions() for node, _ in walk(root))
            self.calls = sum(isinstance(node, External) for node in nodes)
        self._deadline = limits.began + (inf if limits.time_limit is None else limits.time_limit)
        self._call_seconds = self._kept_back = 0.0
        self.outputs: dict[int, float] = {}
        """By ``id``, the largest size of each Python function's values so far."""
        self.most_evaluations = limits.max_evaluations or inf
        if self.most_evaluations < self.calls:
            raise InputError(
                f"max_evaluations must be at least {self.calls}, since checking one point of this"
                " problem calls that many Python functions"
            )

    @property
    def seconds_left(self) -> float:
        return self._deadline - perf_counter()

    def reserve_recheck(self) -> None:
        """Note that the model has been read. The last re-check will take about half as long."""
        self._deadline -= max((perf_counter() - self.limits.began) / 2 - 0.05, 0.0)

    def keep_back(self, share: float) -> None:
        """Leave a share of the time limit for later."""
        self._kept_back = share * (self.limits.time_limit or 0.0)
        self._deadline -= self._kept_back

    def extend(self) -> None:
        """Go on for the time that was kept back, with no other limit but the gap."""
        self._deadline, self._kept_back = self._deadline + self._kept_back, 0.0
        self.limits = self.limits._replace(target=None, max_evaluations=None)
        self.most_evaluations = inf

    def keep_to_share(self) -> None:
        """Note that there is a solution."""
        rest, self.limits = 1 - self.limits.share, self.limits._replace(share=1.0)
        if rest:
            self._deadline -= rest * ((self.limits.time_limit or 0.0) - self._kept_back)
            self._kept_back *= 1 - rest
            least = self.evaluations + self.calls
            self.most_evaluations = max((1 - rest) * self.most_evaluations, least)

    def spend(self, work: int) -> None:
        self.work += work
        if perf_counter() > self._deadline:
            raise Stop("time-limit")

    def count(self, points: int = 1) -> None:
        """Count points at which an algebraic model is evaluated."""
        if not self.calls:
            self.charge(points)

    def call(self, function: External, args: Sequence[float]) -> float:
        """Call a user's function, leaving enough time and budget for the last re-check."""
        self.charge(1)
        self.work += 40
        began = perf_counter()
        value = float(call_external(function, args))
        seconds = perf_counter() - began
        self._call_seconds += (seconds - self._call_seconds) / min(self.evaluations, 10)
        if self.outputs.get(id(function), 0.0) < abs(value) < inf:
            self.outputs[id(function)] = abs(value)
        return value

    def charge(self, evaluations: int) -> None:
        """Count evaluations, unless they would leave too little for the last re-check."""
        if self.evaluations + evaluations + self.calls > self.most_evaluations:
            raise Stop("evaluation-limit")
        if self.calls and (evaluations + self.calls) * self._call_seconds > self.seconds_left + 0.1:
            raise Stop("time-limit")
        self.evaluations += evaluations
