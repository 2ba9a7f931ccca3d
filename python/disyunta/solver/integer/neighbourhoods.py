"""The parts of a schedule that are worth solving again, and how large each kind can be."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Indices, Mask
from disyunta.solver.integer.form import Point
from disyunta.solver.integer.structure import Structure


class Neighbourhood(NamedTuple):
    """The ``free`` columns may change their order: among themselves or, if they ``roam``, with any.

    ``open`` says which disjunctions may change. No column is fixed, so the rest can slide.
    """

    centre: Point
    free: Mask
    roam: bool
    open: Mask


@dataclass
class Kind:
    """A way to rank the times, of which the first ``size`` are set free."""

    ranking: Callable[[Point, int], Indices]
    roam: bool
    size: float
    gain: float = 1.0
    work: float = 1.0

    def learn(self, used: float, gain: float, work: float) -> None:
        """Aim at a size that CP-SAT can just finish. It has ``used`` a share of its limit."""
        self.size = max(self.size * (0.85 if used >= 1 else 1.05 if used > 0.4 else 1.2), 2.0)
        self.gain += 0.2 * (gain - self.gain)
        self.work += 0.3 * (work - self.work)


class Neighbourhoods:
    """Windows of time, sets of jobs and sets of machines."""

    def __init__(self, structure: Structure, random: Random) -> None:
        self._form, self._random = structure.form, random
        self._times, self._jobs = np.array(sorted(structure.times)), structure.jobs()
        touches = {
            (structure.disjunction_of[k], j)
            for d in structure.explicit.tolist()
            for k in self._form.spans[d]
            for row in structure.rows_of[k]
            for j in row.columns
            if j in structure.times
        }
        self._disjunction, self._column = np.array(list(touches), dtype=np.int64).reshape(-1, 2).T
        self._touched = np.bincount(self._disjunction, minlength=len(self._form.spans))
        size = len(self._times)
        self.kinds = [
            Kind(self._window, False, min(size / 3, 100)),
            Kind(self._window, True, min(size / 8, 40)),
            Kind(self._some_jobs, True, min(size / 8, 20)),
        ]
        if len(self._form.machines) > 2:
            self.kinds.append(Kind(self._some_machines, False, min(size / 4, 100)))

    def choose(self) -> Kind:
        """Favour the kinds that have lately improved the most for their work."""
        least = 0.1 * max(kind.gain for kind in self.kinds) + 1e-3
        rates = [(kind.gain + least) / kind.work for kind in self.kinds]
        return self._random.choices(self.kinds, rates)[0]

    def around(self, point: Point, kind: Kind | None) -> Neighbourhood:
        """Without a ``kind``, no time changes its order."""
        free, roam = np.zeros(len(point.values), dtype=bool), bool(kind and kind.roam)
        if kind:
            kind.size = min(kind.size, len(self._times))
            free[kind.ranking(point, round(kind.size))[: round(kind.size)]] = True
        count = np.bincount(self._disjunction, free[self._column], len(self._touched))
        needed = np.minimum(self._touched, 1) if roam else self._touched
        return Neighbourhood(point, free, roam, count >= needed)

    def _window(self, point: Point, size: int) -> Indices:
        order = self._times[np.argsort(point.values[self._times], kind="stable")]
        first = self._random.randint(-size // 2, len(order) - size // 2)
        return order[max(min(first, len(order) - size), 0) :]

    def _some_jobs(self, point: Point, size: int) -> Indices:
        return np.concatenate(self._random.sample(self._jobs, len(self._jobs)))

    def _some_machines(self, point: Point, size: int) -> Indices:
        machines = self._random.sample(self._form.machines, len(self._form.machines))
        return np.array([task.column for tasks in machines for task in tasks])
