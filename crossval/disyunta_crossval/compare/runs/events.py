"""What a run reports, in the same frame from both languages.

An event is three doubles: its site, a size and a number. A size from 0 up counts the bytes of a
value that follows, and a negative one is among the codes below. A negative site repeats, at the end
of a loop, the value of a variable whose last was left out.
"""

import struct
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

HEADER = struct.Struct("<3d")
REAL, WHOLE, LEFT_OUT = -1, -2, -3
ALLOWANCE, ALLOWANCE_EACH = 2**26, 512
"""A site reports every value up to so many bytes, and from then on about so many for each."""
RANDOM = ("rand", "randn", "randi", "randperm", "rande", "randg", "randp")
"""Octave's functions whose draws are reported, in a file of their own."""


class Opaque(NamedTuple):
    """A value that cannot be compared, such as a function handle."""

    kind: str


class Failure(NamedTuple):
    """Why a run did not end well. ``places`` are files and lines, the innermost first."""

    cause: str
    places: list[tuple[int, int]]
    is_syntax: bool = False
    is_timeout: bool = False


def read_events(stream: IO[bytes]) -> Iterator[tuple[int, Any]]:
    """Yield sites with a number, the bytes of another value, or None if it was left out."""
    read, unpack, length = stream.read, HEADER.unpack, HEADER.size
    while len(header := read(length)) == length:
        site, size, number = unpack(header)
        if size < 0:
            yield int(site), number if size == REAL else int(number) if size == WHOLE else None
        elif len(value := read(int(size))) == size:
            yield int(site), value
