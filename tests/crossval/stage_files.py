"""Folders for ``--reference``, made by wrapping our own stages."""

import re

from disyunta.bridge.locate import own_library

QUICK = {"seed": 1, "population": 12, "generations": 3, "survival": "psi"}
QUICK_FLAGS = [word for name, value in QUICK.items() for word in (f"--{name}", str(value))]


def wrap(folder, stage, code):
    """Write a stage that calls ours and then runs ``code``, which may change ``out``, a cell."""
    source = (own_library() / "+disyunta" / f"{stage}.m").read_text().partition("\n%!")[0]
    source = re.sub(rf"(?m)^(function .*= ){stage}\(", r"\1original(", source, count=1)
    path = folder / "+disyunta" / f"{stage}.m"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"function varargout = {stage}(varargin)\n"
        + f"  [out{{1:nargout}}] = original(varargin{{:}});\n  {code}\n  varargout = out;\nend\n"
        + source
    )
    return folder
