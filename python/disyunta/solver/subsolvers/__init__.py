"""The ways of improving a solution, one to a file. Each is a ``Subsolver``."""
