"""The harness's power: every one-token mutant of the Octave stages and of port/ must be caught.

A mutant is caught when an edge case of the default ``verify`` names its stage, and no other. One
that survives them all needs a reason in equivalent.toml. Run ``python -m tests.crossval.power`` in
the checkout; further words keep only the mutants whose label holds one of them.
"""

import os
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import NamedTuple

import disyunta
from disyunta_crossval.verify.cases.edges import all_edges
from disyunta_crossval.verify.cases.rules import RULES
from disyunta_crossval.verify.stages import STAGE_FILES
from tests.crossval.mutants import UNSTABLE_SORT, octave_mutants, python_mutants

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PORT = HERE / "port"
ADAPTER = """function varargout = {stage}(varargin)
  persistent once
  if isempty(once), once = addpath('{home}'); end
  [varargout{{1:nargout}}] = feval(fileread('{home}/current'), varargin{{:}});
end
"""


class Slip(NamedTuple):
    """A mutant of a file, and the stages that the file serves."""

    file: Path
    label: str
    source: str
    stages: list[str]


def _slips(file, mutants):
    users = [s for s in STAGE_FILES if f"{file.stem} import" in (PORT / f"{s}.py").read_text()]
    stages = [file.stem] if file.stem in STAGE_FILES else users
    return [
        Slip(file, f"{file.name}: {m.label}", m.source, stages) for m in mutants(file.read_text())
    ]


SLIPS = [
    *(s for n in STAGE_FILES for s in _slips(ROOT / f"octave/+disyunta/{n}.m", octave_mutants)),
    *(s for file in sorted(PORT.glob("*.py")) for s in _slips(file, python_mutants)),
]
REASONS = {
    label: entry["reason"]
    for entry in tomllib.loads((HERE / "equivalent.toml").read_text("utf-8"))["equivalent"]
    for label in entry["mutants"]
}


def hunt(stages, **yours):
    """Return the stages that differ in the first edge case in which any does, the likely first."""
    likely = [rule.edge for rule in RULES if rule.stage in stages]
    for name in dict.fromkeys(["mixed", *likely, *all_edges()]):
        (case,) = disyunta.verify(edges=name, **yours, seed=1).cases
        if case.differences:
            return [difference.stage for difference in case.differences]
    return []


@cache
def _octave_folder(stage):
    """Return a reference whose stage calls the mutant that a file names, with no restart."""
    home = Path(tempfile.mkdtemp(prefix="disyunta-power-"))
    Finalize(None, shutil.rmtree, [home], exitpriority=-1)
    (home / "unstable_sort.m").write_text(UNSTABLE_SORT)
    for number, slip in enumerate(SLIPS):
        if slip.file.name == f"{stage}.m":
            (home / f"mutant{number}.m").write_text(slip.source)
    (home / "reference/+disyunta").mkdir(parents=True)
    (home / f"reference/+disyunta/{stage}.m").write_text(ADAPTER.format(stage=stage, home=home))
    return home


def outcome(slip):
    """Return "caught", "equivalent", or what is wrong."""
    if slip.file.suffix == ".m":
        home = _octave_folder(slip.file.stem)
        (home / "current").write_text(f"mutant{SLIPS.index(slip)}")
        named = hunt(slip.stages, reference=home / "reference")
    else:
        with tempfile.TemporaryDirectory() as folder:
            for stem in (*slip.stages, "rounding"):
                shutil.copy(PORT / f"{stem}.py", folder)
            Path(folder, slip.file.name).write_text(slip.source)
            named = hunt(slip.stages, port=folder)
    if not named:
        return "equivalent" if slip.label in REASONS else "UNEXPLAINED SURVIVOR"
    if slip.label in REASONS:
        return "CAUGHT, THOUGH CALLED EQUIVALENT"
    return "caught" if set(named) <= set(slip.stages) else f"BLAMED ON {', '.join(named)}"


def main(words):
    slips = [slip for slip in SLIPS if not words or any(word in slip.label for word in words)]
    if not slips:
        sys.exit("no mutant has those words in its label")
    if stages := hunt([], port=PORT):
        sys.exit(f"the two sides differ with no mutant, at: {', '.join(stages)}")
    counts = {".m": Counter(), ".py": Counter()}
    with ProcessPoolExecutor(int(os.environ.get("JOBS", 2))) as pool:
        for slip, found in zip(slips, pool.map(outcome, slips), strict=True):
            counts[slip.file.suffix][found if found.islower() else "wrong"] += 1
            if found != "caught":
                print(f"{found}: {slip.label}\n    {REASONS.get(slip.label, '')}", flush=True)
    counts = {"Octave": counts[".m"], "Python": counts[".py"], "all": counts[".m"] + counts[".py"]}
    for name, count in counts.items():
        print(
            f"{name}: {count.total()} mutants, {count['caught']} caught in their own stage,"
            f" {count['equivalent']} equivalent, {count['wrong']} unexplained"
        )
    return 1 if counts["all"]["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
