"""The task that alternates between HiGHS and Ipopt, and reports each better ``point``."""

from collections import Counter, deque
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver import tuning
from disyunta.solver.backends import highs_hasty, tasks
from disyunta.solver.decomposition.master import STYLES, Master, elastic, without
from disyunta.solver.decomposition.rounding import rounded
from disyunta.solver.program.minlp import Minlp, Settings
from disyunta.solver.program.reduction import reduced
from disyunta.solver.program.smooth import Smooth
from disyunta.solver.program.sparse import Entries, nearest_first
from disyunta.solver.workers.channel import Channel

_FEASIBLE, _NEARLY = 1e-8, 1e-3
_RADII = (0.03, 0.1, 0.3, 1.0, 1.0)
_FIRST_CHOICES = 30  # that the first neighbourhoods reopen
_HUGE = 100_000  # the coefficients from which it pays to leave unused columns unused
_HEAVY = 15_000  # the coefficients from which a few LPs cost far less than Ipopt


def decompose(channel: Channel, minlp: Minlp, settings: Settings) -> None:
    """Go on until closed. ``settings.start`` need not be feasible; hints must be."""
    with np.errstate(all="ignore"):
        search = _Walk(channel, minlp, settings)
        search.refit()
        while channel.tick(2000):
            search.step()


