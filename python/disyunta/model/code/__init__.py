"""NumPy and Octave code from trees."""
