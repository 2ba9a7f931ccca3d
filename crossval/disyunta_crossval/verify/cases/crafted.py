"""Inputs that no seed would give: the tables of a real run, filled anew with an edge's values."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.model.code.arithmetic import Floats
from disyunta.model.trees.tree import Number
from disyunta.thesis.encoding import Encoding
from disyunta_crossval.verify.cases.grid import Case
from disyunta_crossval.verify.stages import DRAWS

_BORDERS = "borders"


def crafted_inputs(case: Case, record: Tables) -> tuple[list[Tables], set[str]]:
    """Return variants of a generation's ``record``, and the keys of the tables that are crafted."""
    assert case.edge
    crafter = _Crafter(case, record, case.edge.rounds)
    for field, values in case.edge.crafted.items():
        if field in ("draws", "genes", "scores", "costs"):
            getattr(crafter, field)(values)
        else:
            crafter.fill(f"scores.{field}", values)
    made = crafter.stacks
    return [record | {key: made[key][n] for key in made} for n in range(crafter.rounds)], set(made)


class _Crafter:
    """Makes ``stacks``: for each crafted key, a table for each round."""

    def __init__(self, case: Case, record: Tables, rounds: int) -> None:
        self.rounds = rounds
        self.stacks: Tables = {}
        self._case, self._record = case, record
        self._encoding = Encoding(case.model.variables)
        self._generator = np.random.default_rng(case.options.seed)

    def fill(self, key: str, values: Any) -> None:
        if key in self._record:
            self.stacks[key] = self._spread(values, (self.rounds, *self._record[key].shape))

    def costs(self, values: Any) -> None:
        """A cost that is a number stays that number."""
        self.fill("scores.costs", values)
        fixed = [isinstance(each.cost, Number) for each in self._case.model.disjuncts]
        self.stacks["scores.costs"][:, :, fixed] = self._record["scores.costs"][:, fixed]

    def scores(self, pairs: Any) -> None:
        """ψ and infeasibility go in pairs, since neither is free of the other."""
        for batch in ("scores", "pool"):
            if (table := self._record.get(f"{batch}.psi")) is not None:
                places = self._spread(range(len(pairs)), (self.rounds, *table.shape)).astype(int)
                both = np.moveaxis(np.array(pairs, float)[places], -1, 0)
                self.stacks[f"{batch}.psi"], self.stacks[f"{batch}.infeasibility"] = both

    def draws(self, values: Any) -> None:
        encoding, options = self._encoding, self._case.options
        widths = encoding.genes[:, 0]
        is_tournament = options.selection == "tournament"
        borders = {
            "first_draws": _shares(widths[encoding.is_discrete]),
            DRAWS[0]: _shares([options.population])
            if is_tournament
            else self._record["cumulative"],
            DRAWS[1]: _shares(widths[~encoding.is_discrete] - 1),
            DRAWS[2]: _shares([encoding.length]),
        }
        for key, own in borders.items():
            self.fill(key, _around(own) if values == _BORDERS else values)

    def genes(self, _: str) -> None:
        """The ends of each variable's grid and, if it is whole, the points nearest to halves."""
        encoding, shape = self._encoding, (self.rounds, self._case.options.population)
        codes = []
        for j, variable in enumerate(self._case.model.variables):
            last = 2 ** int(encoding.genes[j, 0]) - 1
            own = [0, 1, last - 1, last]
            for half in np.arange(variable.lower + 0.5, variable.upper) * (j in encoding.whole):
                nearest = round((half - variable.lower) / encoding.step[j, 0])
                own += range(nearest - 1, nearest + 2)
            codes.append(self._spread(np.clip(own, 0, last), shape).astype(np.int64))
        self.stacks["genes"] = np.array([encoding.unpack(c) for c in np.stack(codes, 1)], float)

    def _spread(self, values: Any, shape: tuple[int, ...]) -> Floats:
        """Return a random array that has each of the values as often as the others."""
        shuffled = self._generator.permutation(np.array(values, float))
        return self._generator.permutation(np.resize(shuffled, np.prod(shape))).reshape(shape)


def _shares(counts: Iterable[int]) -> Floats:
    """Return the draws at which ``floor(u·n)`` steps, for each of the counts n."""
    return np.array([k / n for n in counts for k in range(n)])


def _around(borders: Floats) -> Floats:
    """Return the borders with the doubles on either side, and the ends and the middle."""
    borders = np.append(borders, [0, 0.5, 1] * (1 + borders.size // 12))
    draws = np.concatenate([borders, np.nextafter(borders, 0), np.nextafter(borders, 1)])
    return draws[((draws == 0) | (draws > 2**-54)) & (draws < 1)]
