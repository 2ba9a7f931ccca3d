"""A nonlinear problem by turns: a MILP makes the choices, and an NLP fits the rest to them."""
