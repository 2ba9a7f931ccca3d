"""Finding which values of the two runs belong together, and whether they agree."""
