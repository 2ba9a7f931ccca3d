"""Running other people's solvers apart from the search, so that none can crash or stall it."""
