"""The harness that drives both engines and compares them."""
