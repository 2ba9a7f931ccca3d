"""How well ``compare`` places the one-token mutants of a translation: ``make power``.

``python -m tests.compare.power [FILE.m FILE.py]`` takes a pair of functions with no arguments. What
a mutant changes first is found apart from ``compare``, by tracing it beside the original.
"""

import re
import sys
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

import disyunta
from disyunta_crossval.common.stand_ins import served
from disyunta_crossval.compare.python.replay import Replay
from tests.compare.pairs import PAIRS, write
from tests.crossval.mutants import python_mutants


class Parted(BaseException):
    pass


def changes(source, name, draws, original=None):
    """Return each new value of a variable, up to the first that is not the ``original``'s."""
    found, held, lines = [], {}, Counter()
    counters = re.findall(r"\bfor (\w+) in", source)  # one more idle pass changes no value

    def trace(frame, event, _):
        if frame.f_code.co_filename != name or frame.f_code.co_name.startswith("<"):
            return None
        seen = held.setdefault(id(frame), {})
        for variable, value in frame.f_locals.items():
            if variable in counters:
                continue
            array = np.asarray(value, float)
            if seen.get(variable) != (now := (array.shape, array.tobytes())):
                seen[variable] = now
                found.append((variable, hash(now)))
                if original and found[-1:] != original[len(found) - 1 : len(found)]:
                    raise Parted
        if event == "return":
            del held[id(frame)]
        lines["all"] += 1
        if original and lines["all"] > 100 * len(original):
            raise Parted
        return trace

    space = {"__name__": name}
    exec(compile(source, name, "exec"), space)
    with (
        open(draws, "rb") as stream,
        served(Replay(stream, lambda: (None, ""), lambda _: None), []),
    ):
        sys.settrace(trace)
        try:
            with np.errstate(all="ignore"):
                space[name]()
        except (Parted, Exception):
            found.append(("", None))
        finally:
            sys.settrace(None)
    return found


def outcomes(recording, python, folder, choose=list):
    """Yield each mutant with one of "same", "named", "misplaced", "passed" and "false alarm"."""
    source = python.read_text(encoding="utf-8")
    draws = zipfile.ZipFile(recording).extract("draws", folder)
    original = changes(source, python.stem, draws)
    mutated = folder / "mutant" / python.name
    mutated.parent.mkdir()
    for mutant in choose(python_mutants(source)):
        found = changes(mutant.source, python.stem, draws, original)
        k = next((k for k, each in enumerate(found) if [each] != original[k : k + 1]), len(found))
        affected = {name for name, _ in (*found[k : k + 1], *original[k : k + 1])}
        mutated.write_text(mutant.source, encoding="utf-8")
        try:
            first = disyunta.compare(None, mutated, against=recording).first_difference
            said = first and f"{first.variable}, line {first.python_line}"
            is_named = first and (first.python_line == mutant.line or first.variable in affected)
        except disyunta.EngineError as error:
            said, is_named = str(error), re.search(rf"\.py:{mutant.line}\b", str(error))
        if not affected:
            yield mutant, "false alarm" if said and not is_named else "same", said
        else:
            yield mutant, "named" if is_named else "misplaced" if said else "passed", said


def main():
    counts = Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = list(map(Path, sys.argv[1:])) or write(folder, PAIRS["genetic"]["files"])
        disyunta.assert_same(*files, record=folder / "octave.zip")
        for mutant, outcome, said in outcomes(folder / "octave.zip", files[1], folder):
            counts[outcome] += 1
            if outcome not in ("same", "named"):
                print(f"{outcome}: line {mutant.line}, {mutant.label}: {said}", flush=True)
    print(dict(counts))
    changing = counts.total() - counts["same"]
    return int(counts["passed"] or counts["false alarm"] or counts["named"] < 0.95 * changing)


if __name__ == "__main__":
    sys.exit(main())
