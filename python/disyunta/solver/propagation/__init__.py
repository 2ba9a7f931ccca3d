"""What decisions imply: bounds, clauses and probing."""
