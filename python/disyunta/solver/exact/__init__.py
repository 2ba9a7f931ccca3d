"""The exact methods: big-M, hull, and the checks of their proofs."""
