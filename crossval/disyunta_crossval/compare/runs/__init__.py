"""What both sides have: an outline of the source, a folder to run in, and a run's events."""
