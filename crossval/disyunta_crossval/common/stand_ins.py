"""Stand-ins for ``random`` and ``numpy.random``, which take their numbers from a ``Source``."""

import random
import site
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from functools import cached_property
from itertools import tee
from types import FrameType
from typing import Any

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices

Shape = tuple[int, ...]


class Source(ABC):
    """The three kinds of draw on which the stand-ins are built. ``seed`` is for all others."""

    seed: int

    @abstractmethod
    def uniform(self, shape: Shape) -> Floats:
        """Return numbers between 0 and 1."""

    @abstractmethod
    def whole(self, low: Any, count: Any, shape: Shape) -> Any:
        """Return whole numbers from 0 to below ``count``, to which the caller adds ``low``."""

    @abstractmethod
    def order(self, count: int, kept: int) -> Indices:
        """Return the first ``kept`` of a random order of ``range(count)``."""

    def called(self, name: str, reseeds: bool) -> None:  # noqa: B027 (a source need not listen)
        """Hear that a stand-in was called."""

    @cached_property
    def standard(self) -> "Standard":
        return Standard(self)

    @cached_property
    def numpy(self) -> "NumPy":
        return NumPy(self)


class Standard(random.Random):
    """The module ``random``. Its other functions are built on these."""

    def __init__(self, draws: Source) -> None:
        self._draws = draws
        super().__init__()

    def seed(self, *_: Any, **__: Any) -> None:
        """Reseeding changes nothing."""

    def random(self) -> float:
        return float(self._draws.uniform(()))

    def _randbelow(self, n: int) -> int:
        return int(self._draws.whole(0, n, ()))

    def getrandbits(self, k: int, /) -> int:
        if k > 32:
            return self.getrandbits(32) << (k - 32) | self.getrandbits(k - 32)
        return self._randbelow(1 << k)

    def shuffle(self, x: MutableSequence[Any]) -> None:
        """By swaps, like the real one, which thereby spoils the rows of an array."""
        moved_to: list[int] = []
        for i, j in enumerate(self.sample(range(len(x)), len(x))):
            while j < i:
                j = moved_to[j]
            moved_to.append(j)
            x[i], x[j] = x[j], x[i]

    def sample(self, population: Sequence[Any], k: int, *, counts: Any = None) -> list[Any]:
        if counts is not None or not 0 <= k <= len(population):
            return super().sample(population, k, counts=counts)
        return [population[i] for i in self._draws.order(len(population), k).tolist()]


