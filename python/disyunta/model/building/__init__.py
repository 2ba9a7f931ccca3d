"""Building a problem in Python, with arrays, labels and common disjunctions."""
