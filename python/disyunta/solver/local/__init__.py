"""The continuous problem that a selection leaves, and its local solvers."""
