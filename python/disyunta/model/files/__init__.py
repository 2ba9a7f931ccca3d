"""The problem file: its bytes, its keys and its formats."""
