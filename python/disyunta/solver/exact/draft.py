"""A Minlp while it is being written."""

from collections.abc import Callable, Iterable
from math import inf

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.program.evaluation import complete
from disyunta.solver.program.minlp import Minlp
from disyunta.solver.program.operations import Operation
from disyunta.solver.program.program import ALWAYS, Affine, Atom, LinearRow
from disyunta.solver.program.sparse import Entries

Recipe = Callable[[list[float]], float]


class Draft:
    """Columns, rows and atoms, with a recipe for each new column's value at a known solution."""

    def __init__(self, lower: list[float], upper: list[float], whole: list[bool]) -> None:
        self.lower, self.upper, self.whole = lower, upper, whole
        self.rows: list[LinearRow] = []
        """The owner of each is its switch."""
        self.atoms: dict[int, Atom] = {}
        self.prices: dict[int, float] = {}
        self._recipes: list[tuple[int, Recipe | None]] = []

    def add_column(
        self, lower: float, upper: float, recipe: Recipe | None = None, *, whole: bool = False
    ) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        if recipe:
            self.derive(len(self.lower) - 1, recipe)
        return len(self.lower) - 1

    def derive(self, column: int, recipe: Recipe) -> None:
        """Say how a column's value follows from the earlier ones; it is kept within its bounds."""
        self._recipes.append((column, recipe))

    def add_row(
        self, terms: Iterable[tuple[int, float]], lower: float, upper: float, switch: int = ALWAYS
    ) -> None:
        self.rows.append(LinearRow(tuple(terms), lower, upper, switch))

    def span(self, part: Affine) -> tuple[float, float]:
        return part.span(self.lower, self.upper)

    def add_atom(
        self, operation: Operation, args: Iterable[Affine], column: int | None = None
    ) -> int:
        """Make ``column``, or a new one, stand for an operation, and give it its range."""
        args = tuple(args)
        column = self.add_column(-inf, inf) if column is None else column
        low, high = operation.image([self.span(arg) for arg in args])
        if low > high:
            self.add_row((), 1.0, inf)
            low = high = 0.0
        else:
            self.atoms[column] = Atom(column, operation, args, ALWAYS, (), False)
            self._recipes.append((column, None))
        self.lower[column], self.upper[column] = low, high
        return column

    def filled(self, values: list[float]) -> Floats:
        """Return a point of which ``values`` has the first columns."""
        values += [0.0] * (len(self.lower) - len(values))
        for column, recipe in self._recipes:
            if recipe is None:
                complete(values, [self.atoms[column]])
            else:
                values[column] = min(max(recipe(values), self.lower[column]), self.upper[column])
        return np.nan_to_num(values)

    def minlp(self, lower: Floats, upper: Floats) -> Minlp:
        prices = np.zeros(len(lower))
        prices[list(self.prices)] = list(self.prices.values())
        return Minlp(
            prices,
            lower,
            upper,
            np.array(self.whole, dtype=bool),
            Entries.of(row.terms for row in self.rows),
            np.array([row.lower for row in self.rows], dtype=float),
            np.array([row.upper for row in self.rows], dtype=float),
            np.array([row.owner for row in self.rows], dtype=np.int64),
            tuple(self.atoms.values()),
        )
