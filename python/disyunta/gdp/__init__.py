"""The connection to Pyomo.GDP. Only ``api`` and ``exact`` can be imported without Pyomo."""
