"""Dives, neighbourhoods, the population, and the scheduler of the subsolvers."""
