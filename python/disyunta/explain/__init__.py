"""One generation as the thesis's tables, and the thesis's own generation replayed."""
