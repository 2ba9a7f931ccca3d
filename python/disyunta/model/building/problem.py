"""``Problem``: a model as users build it in Python."""

import os

from disyunta.errors import InputError, warn
from disyunta.model.building import statements
from disyunta.model.building.declaring import Declarations
from disyunta.model.building.margins import checked_margin
from disyunta.model.building.operations import Named
from disyunta.model.building.overview import problem_html
from disyunta.model.building.patterns import CommonDisjunctions
from disyunta.model.building.statements import Alternatives, Conditions, Constraints, ExpressionLike
from disyunta.model.files.decoding import MAX_FILE_BYTES
from disyunta.model.files.writing import problem_text
from disyunta.model.trees.draft import Draft, checked_name
from disyunta.model.trees.frozen import Model
from disyunta.support import hooks
from disyunta.support.storage import write_file
from disyunta.support.text import counted


class Problem(Declarations, CommonDisjunctions):
    """A disjunctive program.

    Wherever an expression, a constraint or a condition is wanted, its text in the grammar of
    problem files will do as well. So will, for the first two, a Python function of a dict of the
    variables declared so far; as a constraint it holds where it is at most 0.

    >>> problem = Problem("gap")
    >>> x = problem.continuous("x", 0, 8)
    >>> problem.minimize((x - 3.5) ** 2)
    >>> side = problem.disjunction("side")
    >>> low, high = side.disjunct("low", x <= 3), side.disjunct("high", "x >= 4", cost=1)
    """

    def __init__(self, name: str = "problem") -> None:
        self._draft = Draft()
        self.name = checked_name("the problem", name)
        self.reference: float | None = None
        """A known optimum, for reports. No search reads it."""

    def minimize(self, objective: ExpressionLike) -> None:
        """Set the objective, in place of any earlier one."""
        self._draft.objective = (False, statements.expression(self._draft, objective))

    def maximize(self, objective: ExpressionLike) -> None:
        """Set the objective, in place of any earlier one."""
        self._draft.objective = (True, statements.expression(self._draft, objective))

    def constrain(self, *constraints: Constraints, name: str | None = None) -> None:
        """Add general constraints, singly or in arrays and other collections.

        Under a ``name``, each of a collection also gets its labels: ``capacity[north]``.
        """
        statements.constrain(self._draft, _under(name, constraints))

    def disjunction(self, name: str) -> Alternatives:
        """Add a disjunction; fill it with the ``disjunct`` method of the result."""
        return Alternatives(self._draft, name)

    def require(
        self, *conditions: Conditions, name: str | None = None, margin: float | None = None
    ) -> None:
        """Add logic on disjuncts, binary variables and comparisons.

        A comparison that the logic may need to be false takes ``margin``, as in ``if_then``.
        """
        statements.require(self._draft, _under(name, conditions), checked_margin(margin))

    def save(self, path: str | os.PathLike[str], *, method: str = "bigm") -> None:
        """Write a problem file that loads as this same problem.

        A name that ends in ``.lp`` or ``.mps`` gets that format instead, for other solvers, with
        the disjunctions of a linear problem in ``bigm`` or ``hull`` form.
        """
        ending = os.path.splitext(path)[1].lower()
        if ending in (".lp", ".mps"):
            return hooks.write_linear(path, freeze(self), method)
        if ending not in ("", ".toml", ".txt"):
            warn(f"{os.fspath(path)} gets TOML; the only other formats are .lp and .mps")
        data = problem_text(freeze(self), self.reference).encode(errors="replace")
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file would be larger than the limit of {MAX_FILE_BYTES:,} bytes")
        write_file(path, data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and freeze(self) == freeze(other)

    def __repr__(self) -> str:
        variables = counted(len(self._draft.variables), "variable")
        disjunctions = counted(len(self._draft.disjunctions), "disjunction")
        return f"<Problem {self.name!r}: {variables}, {disjunctions}>"

    def _repr_html_(self) -> str:
        return problem_html(self.name, self._draft)


def _under(name: str | None, items: tuple[object, ...]) -> object:
    given = items[0] if len(items) == 1 else items
    return given if name is None else Named(name, given)


def freeze(problem: Problem) -> Model:
    """Return the problem as it stands, for a solver; refuse it if it is incomplete."""
    return problem._draft.frozen(problem.name)


def problem_of(draft: Draft, name: str) -> Problem:
    """Return the problem that goes on from ``draft``."""
    problem = Problem(name)
    problem._draft = draft
    return problem
