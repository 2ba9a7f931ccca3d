"""Faults in what no stage's file holds: the stream, the layout, the arithmetic, loop and result.

Each fault of faults/ is planted in a copy of its engine. Run ``python -m tests.crossval.planted``
in the checkout.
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
from tests.crossval.power import ROOT, hunt

SOURCES = {"octave": "octave/+disyunta", "python": "python/disyunta"}


class Fault(NamedTuple):
    engine: str
    stage: str
    name: str
    file: str
    old: str
    new: str

    def __str__(self):
        return f"{self.engine} {self.stage}: {self.name}"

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
    for stage, faults in tomllib.loads(
        Path(__file__).with_name("faults").joinpath(f"{engine}.toml").read_text()
    ).items()
    for name, fields in faults.items()
]


def search(stage, **yours):
    """Try a problem large enough to be computed in families, and then the edge cases."""
    options = {"seed": 1, "survival": "psi", "generations": 12}
    (case,) = disyunta.verify(ROOT / "tests/thesis/alike.toml", **yours, **options).cases
    return [difference.stage for difference in case.differences] or hunt([stage], **yours)


def stages_named(fault):
    """Plant a fault in a copy of its engine, and return what the harness makes of it."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for source in {"octave", SOURCES[fault.engine].partition("/")[0]}:
            shutil.copytree(ROOT / source, copy / source, ignore=shutil.ignore_patterns("*.pyc"))
        (copy / SOURCES[fault.engine] / fault.file).write_text(fault.planted())
        if fault.engine == "octave":
            return search(fault.stage, reference=copy / "octave")
        code = (
            "import json, sys, disyunta; from tests.crossval.planted import search;"
            " assert disyunta.__file__.startswith(sys.argv[1]);"
            " print(json.dumps(search(sys.argv[2])))"
        )
        paths = os.pathsep.join([str(copy / "python"), str(ROOT / "tests")])
        command = [sys.executable, "-c", code, folder, fault.stage]
        return json.loads(succeed(command, cwd=ROOT, env=os.environ | {"PYTHONPATH": paths}).stdout)


def main():
    wrong = 0
    for fault in FAULTS:
        if (named := stages_named(fault)) != [fault.stage]:
            print(f"WRONG: {fault} named {', '.join(named) or 'nothing'}", flush=True)
            wrong += 1
    print(f"{len(FAULTS)} planted faults: {len(FAULTS) - wrong} caught in their own stage")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
