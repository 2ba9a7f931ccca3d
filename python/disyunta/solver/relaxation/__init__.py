"""The LP that bounds a partial selection, and its cuts."""
