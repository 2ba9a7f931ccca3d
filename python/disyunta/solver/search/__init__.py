"""Dives, neighbourhoods, the choice of disjuncts, and the scheduler of the subsolvers."""
