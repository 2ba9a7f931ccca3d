"""Answers: checking them, reading them and showing them."""
