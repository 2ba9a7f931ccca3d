"""What ``solver.exact`` still takes from here."""

from disyunta.pyomo.reading.disjunctions import NEVER

__all__ = ["NEVER"]
