"""Expressions, logic and whole models as trees, with their grammar."""
