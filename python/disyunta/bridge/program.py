"""A user's whole program, in an Octave that ran nothing before it and ends with it."""

import contextlib
from collections.abc import Iterator

from disyunta.bridge.locate import GLUE, octave_command, own_library
from disyunta.bridge.session import Session, closing_on_sigterm
from disyunta.errors import EngineError

SHADOWS = GLUE / "compare" / "shadows"


@contextlib.contextmanager
def fresh_session() -> Iterator[Session]:
    """Start an Octave for glue/compare/disyunta_compare.m."""
    with closing_on_sigterm():
        try:
            session = Session(octave_command())
        except OSError as error:
            raise EngineError(f"Octave could not be started: {error}") from None
        try:
            session.prepare(list(map(str, [own_library(), GLUE / "compare"])), "")
            yield session
        finally:
            session.close()
