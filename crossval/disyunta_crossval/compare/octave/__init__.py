"""The Octave side: reading its source, making it report, and running it."""
