"""A folder of adapters for a user to point at their own functions. starter.toml has the texts."""

import os
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from disyunta.bridge.overlay import PACKAGE
from disyunta.errors import InputError
from disyunta.support import checks
from disyunta.support.storage import write_file
from disyunta_crossval.verify.stages import RANDOM_STAGES, STAGE_FILES

_WIDTH = 94


def write_starter(folder: str, language: str, stages: Iterable[str]) -> list[Path]:
    """Write an adapter for each stage, or none if that would replace a file. Return their paths."""
    if not folder:
        raise InputError("the starter needs a folder's name")
    texts = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    home, suffix = Path(folder), ".py"
    if language == "octave":
        home, suffix = home if home.name == PACKAGE else home / PACKAGE, ".m"
    paths = {s: home / (checks.one_of("a stage", s, STAGE_FILES) + suffix) for s in stages}
    if taken := [str(path) for path in paths.values() if os.path.lexists(path)]:
        raise InputError(
            f"nothing was written, since it would replace {', '.join(taken)}; name the other stages"
        )
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {home}: {error.strerror}") from None
    adapter = _octave_adapter if language == "octave" else _python_adapter
    for stage, path in paths.items():
        write_file(path, adapter(stage, texts[stage], _help(stage, language, texts)))
    return list(paths.values())


def _octave_adapter(stage: str, entry: Mapping[str, Any], lines: list[str]) -> str:
    outputs = ", ".join(entry["outputs"])
    results = f"[{outputs}]" if len(entry["outputs"]) > 1 else outputs
    return (
        "".join(f"% {line}".rstrip() + "\n" for line in lines)
        + f"\nfunction {results} = {stage}({', '.join(entry['inputs'])})\n"
        + textwrap.indent(entry["octave"], "  ")
        + "end\n"
    )


def _python_adapter(stage: str, entry: Mapping[str, Any], lines: list[str]) -> str:
    return (
        '"""' + "\n".join(lines) + '\n"""\n\n'
        f"from my_code import my_{stage}\n\n\n"
        f"def {stage}({', '.join(entry['inputs'])}):\n" + textwrap.indent(entry["python"], "    ")
    )


def _help(stage: str, language: str, texts: Mapping[str, Any]) -> list[str]:
    """Return the lines that say what a stage takes and gives, and what the user is to do."""
    entry, general = texts[stage], texts["language"][language]
    lines = textwrap.wrap(f"{stage}: {entry['job']}", _WIDTH)
    shapes = []
    for heading, names in (("Takes", entry["inputs"]), ("Returns", entry["outputs"])):
        lines += ["", heading]
        for name, (shape, meaning) in names.items():
            shapes.append(shape)
            sizes = shape.split("x") if shape else []
            written = _python_shape(sizes) if language == "python" else "-by-".join(sizes)
            lines.append(f"  {name:<14} {written:<14} {meaning}")
    used = [f"{name}: {what}" for name, what in texts["sizes"].items() if name in "".join(shapes)]
    paragraphs = [
        "; ".join(used) + ". " + general["layout"],
        general["random"] if stage in RANDOM_STAGES else "",
        general["to_do"].format(stage=stage, function=entry["function"]),
    ]
    for paragraph in filter(None, paragraphs):
        lines += ["", *textwrap.wrap(paragraph, _WIDTH)]
    return lines


def _python_shape(sizes: list[str]) -> str:
    if sizes[1:] == ["1"]:
        return f"({sizes[0]},)"
    return f"({', '.join(sizes)})" if sizes else ""
