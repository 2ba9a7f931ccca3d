"""Runs on a copy of the source, each in a process of its own, and each kept once it is made."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from math import inf
from pathlib import Path
from typing import NamedTuple

from benchmarks.broad.models import Model
from benchmarks.commits import ROOT, unpack

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Run(NamedTuple):
    """``cost`` is the objective times ``sign``, and infinite with no point.

    ``helpers`` are the parts of the search whose turns bettered a point or ended the run.
    """

    cost: float
    sign: int
    proven: bool
    seconds: float
    helpers: list[str]


def source(commit: str | None, store: Path) -> Path:
    """Return a copy of the package at a commit or, with none, as it is now; named by its code."""
    fresh = store / f"source-{os.getpid()}"
    if commit is None:
        shutil.copytree(ROOT / "python", fresh, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        unpack(f"{commit}:python", fresh)
    code = b"".join(path.read_bytes() for path in sorted(fresh.rglob("*.py")))
    kept = store / hashlib.sha256(code).hexdigest()[:12]
    if kept.exists():
        shutil.rmtree(fresh)
    else:
        fresh.rename(kept)
        subprocess.run([sys.executable, "-m", "compileall", "-q", kept], check=True)
    return kept


def run(tree: Path, model: Model, seed: int, clock: str, **more: object) -> Run:
    """Return a run of the source in ``tree``. ``more`` are options of ``solve``, or ``without``."""
    key = " ".join([model.name, clock, str(seed), *(f"{k}={v}" for k, v in more.items())])
    record = tree / "runs" / f"{key}.json"
    if not record.exists():
        order = {"path": str(model.file(seed)), "seconds": model.seconds, "by_cpu": clock == "cpu"}
        order |= {"without": None, "seed": seed, "target": model.target} | more
        done = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("one_run.py"), json.dumps(order)],
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": str(tree)},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            print(f"{key} failed: {done.stderr[-400:]}", file=sys.stderr)
            return Run(inf, 1, False, model.seconds, [])
        record.parent.mkdir(exist_ok=True)
        record.write_text(done.stdout.splitlines()[-1])
        print(key, record.read_text(), file=sys.stderr)
    return Run(*json.loads(record.read_text()))
