"""Templates into files. Whatever a template prints is escaped."""

import os
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from disyunta.support.storage import write_file
from disyunta.support.text import one_line
from disyunta.support.version import __version__


def write_page(path: str | os.PathLike[str], template: str, **content: Any) -> None:
    """Write one HTML file that refers to nothing outside itself."""
    environment = Environment(
        loader=PackageLoader("disyunta.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    write_file(path, environment.get_template(template).render(version=__version__, **content))


def _visible(value: object) -> object:
    if type(value) is str:  # what a macro has marked up is a subclass
        return "\n".join(map(one_line, value.split("\n")))
    return value
