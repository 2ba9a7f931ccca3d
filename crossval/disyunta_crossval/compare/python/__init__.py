"""The Python side: making its source report, and running it in a process of its own."""
