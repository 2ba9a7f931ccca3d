"""What ``verify`` and ``compare`` share: bits, verdicts, JUnit files and random stand-ins."""
