"""A user's Octave folder in front of ours, with the shared stream served to its stages."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from disyunta.bridge.locate import GLUE
from disyunta.errors import EngineError

PACKAGE = "+disyunta"
# The folder is spelt in bytes, so that no character of it needs escaping.
_WRAPPER = """function varargout = {stage}(varargin)
  [varargout{{1:max(nargout, 1)}}] = disyunta_serve(char({folder}), '{stage}', {u}, varargin{{:}});
end
"""


class Overlay(NamedTuple):
    """A folder whose functions come before ours, and a digest that changes when they do.

    ``stages`` are those that it serves, each with whether its first argument is its draws.
    """

    folder: Path
    fingerprint: str
    stages: Mapping[str, bool]

    def paths(self, scratch: Path) -> list[Path]:
        """Return what goes on Octave's path, the last in front. A user's own rand comes first."""
        wrappers = scratch / f"wrappers-{self.fingerprint[:16]}"
        try:
            if not wrappers.exists():
                self._write_wrappers(wrappers / PACKAGE)
        except OSError as error:
            raise EngineError(f"cannot exchange files with Octave: {error}") from None
        return [GLUE / "stand_ins", self.folder, wrappers]

    def _write_wrappers(self, package: Path) -> None:
        """Write, for each stage, a function that calls the user's through glue/disyunta_serve.m."""
        package.mkdir(parents=True)
        folder = list(os.fsencode(self.folder / PACKAGE))
        for stage, has_draws in self.stages.items():
            u = "varargin{1}" if has_draws else "[]"
            (package / f"{stage}.m").write_text(_WRAPPER.format(stage=stage, folder=folder, u=u))
