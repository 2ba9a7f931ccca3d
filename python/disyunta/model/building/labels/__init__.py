"""Labels: reading them, picking by them, and the one rule by which they are matched."""
