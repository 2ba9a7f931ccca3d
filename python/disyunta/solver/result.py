"""What ``solve`` returns."""

from dataclasses import dataclass, field

from disyunta.model.result import Result


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    """The answer of ``solve``.

    ``stopped`` is why the search ended: ``proof``, ``converged``, ``target``, ``time-limit``,
    ``evaluation-limit``, ``callback``, ``interrupted`` or ``unbounded`` (the objective improves
    without limit); a callback sees ``running``. ``bound`` is a proven limit on the objective and
    ``gap`` its relative distance from it, where they are known. ``violations`` names what a point
    that is not feasible violates, worst first.
    """

    method: str
    stopped: str
    bound: float | None = None
    gap: float | None = None
    violations: list[str] = field(default_factory=list)
