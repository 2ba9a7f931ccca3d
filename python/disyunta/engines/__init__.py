"""The two engines of the thesis method, behind one call."""
