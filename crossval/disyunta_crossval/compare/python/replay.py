"""Octave's draws, served to the Python program in their order."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO, Any, NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta_crossval.common.stand_ins import NumPy, Shape, Source, Standard
from disyunta_crossval.compare.octave.values import decoded
from disyunta_crossval.compare.runs.events import RANDOM, read_events

_TRANSPOSES = re.compile(r"\.T\b|transpose|swapaxes")


class Draw(NamedTuple):
    """A call of one of Octave's functions, or what a Python call asks for in the same terms.

    ``low`` and ``count`` are the range of ``randi``; ``count`` is also the n of ``randperm``.
    """

    name: str
    shape: Shape
    low: Any = 0
    count: Any = 0

    def __str__(self) -> str:
        size = "x".join(map(str, self.shape)) if math.prod(self.shape) != 1 else "1"
        s = "s" * (size != "1")
        return {
            "rand": f"{size} uniform number{s}",
            "randn": f"{size} normal number{s}",
            "randi": f"{size} whole number{s} from {self.low} to {self.low + self.count - 1}",
            "randperm": f"{math.prod(self.shape)} of a random order of {self.count}",
        }.get(self.name, f"numbers from {self.name}")

    def serves(self, asked: "Draw") -> bool:
        sizes = math.prod(self.shape), math.prod(asked.shape)
        is_cut = self.name == "randperm" and self.count in sizes  # as in permutation(n)[:m]
        return (
            self.name == asked.name
            and (sizes[0] == sizes[1] or is_cut)
            and bool(np.all(self.count == asked.count))
            and bool(np.all((self.low == asked.low) | (self.low == asked.low + 1)))
        )


class Parting(NamedTuple):
    """Draws that differ, as texts, each with its file and line. A side that drew none has None."""

    texts: tuple[str, str]
    places: tuple[tuple[int, int] | None, tuple[int, int] | None]


class Replay(Source):
    """``locate`` returns the user's file, line and text; ``part`` hears of the first difference.

    From then on the numbers are NumPy's own.
    """

    seed = 0

    def __init__(
        self,
        stream: IO[bytes],
        locate: Callable[[], tuple[tuple[int, int] | None, str]],
        part: Callable[[Parting], None],
    ) -> None:
        self._stream, self._locate, self._part = stream, locate, part
        self._own = np.random.Generator(np.random.PCG64(self.seed))
        self._low: int | None = None
        self.rewind()

    def rewind(self) -> None:
        self._stream.seek(0)
        self._events = read_events(self._stream)
        self.served: dict[str, int] = {}
        self.has_parted = self.has_refilled = False

    def uniform(self, shape: Shape) -> Floats:
        drawn = self._next(Draw("rand", shape))
        return self._own.random(shape) if drawn is None else self._filled(drawn, shape)

    def normal(self, shape: Shape) -> Floats:
        drawn = self._next(Draw("randn", shape))
        return self._own.standard_normal(shape) if drawn is None else self._filled(drawn, shape)

    def whole(self, low: Any, count: Any, shape: Shape) -> Any:
        drawn = self._next(Draw("randi", shape, low if self._low is None else self._low, count))
        return (
            self._own.integers(count, size=shape) if drawn is None else self._filled(drawn, shape)
        )

    def order(self, count: int, kept: int) -> Indices:
        drawn = self._next(Draw("randperm", (kept,), 0, count))
        if drawn is None:
            return self._own.permutation(count)[:kept]
        first = drawn.ravel().astype(int)
        return np.append(first, np.setdiff1d(np.arange(count), first))[:kept]

    @contextmanager
    def starting_at(self, low: int) -> Iterator[None]:
        """Tell ``whole`` of a lower end that the module ``random`` adds itself."""
        self._low = low
        try:
            yield
        finally:
            self._low = None

    def refuse(self, name: str) -> None:
        self._next(Draw(name, (1,)))

    def finish(self) -> None:
        """Report a draw of Octave's that is left over, unless the program has its own generator."""
        if self.served and not self.has_parted and (left := self._read()):
            self._part(Parting((str(left[0]), "no draw"), (left[1], None)))

    def _read(self) -> tuple[Draw, tuple[int, int], Any] | None:
        """Return Octave's next draw, its place and its numbers, whole ones counted from 0."""
        for file, data in self._events:
            function, line, first, second = np.frombuffer(data, "<f8", 4).tolist()
            name, numbers = RANDOM[int(function) - 1], decoded(data[32:])
            low = count = 0
            if name == "randi":
                low, high = (1, first) if math.isnan(second) else (first, second)
                low, count = int(low), int(high - low + 1)
            elif name == "randperm":
                count = int(first)
            if numbers.size:
                numbers = numbers - (low or name == "randperm")
                return Draw(name, numbers.shape, low, count), (file, int(line)), numbers
        return None

    def _next(self, asked: Draw) -> Any:
        if self.has_parted or not math.prod(asked.shape):
            return None
        found = self._read()
        if found and found[0].serves(asked):
            self.served[asked.name] = self.served.get(asked.name, 0) + 1
            return found[2]
        self.has_parted = True
        texts = str(found[0]) if found else "no draw", str(asked)
        self._part(Parting(texts, (found and found[1], self._locate()[0])))
        return None

    def _filled(self, drawn: Any, shape: Shape) -> Any:
        """Give a matrix of Octave's shape the same cells, and any other the numbers in order."""
        lengths = [length for length in shape if length != 1]
        if len(lengths) > 1 and lengths == [length for length in drawn.shape if length != 1]:
            is_turned = lengths == lengths[::-1] and _TRANSPOSES.search(self._locate()[1])
            if not is_turned:
                self.has_refilled = True
                return drawn.reshape(shape).copy()
        return drawn.ravel("F").reshape(shape)

    @cached_property
    def standard(self) -> Standard:
        return _Standard(self)

    @cached_property
    def numpy(self) -> NumPy:
        return _NumPy(self)


class _Standard(Standard):
    _draws: Replay

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return mu + sigma * float(self._draws.normal(()))

    normalvariate = gauss

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        with self._draws.starting_at(0 if stop is None or step != 1 else start):
            return super().randrange(start, stop, step)


class _NumPy(NumPy):
    _draws: Replay

    def __getattr__(self, name: str) -> Any:
        if not name.endswith("_state"):
            self._draws.refuse(name)
        return super().__getattr__(name)

    def standard_normal(self, size: Any = None, dtype: Any = float) -> Any:
        if size is None:
            return float(self._draws.normal(()))
        return self._draws.normal(np.broadcast_shapes(size)).astype(dtype)

    def randn(self, *shape: int) -> Any:
        return self.standard_normal(shape or None)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(loc, scale).shape or None if size is None else size
        return loc + np.multiply(scale, self.standard_normal(shape))
