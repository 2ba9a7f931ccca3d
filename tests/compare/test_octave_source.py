"""Octave's own library is source in many hands' styles: with its reports, it must still parse."""

import random
import shutil
from pathlib import Path

import pytest

from children import succeed
from disyunta_crossval.compare.octave.instrument import instrument
from disyunta_crossval.compare.runs.outline import VALUES, Outline

OCTAVE = [shutil.which("octave"), "--norc", "--no-history", "--quiet", "--eval"]


def test_a_sample_of_octave_s_library_parses(tmp_path):
    library = Path(succeed([*OCTAVE, "puts(fileparts(fileparts(which('fliplr'))));"]).stdout)
    sites = 0
    for number, path in enumerate(random.Random(1).sample(sorted(library.rglob("*.m")), 100)):
        outline = Outline()
        (tmp_path / str(number)).mkdir()
        (tmp_path / str(number) / path.name).write_bytes(
            instrument(outline, path, path.read_bytes())
        )
        assert all("assigns" in note or "class" in note for note in outline.notes)
        sites += len(outline.sites)
    succeed([*OCTAVE, "cellfun(@__parse_file__, glob('*/*.m'))"], cwd=tmp_path)
    assert sites > 2000


@pytest.mark.parametrize(
    ("source", "assigned"),
    [
        ("a = b'; c = 'd = 1; %'; e = [b' 'f=1' b'];", "a c e"),
        ('a = "b = \\"1; c = 2"; d = 1 # e = 2', "a d"),
        ("if (a == 1) b = 2 else c = 3 end", "b c"),
        ("[a, ~, b(end).c] = deal(d); e = f = 0; g.h += 1; i++", "a b e f g i"),
        ("a = [1, ... b = 2\n 3 % c = 4\n 5]; s.end = 1", "a s"),
        ("hold on; disp a=1\nb = 1", "b"),
        ("%{\na = 1\n%}\nb = 1", "b"),
        ("for k = 1:3 a(k) = 1; end", "k a"),
    ],
)
def test_assignments_are_found(source, assigned):
    instrument(outline := Outline(), Path("script.m"), source.encode())
    assert [site.name for site in outline.sites if site.kind in VALUES] == assigned.split()
