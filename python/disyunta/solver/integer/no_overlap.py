"""Finds the machines of a schedule: cliques of disjunctions that each order two tasks."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Indices, Mask
from disyunta.solver.integer.form import LIMIT, IntegerForm, IntegerRow, Task
from disyunta.solver.program.program import ALWAYS

_MACHINES_OF_A_TASK = 8  # on average; beyond it, more cliques cost more than they deduce


class _Precedence(NamedTuple):
    """``before + gap <= after``, on two columns."""

    before: int
    after: int
    gap: int


def _precedences(row: IntegerRow) -> Iterator[_Precedence]:
    if row.coefficients in ((1, -1), (-1, 1)):
        plus, minus = row.columns[:: row.coefficients[0]]
        if row.upper < LIMIT:
            yield _Precedence(plus, minus, -row.upper)
        if row.lower > -LIMIT:
            yield _Precedence(minus, plus, row.lower)


def with_machines(form: IntegerForm, in_logic: Mask) -> IntegerForm:
    """Return a form with its machines, and without the disjunctions that say no more than they."""
    pairs = _Pairs(form, in_logic)
    machines, implied = [], {}
    for clique in _cliques(pairs.gaps):
        gaps = np.array([[pairs.gaps[a].get(b, 0) for b in clique] for a in clique])
        heads, tails = _extents(gaps)
        sizes = heads + tails
        tasks = map(Task, clique, (-heads).tolist(), sizes.tolist())
        machines.append([task for task in tasks if task.size > 0])
        tight = (tails[:, None] + heads == gaps) & (sizes > 0)
        for i, j in np.argwhere(tight & tight.T).tolist():
            if (d := pairs.plain.get((clique[i], clique[j]))) is not None:
                implied[d] = (d, clique[i], clique[j], gaps[i, j])
    dropped = {k for d in implied for k in form.spans[d]}
    return form._replace(
        rows=[row for row in form.rows if row.owner not in dropped],
        machines=tuple(tasks for tasks in machines if len(tasks) > 1),
        implied=np.array(list(implied.values()), dtype=np.int64).reshape(-1, 4),
    )


class _Pairs:
    """Either ``a + gaps[a][b] <= b`` or ``b + gaps[b][a] <= a``, on the columns of two tasks."""

    def __init__(self, form: IntegerForm, in_logic: Mask) -> None:
        rows: dict[int, list[IntegerRow]] = defaultdict(list)
        for row in form.rows:
            rows[row.owner].append(row)
        self._lags = {(a, b): gap for row in rows[ALWAYS] for a, b, gap in _precedences(row)}
        self._tied = self._ties()
        self.gaps: dict[int, dict[int, int]] = defaultdict(dict)
        self.plain: dict[tuple[int, int], int] = {}
        """The disjunction that says just that of a and b, with a first, and nothing else."""
        for d, span in enumerate(form.spans):
            if len(span) == 2:
                first, second = (self._orders(rows[k]) for k in span)
                alone = len(rows[span[0]]) == len(rows[span[1]]) == len(first) == len(second) == 1
                if first and second:
                    self._add(first[0], second[0], d if alone and not in_logic[d] else None)

    def _ties(self) -> dict[int, tuple[int, int]]:
        """Return the columns that are another plus a constant, as an end is its start."""
        links = defaultdict(list)
        for (a, b), gap in self._lags.items():
            if self._lags.get((b, a)) == -gap:
                links[a].append((b, gap))
        tied: dict[int, tuple[int, int]] = {}
        for root in sorted(links):
            waiting = [(root, 0)]
            for column, offset in waiting:
                if column not in tied:
                    tied[column] = root, offset
                    waiting += [(b, offset + gap) for b, gap in links[column]]
        return tied

    def _orders(self, rows: list[IntegerRow]) -> list[_Precedence]:
        found = [each for row in rows for each in _precedences(row)]
        for i, (a, b, gap) in enumerate(found if self._tied else ()):
            (a, early), (b, late) = self._tied.get(a, (a, 0)), self._tied.get(b, (b, 0))
            found[i] = _Precedence(a, b, gap + early - late)
        return found

    def _add(self, first: _Precedence, second: _Precedence, plain: int | None) -> None:
        a, b, gaps = second.after, first.after, [first.gap, second.gap]
        for i, (start, end) in enumerate(((a, first.before), (b, second.before))):
            if start != end:  # an end that may be later than it need be
                if (start, end) not in self._lags:
                    return
                gaps[i], plain = gaps[i] + self._lags[start, end], None
        if a != b and b not in self.gaps[a] and sum(gaps) > 0:
            self.gaps[a][b], self.gaps[b][a] = gaps
            if plain is not None:
                self.plain[a, b] = plain


def _cliques(neighbours: dict[int, dict[int, int]]) -> Iterator[list[int]]:
    """Yield cliques of three or more that between them cover the edges, as far as is worthwhile."""
    uncovered = {a: set(its) for a, its in neighbours.items()}
    room = _MACHINES_OF_A_TASK * len(uncovered)
    for first, left in uncovered.items():
        while left and room > 0:
            clique, candidates = [first], set(neighbours[first])
            gains = dict.fromkeys(candidates, 0)
            while candidates:
                for b in candidates & uncovered[clique[-1]]:
                    gains[b] += 1
                clique.append(max(candidates, key=gains.__getitem__))
                candidates.intersection_update(neighbours[clique[-1]])
            for a, b in combinations(clique, 2):
                uncovered[a].discard(b)
                uncovered[b].discard(a)
            if len(clique) > 2:
                room -= len(clique)
                yield sorted(clique)


def _extents(gaps: Indices) -> tuple[Indices, Indices]:
    """Return how far each task reaches before its column and after it.

    The tail of a and the head of b add up to at most their gap, and to all of it if any can. So a
    column may be a start, an end or a centre, and a gap may include a set-up time.
    """
    apart = np.where(np.eye(len(gaps), dtype=bool), LIMIT, gaps)
    by_first = gaps[0] - gaps[0, 1]
    by_first[0] = gaps[2, 0] - gaps[2, 1]
    options = []
    for heads in (np.zeros_like(by_first), apart.min(axis=0), by_first):
        tails = (apart - heads).min(axis=1)
        options.append(((apart - tails[:, None]).min(axis=0), tails))
    return max(options, key=lambda option: np.sum(option))
