"""Tables cross to Octave and back unchanged, in every shape that oct2py would alter."""

import numpy as np

from disyunta.bridge.calls import call
from disyunta.bridge.spool import read_tables, write_tables
from disyunta.model.building.loading import load
from disyunta.model.building.problem import freeze
from disyunta.model.code.octave_code import problem_code

AWKWARD = [np.nan, np.inf, -np.inf, -0.0, 5e-324, 2.0**53 + 2]
SHAPES = [(1, 1), (1, 6), (6, 1), (2, 3), (4, 0), (0, 4), (0, 0)]


def test_a_file_keeps_shapes_and_bits(tmp_path):
    tables = {f"t.{k}": np.resize(AWKWARD, shape) for k, shape in enumerate(SHAPES)}
    write_tables(tmp_path / "file", tables)
    read = read_tables(tmp_path / "file")
    assert [(k, t.shape, t.tobytes()) for k, t in read.items()] == [
        (k, t.shape, t.tobytes()) for k, t in tables.items()
    ]


def test_octave_keeps_shapes_and_bits():
    code = problem_code(freeze(load("example-1")), "disyunta_problem", readable=False)
    inputs = [{"a": np.resize(AWKWARD, shape)} for shape in SHAPES]
    # The least of a table and itself is that table.
    outputs = call("stages", code, {"seed": 1}, patience=30, inputs=inputs, plan="math.least:a a:b")
    for given, returned in zip(inputs, outputs, strict=True):
        assert returned["b"].shape == given["a"].shape
        assert returned["b"].tobytes() == given["a"].tobytes()
