"""Importing this module registers ``SolverFactory("disyunta")`` with Pyomo."""

from disyunta.errors import require_extra

require_extra("pyomo", "disyunta.pyomo", "pyomo")

from pyomo.environ import SolverFactory  # noqa: E402

from disyunta.pyomo.plugin import Solver  # noqa: E402

__all__: list[str] = []

SolverFactory.register("disyunta", doc="Disjunctive programs, solved as they are written")(Solver)
