"""The shared stream for a user's Python stage, behind ``random`` and ``numpy.random``.

The rules are those of the bridge's glue/random, so that a line-by-line translation of Octave code
makes the same choices. docs/your-code.md lists them.
"""

import random
from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices


class Draws:
    """The draws of one call of a stage. Past them come spare ones, seeded by the first."""

    def __init__(self, u: Floats) -> None:
        self._u = u
        self.given, self.taken = len(u), 0
        self.seed = int(u[0] * 2**32) if len(u) else 0

    def take(self, count: int) -> Floats:
        first, self.taken = self.taken, self.taken + count
        if self.taken > len(self._u):
            self._u = np.append(self._u, self._spare.random_sample(2 * self.taken))
        return self._u[first : self.taken].copy()

    def order(self, count: int) -> Indices:
        """Return the order of so many draws, the smallest first."""
        return self.take(count).argsort(kind="stable")

    @cached_property
    def _spare(self) -> np.random.RandomState:
        return np.random.RandomState([self.seed])

    @cached_property
    def standard(self) -> "_Standard":
        return _Standard(self)

    @cached_property
    def numpy(self) -> "_NumPy":
        return _NumPy(self)


class _Standard(random.Random):
    """The module ``random``. Its other functions are built on these."""

    def __init__(self, draws: Draws) -> None:
        self._draws = draws
        super().__init__()

    def seed(self, *_: Any, **__: Any) -> None:
        """Reseeding changes nothing."""

    def random(self) -> float:
        return float(self._draws.take(1)[0])

    def _randbelow(self, n: int) -> int:
        return int(self.random() * n)

    def getrandbits(self, k: int, /) -> int:
        if k > 32:
            return self.getrandbits(32) << (k - 32) | self.getrandbits(k - 32)
        return self._randbelow(1 << k)

    def shuffle(self, x: MutableSequence[Any]) -> None:
        x[:] = self.sample(x, len(x))

    def sample(self, population: Sequence[Any], k: int, *, counts: Any = None) -> list[Any]:
        if counts is not None or not 0 <= k <= len(population):
            return super().sample(population, k, counts=counts)
        return [population[i] for i in self._draws.order(len(population))[:k].tolist()]


class _NumPy:
    """The functions of ``numpy.random`` and the methods of its generators."""

    def __init__(self, draws: Draws) -> None:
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

    def default_rng(self, seed: Any = None) -> "_Generator":
        return _Generator(np.random.Generator(np.random.PCG64(self._draws.seed)))

    def random(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        if size is None and out is None:
            return float(self._draws.take(1)[0])
        values = np.empty(size, dtype) if out is None else out
        values.flat[:] = self._draws.take(values.size)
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
        if (count <= 0).any():
            raise ValueError("low >= high")
        values = (low + np.floor(self.uniform(0, count, size))).astype(dtype)
        return values if values.ndim else values.item()

    randint = integers

    def permutation(self, x: Any, axis: int = 0) -> Any:
        values = np.arange(x) if np.ndim(x) == 0 else np.asarray(x)
        return values.take(self._draws.order(values.shape[axis]), axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            x[...] = self.permutation(x, axis)
        else:
            self._draws.standard.shuffle(x)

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
            places.flat[:] = self.integers(count, size=places.size)
        elif p is None:
            places.flat[:] = self._draws.order(count)[: places.size]
        elif replace:
            passed = np.cumsum(p).searchsorted(self.random(places.size), side="right")
            places.flat[:] = np.minimum(passed, count - 1)
        return values.take(places, axis)


_running: ContextVar[Draws | None] = ContextVar("draws", default=None)


def _serving(original: Callable[..., Any], family: str, name: str) -> Callable[..., Any]:
    """Return a function that is served in a stage's thread while it runs, and else ``original``."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        draws = _running.get()
        function = original if draws is None else getattr(getattr(draws, family), name)
        return function(*arguments, **keywords)

    return call


class _Generator:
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
        family = "standard" if isinstance(self._original, random.Random) else "numpy"
        return _serving(found, family, name) if callable(found) else found


def _stand_ins() -> list[tuple[dict[str, Any], str, Any]]:
    standard = [name for name in random.__all__ if hasattr(random.Random, name)]
    numpy = [name for name in np.random.__all__ if hasattr(np.random.RandomState, name)]
    return [
        (vars(module), name, _serving(getattr(module, name), family, name))
        for module, family, names in (
            (random, "standard", standard),
            (np.random, "numpy", [*numpy, "ranf", "sample", "default_rng"]),
        )
        for name in names
    ]


_STAND_INS = _stand_ins()
_BY_ORIGINAL = {id(space[name]): stand_in for space, name, stand_in in _STAND_INS}
_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)


@contextmanager
def served(draws: Draws, spaces: Iterable[dict[str, Any]]) -> Iterator[None]:
    """Serve ``draws`` to this thread; others see no change. One thread at a time may enter.

    ``spaces`` are the user's modules, which may hold generators or have imported single functions.
    """
    changes = list(_STAND_INS)
    for space in spaces:
        for name, value in list(space.items()):
            if id(value) in _BY_ORIGINAL:
                changes.append((space, name, _BY_ORIGINAL[id(value)]))
            elif type(value) in _GENERATORS:
                changes.append((space, name, _Generator(value)))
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
