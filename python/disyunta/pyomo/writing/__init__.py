"""From a problem to a Pyomo model."""