class _Walk:
    """A walk from one local minimum to the next, which may go a little uphill."""

    def __init__(self, channel: Channel, minlp: Minlp, settings: Settings) -> None:
        assert settings.start is not None
        self.channel, self.width = channel, len(minlp.lower)
        self.smooth = smooth = Smooth.of(minlp).with_limits_from(1e-9)
        self.master, self.rng = Master(smooth), np.random.default_rng(settings.seed)
        self.x = self.best_x = smooth.completed(settings.start)
        self.value = self.best = self._value(self.x, 1e-7)
        self.whole = np.flatnonzero(smooth.whole & (smooth.lower < smooth.upper))
        is_binary = (smooth.upper - smooth.lower)[self.whole] == 1
        self.binary, self.counts = self.whole[is_binary], self.whole[~is_binary]
        (row, column, _), terms = smooth.entries, smooth.terms
        row = np.append(row, np.tile(len(smooth.switch) + np.arange(len(terms.column)), 3))
        column = np.append(column, [terms.column, *terms.source])
        self.links = Entries(row, column, (smooth.lower < smooth.upper)[column].astype(float))
        self.recent: deque[Floats] = deque(maxlen=8)
        self.deep_points: list[Floats] = []
        self.deep_work, self.deep_wait = 0.0, 0.1
        """What deep searches have taken, and how many times that the others are to have had."""
        self.visits: Counter[int] = Counter()
        self.steps = self.failures = 0
        self.merit = np.ones(len(STYLES))
        self.shares = np.full(len(STYLES), min(2 * _FIRST_CHOICES / (len(self.binary) + 1), 0.5))
        """For each style, the share of the choices that its MILP can reopen and still be solved."""

    def _value(self, x: Floats, tolerance: float) -> float:
        smooth = self.smooth
        whole = np.abs(x - np.round(x))[smooth.whole].max(initial=0) < 1e-9
        feasible = whole and smooth.excess(x).max(initial=0) <= tolerance
        return float(smooth.prices @ x) if feasible else inf

    def step(self) -> None:
        if (hint := self.channel.take_hint()) is not None:
            x = self.smooth.completed(hint)
            if (value := float(self.smooth.prices @ x)) + 1e-7 * abs(value) < self.best:
                self.best_x, self.best = self.x, self.value = x, value
                self.refit()
        if self.failures % 16 == 15 and self.best < inf:
            self.x, self.value = self.best_x, self.best
        best, began = self.best, self.channel.total
        stalled = self.failures >= (6 if best < inf else 2)
        if stalled and self.deep_work * self.deep_wait < began - self.deep_work:
            cut_short = self._search_deeply()
            self.deep_work += self.channel.total - began
            self.deep_wait = (
                0.2 if self._gained(best) else self.deep_wait * (1.7 if cut_short else 8)
            )
        else:
            self._search_near()
        self.failures = 0 if self._gained(best) else self.failures + 1

    def refit(self) -> None:
        """Give Ipopt a point from elsewhere, if its choices are new and the problem not huge."""
        x, whole = self.x.copy(), self.whole
        known = self.visits[hash(tuple(np.round(x[whole]).tolist()))]
        if not known and len(self.smooth.entries.row) < _HUGE:
            self._take(self._fit(x))

    def _gained(self, before: float) -> bool:
        return self.best + 1e-4 * abs(self.best) < before

    def _search_deeply(self) -> bool:
        """Reopen every choice, in the relaxation. Say if it ran out of work with no promise."""
        milp = self.master.at(self.x, "envelope", self.master.cover(self.rng, 0.01), 1.0)
        milp = without(milp, self.binary, self.deep_points)
        settings = Settings(int(self.rng.integers(2**30)))
        point, ended = highs_hasty.solve(
            self.channel, milp, settings, 1.5 * tuning.MASTER, deep=True
        )
        if point is not None:
            self.deep_points.append(point)
            x = self._fit(point)
            self._take(x)
            if self.smooth.prices @ point < self.best:
                self._repair(self.smooth.completed(point) if x is None else x)
                return False
        return not ended

    def _repair(self, x: Floats) -> None:
        """Search near a promising point whose choices have turned out infeasible, or dearer."""
        self.x, self.value = x, self._value(x, _FEASIBLE)
        for k in map(
            STYLES.index, ("tangent", "envelope", "fixed", "tangent", "envelope", "tangent")
        ):
            if self.value == inf and self.channel.tick(0):
                milp = self.master.at(self.x, STYLES[k], self.master.cover(self.rng, 0.01), 0.1)
                if (point := self._choose_again(milp, k)) is not None:
                    self._take(self._fit(point))
        if self.value == inf and self.best < inf:
            self.x, self.value = self.best_x, self.best

    def _search_near(self) -> None:
        rng, first, best = self.rng, self.steps < len(STYLES), self.best
        k = self.steps if first else rng.choice(len(STYLES), p=self.merit / self.merit.sum())
        if self.steps and not self.master.points:  # no point yet is worth an expansion
            k = STYLES.index("envelope")
        radius = 1.0 if self.steps < 2 or self.value == inf else float(rng.choice(_RADII))
        second = self.master.cover(rng, 0.01 if first else rng.choice([0.01, 0.01, 1.0]))
        milp = self.master.at(self.x, STYLES[k], second, radius)
        self.steps += 1
        point = self._choose_again(milp, k) if self.value < inf else self._choose_afresh(milp)
        if point is not None:
            self._take(self._fit(point[: len(self.x)]))
        self.merit[k] = np.clip(self.merit[k] * (2 if self._gained(best) else 0.8), 0.3, 4)

    def _solve(self, milp: Minlp, start: Floats | None = None) -> tuple[Floats | None, bool]:
        settings = Settings(int(self.rng.integers(2**30)), start)
        work = tuning.MASTER + 10 * len(milp.entries.row)
        return highs_hasty.solve(self.channel, milp, settings, work)

    def _choose_afresh(self, milp: Minlp) -> Floats | None:
        """Return a MILP's point, if need be one that breaks the stand-ins for the atoms."""
        milp = without(milp, self.binary, self.recent)
        for each in (milp, elastic(milp, self.master.height)):
            fixed = rounded(self.channel, each, self.rng, thrifty=self.steps % 2 == 0)
            if fixed and (point := self._solve(fixed)[0]) is not None:
                return point
            if self.steps > 1:  # HiGHS finds a point sooner when it is not drawn to large flows
                prices = each.prices.copy()
                prices[: len(milp.whole)] *= milp.whole | (self.steps % 3 == 0)
                point, finished = self._solve(each._replace(prices=prices))
                if point is not None or not finished:
                    return point
        return None

    def _choose_again(self, milp: Minlp, k: int) -> Floats | None:
        """Return a MILP's point in a neighbourhood, whose size follows how hard that was."""
        milp, start = self._neighbourhood(milp, self.shares[k])
        whole = milp.whole.copy()
        whole[self.counts] = len(self.counts) <= len(self.binary)  # many wait for the binaries
        point, finished = self._solve(milp._replace(whole=whole), start)
        if point is not None and (whole != milp.whole).any():
            milp.lower[self.binary] = milp.upper[self.binary] = np.round(point[self.binary])
            point, _ = self._solve(milp)
        self.shares *= (1.15 if finished else 0.6) ** np.where(np.arange(len(STYLES)) == k, 1, 0.4)
        self.shares = np.clip(self.shares, 0.01, 1.0)
        return point

    def _neighbourhood(self, milp: Minlp, share: float) -> tuple[Minlp, Floats | None]:
        """Keep all but a share of the choices. Return also the walk's point, unless barred."""
        rng, x = self.rng, self.x
        used = rng.permutation(self.binary[(x - milp.lower)[self.binary] > 0.5])
        if rng.random() < 0.7:
            used = nearest_first(self.links, used, int(rng.integers(1, 4)), rng)
        kept = used[max(round(share * len(used)), 3) :]
        if len(milp.entries.row) > _HUGE and (self.steps == 2 or rng.random() < 0.5):
            unused = x <= milp.lower + 1e-9
            unused[self.binary] = False
            milp.upper[unused], kept = milp.lower[unused], kept[:0]
        barred = self.failures > 1 and rng.random() < share**4
        if barred:
            milp = without(milp, self.binary, [x, *self.recent])
        elif barred := self.failures > 1 and len(used) > 0 and rng.random() < 0.4:
            milp.lower[used[0]] = milp.upper[used[0]] = np.round(x[used[0]]) - 1
        milp.lower[kept] = milp.upper[kept] = np.round(x[kept])
        return milp, None if barred else x

    def _fit(self, point: Floats) -> Floats | None:
        """Solve for the continuous columns, with the whole ones as at ``point``."""
        smooth, whole = self.smooth, self.whole
        lower, upper = smooth.lower.copy(), smooth.upper.copy()
        lower[whole] = upper[whole] = point[whole] = np.round(point[whole])
        self.recent.append(point)
        self.visits[key := hash(tuple(point[whole].tolist()))] += 1
        if self.rng.random() * self.visits[key] ** (2 if len(self.binary) else 0.5) > 1:
            return None
        self.channel.tick(1500 + len(smooth.entries.row) // 2)
        x, small = None, reduced(smooth.within(lower, upper))
        if small and len(small.entries.row) > _HEAVY and self.visits[key] == 1:
            x = self._solve(self.master.pinned(small.completed(point), self.rng))[0]
        if small and x is None:
            x = tasks.by_ipopt(self.channel, small, point)
        if small or self.steps:  # a start may have made no choices at all
            self.master.points.append(point if x is None else x)
        return None if x is None else smooth.completed(x)

    def _take(self, x: Floats | None) -> None:
        if x is None:
            return
        if self._value(x, _NEARLY) < self.best:  # the search can mend what little is left
            self.channel.report("point", x[: self.width])
        if (value := self._value(x, _FEASIBLE)) < self.best:
            self.best_x, self.best = x, value
        if self.value == inf or value <= self.value + abs(self.value) * self.rng.exponential(0.01):
            self.x, self.value = x, value
