"""The time and memory of ``compare``, beside the two programs alone: ``make bench-compare``."""

import argparse
import contextlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import psutil

from benchmarks.commits import ROOT
from benchmarks.engines import COMMAND
from disyunta.bridge.locate import octave_command


def measured(command: list[str], folder: Path) -> tuple[float, float]:
    """Return the seconds, and the most MB that the command's processes held at once."""
    started, most = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as child:
        top = psutil.Process(child.pid)
        while True:
            with contextlib.suppress(psutil.Error):
                family = (top, *top.children(recursive=True))
                most = max(most, sum(each.memory_info().rss for each in family))
            with contextlib.suppress(subprocess.TimeoutExpired):
                if child.wait(0.1):
                    raise SystemExit(f"{' '.join(command)} exited with status {child.returncode}")
                return time.perf_counter() - started, most / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="two functions that agree: .m and .py")
    parser.add_argument("--length", default="rounds", help="the variable set to the run's length")
    parser.add_argument("--lengths", type=int, nargs=2, default=[500, 5000])
    given = parser.parse_args()
    own = tomllib.loads((ROOT / "tests/compare/pairs/genetic.toml").read_text())["files"]
    sources = {path.name: path.read_text(encoding="utf-8") for path in given.files} or own
    octave, python = sources
    name = Path(octave).stem
    commands = [
        [*octave_command(), "--norc", "--no-history", "--quiet", "--eval", f"{name}();"],
        [sys.executable, "-B", "-c", f"from {Path(python).stem} import {name}; {name}()"],
        [COMMAND, "compare", octave, python, "--timeout", "3600"],
    ]
    print("| length | Octave, s | Python, s | compare, s | times both | compare, MB |")
    print("|---|---|---|---|---|---|")
    for length, rounds in zip(given.lengths, (3, 1), strict=True):
        with tempfile.TemporaryDirectory() as folder:
            for file, text in sources.items():
                longer = re.sub(rf"\b{given.length} = \d+", f"{given.length} = {length}", text)
                Path(folder, file).write_text(longer, encoding="utf-8")
            runs = [[measured(each, Path(folder)) for each in commands] for _ in range(rounds)]
        a, b, both = (statistics.median(run[k][0] for run in runs) for k in range(3))
        ratio, memory = both / (a + b), max(run[2][1] for run in runs)
        print(f"| {length:,} | {a:.2f} | {b:.2f} | {both:.1f} | {ratio:.1f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