class NumPy:
    """The functions of ``numpy.random`` and the methods of its generators."""

    def __init__(self, draws: Source) -> None:
        self._draws = draws

    def __getattr__(self, name: str) -> Any:
        """Other distributions are not served, but they repeat."""
        legacy, modern = self._unserved
        return getattr(legacy if hasattr(legacy, name) else modern, name)

    @cached_property
    def _unserved(self) -> tuple[np.random.RandomState, np.random.Generator]:
        generator = np.random.PCG64(self._draws.seed)
        return np.random.RandomState(generator), np.random.Generator(generator)

    def seed(self, *_: Any, **__: Any) -> None:
        """Reseeding changes nothing."""

    def default_rng(self, seed: Any = None) -> "Generator":
        return Generator(np.random.Generator(np.random.PCG64(self._draws.seed)))

    def random(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        if size is None and out is None:
            return float(self._draws.uniform(()))
        values = np.empty(size, dtype) if out is None else out
        values[...] = self._draws.uniform(values.shape)
        return values

    random_sample = ranf = sample = random

    def rand(self, *shape: int) -> Any:
        return self.random(shape or None)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        span = np.subtract(high, low)
        return low + span * self.random(span.shape or None if size is None else size)

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        count = np.subtract(high, low) + endpoint
        shape = count.shape if size is None else np.broadcast_shapes(size)
        values = (low + self._draws.whole(low, count, shape)).astype(dtype)
        return values if values.ndim else values.item()

    randint = integers

    def permutation(self, x: Any, axis: int = 0) -> Any:
        values = np.arange(x) if np.ndim(x) == 0 else np.asarray(x)
        count = values.shape[axis]
        return values.take(self._draws.order(count, count), axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            x[...] = self.permutation(x, axis)
        else:
            x[:] = self._draws.standard.sample(x, len(x))

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        values = np.arange(a) if np.ndim(a) == 0 else np.asarray(a)
        count = values.shape[axis]
        # NumPy checks the arguments, and gives the answer's shape.
        places = np.array(self._unserved[1].choice(count, size, replace, p))
        if p is None and replace:
            places[...] = self._draws.whole(0, count, places.shape)
        elif p is None:
            places.flat[:] = self._draws.order(count, places.size)
        elif replace:
            passed = np.cumsum(p).searchsorted(self.random(places.size), side="right")
            places.flat[:] = np.minimum(passed, count - 1)
        return values.take(places, axis)


_running: ContextVar[Source | None] = ContextVar("draws", default=None)


_SEEDING = ("seed", "setstate", "set_state")
# Real generators whose numbers no one gets, by what a report calls them.
_REAL: dict[str, Any] = {
    "random": random.Random(0),
    "numpy.random": np.random.RandomState(0),
    "Generator": np.random.default_rng(0),
}
_LIBRARIES = (*site.getsitepackages(), site.getusersitepackages(), "<frozen importlib")


def _is_loading_library(frame: FrameType | None) -> bool:
    """Whether an installed package calls as it is imported, as SciPy does for its examples."""
    while frame and frame.f_code.co_filename.startswith(_LIBRARIES):
        if frame.f_code.co_name == "_find_and_load":
            return True
        frame = frame.f_back
    return False


def _serving(original: Callable[..., Any], owner: str, name: str) -> Callable[..., Any]:
    """Return a function that is served inside ``served``, and else is ``original``.

    The real function gets the arguments first, so that what it refuses is refused.
    """
    is_alias = owner == "numpy.random" and name in ("ranf", "sample")
    real = getattr(_REAL[owner], "random" if is_alias else name, original)

    def call(*arguments: Any, **keywords: Any) -> Any:
        values = (*arguments, *keywords.values())
        if name == "default_rng" and [type(each) for each in values] == [Generator]:
            return values[0]  # as NumPy hands a generator back
        draws = _running.get()
        if draws is None:
            return original(*arguments, **keywords)
        if _is_loading_library(sys._getframe(1)):
            made = original(*arguments, **keywords)
            return Generator(made) if name == "default_rng" else made
        given = [_twice(each, name) for each in arguments]
        named = {key: _twice(each, name) for key, each in keywords.items()}
        real(*(each[0] for each in given), **{key: each[0] for key, each in named.items()})
        has_seed = any(each is not None for each in values)
        draws.called(f"{owner}.{name}", name in _SEEDING or (name == "default_rng" and has_seed))
        function = getattr(draws.standard if owner == "random" else draws.numpy, name)
        return function(*(each[1] for each in given), **{k: each[1] for k, each in named.items()})

    return call


def _twice(argument: Any, function: str) -> tuple[Any, ...]:
    """Return an argument for the real function, which may use it up, and for the stand-in."""
    if isinstance(argument, Iterator):
        return tee(argument)
    return copy(argument) if function == "shuffle" else argument, argument


class Generator:
    """Stands in for a generator of the user's."""

    def __init__(self, original: Any) -> None:
        self._original = original

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._original)  # for libraries that check what they are given

    def __getattr__(self, name: str) -> Any:
        if name == "_original":  # while it is being copied
            raise AttributeError(name)
        found = getattr(self._original, name)
        (owner,) = (key for key, real in _REAL.items() if type(real) is type(self._original))
        return _serving(found, owner, name) if callable(found) else found


def _stand_ins() -> list[tuple[dict[str, Any], str, Any]]:
    standard = [name for name in random.__all__ if hasattr(random.Random, name)]
    numpy = [name for name in np.random.__all__ if hasattr(np.random.RandomState, name)]
    return [
        (vars(module), name, _serving(getattr(module, name), module.__name__, name))
        for module, names in (
            (random, standard),
            (np.random, [*numpy, "ranf", "sample", "default_rng"]),
        )
        for name in names
    ]


_STAND_INS = _stand_ins()
_BY_ORIGINAL = {id(space[name]): stand_in for space, name, stand_in in _STAND_INS}
GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)


@contextmanager
def served(draws: Source, spaces: Iterable[dict[str, Any]]) -> Iterator[None]:
    """Serve ``draws`` to this thread; others see no change. One thread at a time may enter.

    ``spaces`` are the user's modules, which may hold generators or have imported single functions.
    """
    changes = list(_STAND_INS)
    for space in spaces:
        for name, value in list(space.items()):
            if id(value) in _BY_ORIGINAL:
                changes.append((space, name, _BY_ORIGINAL[id(value)]))
            elif type(value) in GENERATORS:
                changes.append((space, name, Generator(value)))
    originals = [space[name] for space, name, _ in changes]
    token = _running.set(draws)
    try:
        for space, name, stand_in in changes:
            space[name] = stand_in
        yield
    finally:
        _running.reset(token)
        for (space, name, stand_in), original in zip(changes, originals, strict=True):
            if space.get(name) is stand_in:
                space[name] = original
