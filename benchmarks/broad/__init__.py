"""One broad set of models for ``solve``: its medians, its parts, and lost ground."""
