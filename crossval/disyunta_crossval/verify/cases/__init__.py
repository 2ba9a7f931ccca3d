"""What is verified: problems under options."""
