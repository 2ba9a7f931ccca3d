"""Named matrices in a file, bit for bit; glue/private has the Octave side.

oct2py squeezes 1×1, 1-D and empty arrays and holds a whole reply in memory, so tables do not go
through it. A file has a line of names, a line that describes any values that are not real matrices,
and then doubles: the heights, the widths, and each matrix by column.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from disyunta.model.code.arithmetic import Floats

Tables = dict[str, Floats]


def write_tables(path: Path, tables: Mapping[str, Floats]) -> None:
    shapes = np.array([table.shape for table in tables.values()], dtype=float)
    with open(path, "wb") as stream:
        stream.write(" ".join(tables).encode() + b"\n\n")
        for table in (shapes, *tables.values()):
            stream.write(np.asarray(table, dtype=float).tobytes(order="F"))


def read_tables(path: Path) -> Tables:
    """Read a file. What was not a real matrix comes back as its description, in a 0-D array."""
    with open(path, "rb") as stream:
        names = stream.readline().decode().split()
        oddities = stream.readline().decode(errors="replace").split("\t")[:-1]
        numbers = np.fromfile(stream)
    start = 2 * len(names)
    heights, widths = numbers[:start].astype(int).reshape(2, -1).tolist()
    tables = {}
    for name, height, width in zip(names, heights, widths, strict=True):
        tables[name] = numbers[start : start + height * width].reshape(width, height).T
        start += height * width
    for name, description in zip(oddities[::2], oddities[1::2], strict=True):
        tables[name] = np.array(description)
    return tables
