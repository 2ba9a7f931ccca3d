"""From a Pyomo model to a problem."""
