"""Problems to and from Pyomo.GDP. Pyomo is imported when one of these is called."""

from typing import Any

from disyunta.errors import require_extra
from disyunta.model.building.loading import ProblemLike, as_problem
from disyunta.model.building.problem import Problem, freeze


def from_pyomo(model: Any) -> Problem:
    """Return the problem that a Pyomo model states now. The model is left unchanged.

    Missing bounds are derived where the constraints imply them. A part that has no translation
    raises InputError, with its name.
    """
    require_extra("pyomo", "from_pyomo", "pyomo")
    from disyunta.pyomo.reading.reader import read

    return read(model).problem(restore=True)


def to_pyomo(problem: ProblemLike) -> Any:
    """Return the problem as a ConcreteModel of Pyomo.GDP, not yet transformed.

    Variables, disjunctions and disjuncts are components under their own names.

    >>> to_pyomo("example-1").x1.bounds
    (0.0, 4.0)
    """
    require_extra("pyomo", "to_pyomo", "pyomo")
    from disyunta.pyomo.writing.writer import Export

    return Export(freeze(as_problem(problem))).block
