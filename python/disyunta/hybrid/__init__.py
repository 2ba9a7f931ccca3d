"""The hybrid solver: a search over the discrete choices, with LP and NLP solvers for the rest."""
