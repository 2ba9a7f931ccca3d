import csv
import sys
import time
from contextlib import ExitStack

import pytest

from children import started
from disyunta.cli import study as command


@pytest.fixture
def study(cli, tmp_path, monkeypatch):
    """Run `disyunta study` in tmp_path, without the page, which is tested with the reports."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "_can_draw", lambda: False)
    return lambda *words: cli("study", *words)


@pytest.fixture
def rows():
    """Read a folder's rows, in the order of their numbers and without their times."""

    def read(folder):
        with open(f"{folder}/runs.csv", encoding="utf-8-sig", newline="") as stream:
            found = [{**row, "seconds": None} for row in csv.DictReader(stream)]
        return sorted(found, key=lambda row: int(row["run"]))

    return read


@pytest.fixture
def until():
    """Wait for a condition to hold, and return its value."""

    def wait(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never came about"
            time.sleep(0.005)
        return value

    return wait


@pytest.fixture
def start(tmp_path):
    """Start `python -m …` in tmp_path, and kill it afterwards if it still runs."""
    with ExitStack() as running:
        yield lambda *words, **keywords: running.enter_context(
            started([sys.executable, "-m", *words], cwd=tmp_path, **keywords)
        )
