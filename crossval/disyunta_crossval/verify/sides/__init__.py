"""What is compared: the engines, and traces of them."""
