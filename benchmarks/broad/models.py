"""The models of the broad set, each as a file that any commit can read."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import disyunta
from benchmarks import everyday, job_shops, large

_SECONDS, _PYOMO_SECONDS = 10.0, 20.0
_VARIED = 150  # the operations of the largest shop that is also made flexible, and given due dates


class Model(NamedTuple):
    """``file`` gives its path for a seed. A run ends at the ``target``, if there is one."""

    name: str
    group: str
    file: Callable[[int], Path]
    seconds: float = _SECONDS
    target: float | None = None


def broad_set(store: Path, shops: Path | None, pyomo: Path | None) -> Iterator[Model]:
    """Yield the models. The generated ones are saved in ``store`` when they are first wanted."""

    def generated(name: str, group: str, build: Callable[[], disyunta.Problem]) -> Model:
        return Model(name, group, lambda _: _saved(store / f"{name}.toml", build))

    def drawn(name: str, seed: int) -> Path:
        build = partial(everyday.MODELS[name], np.random.default_rng(seed))
        return _saved(store / f"{name}-{seed}.toml", build)

    for path in sorted((Path(__file__).parents[1] / "problems").glob("*.toml")):
        reference = disyunta.load(path).reference or 0.0  # all of them minimise
        yield _given(path, "small")._replace(target=reference + 1e-4 * abs(reference))
    for name in everyday.MODELS:
        yield Model(name, "everyday", partial(drawn, name))
    for name, build in large.GENERATED.items():
        yield generated(name, "linear", build)
    for shop in map(job_shops.read, sorted(shops.glob("*.txt")) if shops else ()):
        variants = [job_shops.flexible(shop), job_shops.tardy(shop)]
        for each in [shop] + variants * (len(shop.operations) <= _VARIED):
            yield generated(each.name, "shops", partial(job_shops.as_problem, each))
    for path in sorted(pyomo.glob("*.py")) if pyomo else ():
        yield _given(path, "pyomo")._replace(seconds=_PYOMO_SECONDS)


def _given(path: Path, group: str) -> Model:
    return Model(path.stem, group, lambda _: path)


def _saved(path: Path, build: Callable[[], disyunta.Problem]) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        build().save(path)
    return path
