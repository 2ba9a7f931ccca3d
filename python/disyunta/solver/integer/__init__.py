"""A linear Program in whole numbers, and the structure of a schedule in it, for CP-SAT."""
