"""``solve`` and its methods."""
