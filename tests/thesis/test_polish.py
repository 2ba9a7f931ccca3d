"""``run`` and then ``polish``, in an Octave that has no Python on its PATH."""

import shutil
from pathlib import Path

import pytest

import disyunta
from children import succeed

LIBRARY = Path(__file__).parents[2] / "octave"
CODE = """
for seed = 1:6
  rough = disyunta.run(mine(), struct('seed', seed, 'generations', 5));
  result = disyunta.polish(mine(), rough);
  printf('%s %s ', result.status, rough.selected{1});
  printf('%.17g %.17g\\n', rough.objective, result.objective);
end
"""


@pytest.mark.parametrize(
    ("name", "disjunct"), [("example-1", "Y2"), ("example-2", "Y1"), ("example-3", "Y2")]
)
def test_polish_reaches_the_optimum_from_the_right_disjunct(name, disjunct, cli, tmp_path):
    assert cli("export", name, "--out", tmp_path / "mine.m").status == 0
    command = [shutil.which("octave"), "--norc", "--no-history", "--quiet", "--path", LIBRARY]
    bare = {"HOME": str(tmp_path), "PATH": str(tmp_path)}
    output = succeed([*command, "--eval", CODE], cwd=tmp_path, env=bare).stdout

    optimum = disyunta.load(name).reference
    runs = [line.split() for line in output.splitlines()]
    assert {status for status, *_ in runs} == {"feasible"}
    right = [(float(a), float(b)) for _, selected, a, b in runs if selected == disjunct]
    assert right
    for rough, polished in right:
        assert abs(polished - optimum) < 1e-9 < abs(rough - optimum)
