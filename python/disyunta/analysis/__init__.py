"""What users ask after a first answer: why there is none, what a limit costs, and a file to go."""
