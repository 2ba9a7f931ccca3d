"""``python -m disyunta``."""

from disyunta.cli.main import program

if __name__ == "__main__":
    raise SystemExit(program())
