"""What ``solve`` returns."""

from dataclasses import dataclass, field

from disyunta.errors import ASK_WHY
from disyunta.model.results.result import Result
from disyunta.model.results.summary import figure
from disyunta.support.listings import Fact, Listing
from disyunta.support.text import first_few


@dataclass(frozen=True, kw_only=True, repr=False)
class SolveResult(Result):
    """The answer of ``solve``.

    ``stopped`` is why the search ended: ``proof``, ``converged``, ``gap``, ``target``,
    ``time-limit``, ``evaluation-limit``, ``callback``, ``interrupted`` or ``unbounded`` (the
    objective improves without limit); a callback sees ``running``. ``bound`` is a proven limit on
    the objective and ``gap`` its relative distance from it, where they are known. ``violations``
    names what a point that is not feasible violates, worst first. ``found_by`` names what found the
    point, and ``alternatives`` are the other solutions that ``keep`` asked for, best first.
    """

    method: str
    stopped: str
    bound: float | None = None
    gap: float | None = None
    violations: list[str] = field(default_factory=list)
    found_by: str | None = None
    alternatives: list["SolveResult"] = field(default_factory=list)

    def _facts(self) -> list[Fact]:
        facts = [("method", self.method), ("stopped", self.stopped)]
        if self.found_by is not None:
            facts.append(("found by", self.found_by))
        if self.bound is not None:
            facts.append(("bound", figure(self.bound)))
        if self.gap is not None:
            facts.append(("gap", f"{self.gap:.3g}"))
        if self.status == "infeasible":
            facts.append(("why", ASK_WHY))
        return facts

    def _listings(self) -> list[Listing]:
        title = "violated at this point, the closest found" if self.x else "cause"
        others = [(figure(each.objective), self._changes_to(each)) for each in self.alternatives]
        return [
            Listing(title, (), [(each,) for each in self.violations]),
            Listing("alternatives", ("objective", "selects instead"), others),
        ]

    def _changes_to(self, other: "SolveResult") -> str:
        names = [name for key, name in other.selected.items() if self.selected.get(key) != name]
        return first_few(names, 5)
