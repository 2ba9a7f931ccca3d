"""What ``verify`` and ``compare`` share: bits, verdicts and JUnit files."""
