"""How two sides are compared, and what is found."""
