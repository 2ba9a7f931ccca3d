"""The same calls on the real Octave and on OctaveRandom.

A run is a seed and a list of calls, and a call is a function's name followed by its arguments.
"""

import tempfile
from pathlib import Path

import numpy as np

from disyunta import InputError, OctaveRandom
from disyunta.bridge.locate import octave_command
from tests.children import succeed

CLASSES = [
    "double",
    "single",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
]

# For each line: the class, the number of dimensions, the size and the values; or -1, if refused.
DRIVER = f"""
warning('off', 'all');
classes = {{{", ".join(map(repr, CLASSES))}}};
calls = fopen('calls.txt');
out = fopen('answers.bin', 'w');
while ischar(line = fgetl(calls))
  try
    eval(line);
    fwrite(out, [find(strcmp(class(x), classes)) - 1; ndims(x); size(x)'; double(x(:))], 'double');
  catch
    fwrite(out, -1, 'double');
  end
end
fclose(out);
"""


def written(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        between = ";" if value and isinstance(value[0], list) else ","
        return f"[{between.join(map(written, value))}]"
    return repr(value)


def in_octave(runs):
    """Return each call's array, or None where Octave refused it, in one list."""
    lines = []
    for seed, calls in runs:
        start = f"s = {written(seed)}; rand('twister', s); randn('twister', s); "
        for name, *given in calls:
            lines.append(f"{start}x = {name}({', '.join(map(written, given))});\n")
            start = ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.txt").write_text("".join(lines))
        succeed([*octave_command(), "--norc", "--no-history", "-q", "--eval", DRIVER], cwd=folder)
        numbers = np.fromfile(Path(folder, "answers.bin"))
    answers, at = [], 0
    for _ in lines:
        if numbers[at] < 0:
            answers.append(None)
            at += 1
            continue
        kind, first = CLASSES[int(numbers[at])], at + 2 + int(numbers[at + 1])
        shape = numbers[at + 2 : first].astype(int)
        at = first + shape.prod()
        answers.append(numbers[first:at].astype(kind).reshape(shape, order="F"))
    assert at == len(numbers)
    return answers


def assert_same(runs):
    """Assert the same shapes, classes, bits and refusals; return Octave's answers."""
    answers = in_octave(runs)
    remaining = iter(answers)
    for seed, calls in runs:
        generator = OctaveRandom(seed)
        for index, (name, *given) in enumerate(calls):
            where = f"seed {str(seed)[:80]}, call {index}: {name}{tuple(given)}"
            theirs = next(remaining)
            try:
                ours = np.atleast_2d(getattr(generator, name)(*given))
            except InputError as error:
                assert theirs is None, f"{where}: {error}"
                continue
            assert theirs is not None, f"{where}: Octave refuses it"
            if name in ("randi", "randperm") and not isinstance(given[-1], str):
                theirs = theirs.astype(np.int64)
            assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype), where
            assert ours.tobytes() == theirs.tobytes(), where
    return answers
