"""What ``run`` and ``solve`` return."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from disyunta.errors import InputError
from disyunta.model.results import summary
from disyunta.model.results.lookup import Answer
from disyunta.model.trees.frozen import Model
from disyunta.support import hooks, listings
from disyunta.support.listings import Fact, Listing
from disyunta.support.text import counted

DRAWN_VARIABLES = 30
_Result = TypeVar("_Result", bound="Result")


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The answer to a problem. Its attributes are the fields of ``--json``.

    ``status`` is ``feasible`` or ``no-feasible-point``, or with a proof ``optimal`` or
    ``infeasible``. ``objective`` is in the problem's own sense, costs included, and None where it
    is undefined. ``seconds`` is the search alone.

    A kind of result adds to its summary in ``_facts`` and ``_listings``.
    """

    status: str
    objective: float | None
    x: dict[str, float]
    selected: dict[str, str]
    max_violation: float
    evaluations: int
    seed: int
    seconds: float

    if TYPE_CHECKING:
        _origin: Origin | None = field(init=False)
    else:
        _origin = None  # not a field, so that it is neither compared nor listed

    __iter__ = None  # or Python would iterate by __getitem__

    @property
    def feasible(self) -> bool:
        """Whether ``x`` satisfies the problem."""
        return self.status in ("feasible", "optimal")

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values."""
        return asdict(self)

    def __getitem__(self, key: Any) -> Any:
        """Return the value of a variable, an expression or an array, whether a disjunct is
        selected, or the name that a disjunction selected."""
        return self._answer().read(key)

    def table(self, key: Any) -> Any:
        """Return the values of an array as a pandas Series or DataFrame, with its labels."""
        return self._answer().table(key)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the page that ``--report`` writes. It needs the ``plot`` extra."""
        hooks.write_report(path, self, self._origin_for("report"))

    def price(self, name: str) -> Any:
        """Return the objective's change per unit more on the right side of a named constraint.

        It is a rate at this point, with the disjuncts and whole numbers held as they are. The name
        of an array of constraints gives an array.
        """
        return hooks.price(self, self._origin_for("price").model, name)

    def _origin_for(self, method: str) -> Origin:
        if self._origin is None:
            raise InputError(
                "this result has lost its problem, as a copy does if the problem calls Python"
                f" functions; call {method} on the result that run or solve returned"
            )
        return self._origin

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.x), 'variable')}, {counted(len(self.selected), 'disjunction')}"
        return f"<Result {self.status}: objective {summary.figure(self.objective)}, {sizes}>"

    def __str__(self) -> str:
        return result_text(self, "result.x and result.selected hold all of the answer")

    def _repr_html_(self) -> str:
        advice = "result.x, result.selected and result.report(path) hold all of the answer."
        return listings.html(*_summary(self), advice)

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if self._origin and self._origin.model.has_functions:  # a lambda cannot be pickled
            del state["_origin"]
        return state

    def _answer(self) -> Answer:
        model = self._origin.model if self._origin else None
        return Answer(self.status, self.x, self.selected, model)

    def _facts(self) -> list[Fact]:
        """Return the labelled lines that this kind of result adds to the summary."""
        return []

    def _listings(self) -> list[Listing]:
        """Return the lists that this kind of result adds below the answer."""
        return []


def facts(result: Result) -> list[Fact]:
    """Return the labelled lines that follow a result's status and objective."""
    return [
        ("max violation", f"{result.max_violation:.3g}"),
        *result._facts(),
        ("seed", str(result.seed)),
        ("search", f"{counted(result.evaluations, 'evaluation')} in {result.seconds:.3g} s"),
    ]


def result_text(result: Result, advice: str) -> str:
    """Return a result for a terminal. ``advice`` says how to get what is left out."""
    return listings.text(*_summary(result), advice)


def _summary(result: Result) -> tuple[list[Fact], list[Listing]]:
    heading = [("problem", result._origin.model.name)] if result._origin else []
    heading += [("status", result.status), ("objective", summary.figure(result.objective))]
    selected = Listing("selected", ("disjunction", "disjunct"), list(result.selected.items()))
    lists = [summary.values(result.x), *map(Listing.shortened, (selected, *result._listings()))]
    return heading + facts(result), [each for each in lists if each.lines or each.note]


@dataclass(frozen=True, kw_only=True, repr=False)
class RunResult(Result):
    """The answer of the thesis method.

    ``generations`` is how many were bred. ``turned_round`` says that no feasible point was found
    while ψ survival favoured the more infeasible individuals.
    """

    engine: str
    generations: int
    turned_round: bool

    def _facts(self) -> list[Fact]:
        return [("engine", self.engine), ("generations", f"{self.generations:,}")]


class Step(NamedTuple):
    """A best point on the way to an answer, in its first DRAWN_VARIABLES variables."""

    seconds: float
    objective: float | None
    x: Sequence[float]


@dataclass
class Origin:
    """Where results come from: what ``result[...]`` and a report need beyond the fields.

    ``options`` are those of a run. ``solve`` adds to ``steps`` each better point, and to ``bounds``
    the seconds and the value of each better bound, as it goes.
    """

    model: Model
    reference: float | None = None
    options: Any = None
    steps: list[Step] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)

    def standing(self) -> str:
        """Return the best value, the bound and the gap so far, each after a comma if known."""
        best = next((step.objective for step in self.steps[-1:]), None)
        bound = next((value for _, value in self.bounds[-1:]), None)
        known = [("best", best), ("bound", bound)]
        text = "".join(f", {name} {value + 0.0:.8g}" for name, value in known if value is not None)
        return text + (f", gap {abs(1 - bound / best):.2%}" if best and bound is not None else "")

    def attach(self, result: _Result) -> _Result:
        """Return ``result``, which from now on knows its origin, as its alternatives do."""
        object.__setattr__(result, "_origin", self)
        for other in getattr(result, "alternatives", ()):
            Origin(self.model, self.reference).attach(other)
        return result

    def watching(
        self, callback: Callable[[_Result], object] | None
    ) -> Callable[[_Result], object] | None:
        """Return ``callback``, made to attach each result."""
        return callback and (lambda result: callback(self.attach(result)))
