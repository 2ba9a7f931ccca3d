"""What ``run`` and ``solve`` return."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer to a problem. Its attributes are the fields of ``--json``.

    ``status`` is ``feasible`` or ``no-feasible-point``, or with a proof ``optimal`` or
    ``infeasible``. ``objective`` is in the problem's own sense, costs included, and None where it
    is undefined. ``seconds`` is the search alone.
    """

    status: str
    objective: float | None
    x: dict[str, float]
    selected: dict[str, str]
    max_violation: float
    evaluations: int
    seed: int
    seconds: float

    @property
    def feasible(self) -> bool:
        """Whether ``x`` satisfies the problem."""
        return self.status in ("feasible", "optimal")

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values."""
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """The answer of the thesis method.

    ``generations`` is how many were bred. ``turned_round`` says that no feasible point was found
    while ψ survival favoured the more infeasible individuals.
    """

    engine: str
    generations: int
    turned_round: bool
