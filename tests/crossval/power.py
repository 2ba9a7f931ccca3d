"""The harness's power: plant each fault of faults/ in a copy of its code, and see it named.

Run ``python -m tests.crossval.power`` in the checkout. Further words keep only the faults whose
label holds them all.
"""

import json
import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

import disyunta
from children import succeed
from disyunta.model.building.loading import loads

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SOURCES = {"octave": "octave/+disyunta", "python": "python/disyunta", "port": "tests/crossval/port"}
EXTREMES = """
minimize = "x"
constraints = ["10^(310*y - 310) * 10^(300*y) <= 0"]
variables = { x.bounds = [0, 1], y = { type = "discrete", values = [0, 0.5, 1] } }
"""
IMPOSSIBLE = """
minimize = "x + 1"
constraints = ["x >= 3"]
variables.x.bounds = [0, 1]
"""
PORT = ROOT / SOURCES["port"]
AWKWARD = HERE / "awkward.toml"
# Every fault meets the same cases, in this order, until one shows a difference.
CASES = [
    (AWKWARD, {}),
    ("worked-example", {"population": 10, "crossover": 0.5, "mutation": 0}),
    (AWKWARD, {"survival": "infeasibility", "population": 50, "feasible_share": 0.25}),
    (AWKWARD, {"selection": "roulette", "crossover_operator": "two-point", "stall": 2}),
    (AWKWARD, {"selection": "tournament", "crossover_operator": "half-uniform"}),
    (AWKWARD, {"row_norm": "probabilistic-sum", "crossover_operator": "uniform"}),
    (AWKWARD, {"disjunct_norm": "product"}),
    (loads(EXTREMES), {}),
    (loads(IMPOSSIBLE), {}),
    (ROOT / "tests/thesis/alike.toml", {}),
]


class Fault(NamedTuple):
    engine: str
    stage: str
    name: str
    file: str
    old: str
    new: str
    equivalent: str = ""

    def __str__(self):
        return f"{self.engine} {self.stage}: {self.name}"

    @property
    def expected(self):
        """The stages that the harness must name: the fault's own, and no other."""
        return [] if self.equivalent else [self.stage]

    def planted(self):
        """Return the text of the file with the fault in it."""
        source = (ROOT / SOURCES[self.engine] / self.file).read_text()
        if source.count(self.old) != 1:
            raise LookupError(
                f"{self}: {self.old!r} occurs {source.count(self.old)} times in {self.file},"
                f" not once; bring faults/{self.engine}.toml up to date"
            )
        return source.replace(self.old, self.new)


FAULTS = [
    Fault(engine, stage, name, **fields)
    for engine in SOURCES
    for stage, faults in tomllib.loads((HERE / f"faults/{engine}.toml").read_text()).items()
    for name, fields in faults.items()
]


def hunt(**yours):
    """Return the stages that differ in the first case in which any does."""
    for problem, options in CASES:
        options = {"seed": 1, "survival": "psi", "population": 60, "generations": 12} | options
        (case,) = disyunta.verify(problem, **yours, **options).cases
        if case.differences:
            return [difference.stage for difference in case.differences]
    return []


def stages_named(fault):
    """Plant a fault in a copy of its engine, and return what the harness makes of it."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        if fault.engine == "port":
            shutil.copytree(PORT, copy, dirs_exist_ok=True)
            (copy / fault.file).write_text(fault.planted())
            return hunt(port=copy)
        for source in {"octave", SOURCES[fault.engine].partition("/")[0]}:
            shutil.copytree(ROOT / source, copy / source, ignore=shutil.ignore_patterns("*.pyc"))
        (copy / SOURCES[fault.engine] / fault.file).write_text(fault.planted())
        if fault.engine == "octave":
            return hunt(reference=copy / "octave")
        code = (
            "import json, sys, disyunta; from tests.crossval.power import hunt;"
            " assert disyunta.__file__.startswith(sys.argv[1]); print(json.dumps(hunt()))"
        )
        environment = os.environ | {"PYTHONPATH": str(copy / "python")}
        command = [sys.executable, "-c", code, folder]
        return json.loads(succeed(command, cwd=ROOT, env=environment).stdout)


def main(words):
    faults = [fault for fault in FAULTS if all(word in str(fault) for word in words)]
    if not faults:
        sys.exit("no fault has those words in its label")
    for fault in faults:
        fault.planted()
    if stages := hunt() or hunt(port=PORT):
        sys.exit(f"the engines differ with no fault planted, at: {', '.join(stages)}")
    wrong = 0
    for fault in faults:
        named = stages_named(fault)
        if named == fault.expected:
            verdict = f"equivalent. {fault.equivalent}" if fault.equivalent else "caught"
        else:
            verdict = f"WRONG: named {', '.join(named) or 'nothing'}"
            wrong += 1
        print(f"{fault!s:<66} {verdict}", flush=True)
    equivalent = sum(bool(fault.equivalent) for fault in faults)
    print(f"\n{len(faults) - equivalent} faults and {equivalent} equivalent changes: {wrong} wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
