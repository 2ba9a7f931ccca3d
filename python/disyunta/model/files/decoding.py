"""The bytes of a problem file, as people save and type them, into a TOML document."""

import codecs
import re
import tomllib
from typing import Any

from disyunta.errors import InputError, warn

MAX_FILE_BYTES = 128_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Comments and well-formed strings come first, so that nothing inside them is touched.
_TYPOGRAPHY = r"""(?x)
    (?P<kept> \#[^\n]* | \"\"\"[\s\S]*?\"\"\" | '''[\s\S]*?''' | "(?:[^"\\\n]|\\.)*+" | '[^'\n]*+' )
  | ["“”„«] (?P<double> [^"“”„«»\n]*+ ) ["“”»]
  | ['‘’] (?P<single> [^'‘’\n]*+ ) ['‘’]
  | (?P<minus> [−–] )
  | (?P<invisible> [\ufeff\u200b\x1a] )
  | (?P<space> [^\S\n] )
  | (?P<word> [\w\u0300-\u036f-]++ )
"""
_LONG_ITEM = re.compile(r"""\n *"([^"'\\\n]{100,}+)\"""")


def decode(data: bytes, source: str) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)]
    if 0 in data[:2]:
        encodings.append("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        text = data.decode(encodings[0]) if encodings else _unmarked(data, source)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked(data: bytes, source: str) -> str:
    """Read UTF-8 and, on the lines that are not, Windows-1252: a guess, of which we warn."""
    lines, guessed = [], []
    for number, line in enumerate(data.splitlines(keepends=True), 1):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252"))
            if not line.lstrip().startswith(b"#"):
                guessed.append(number)
    if guessed and b"\0" not in data:
        warn(
            f"{source}: line {guessed[0]} is not UTF-8, and was read as Windows-1252:"
            f" {lines[guessed[0] - 1].strip()[:60]!r}; save the file as UTF-8"
        )
    return "".join(lines)


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. If it is not valid as it stands, mend the typography and try again."""
    try:
        try:
            return tomllib.loads(_with_literal_strings(text))
        except tomllib.TOMLDecodeError:
            text = re.sub(_TYPOGRAPHY, _plain, text)
            return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply") from None
    except ValueError:
        raise InputError("it holds a whole number with too many digits") from None


def _with_literal_strings(text: str) -> str:
    """Put the long items of lists in single quotes, which tomllib reads ten times as fast."""
    if '"""' in text or "'''" in text:  # a line might be inside a string
        return text
    return _LONG_ITEM.sub(lambda item: f"\n'{item[1]}'", text)


def _plain(match: re.Match[str]) -> str:
    kind = match.lastgroup or "kept"
    text = match[kind]
    if kind == "double" or (kind == "word" and not text.isascii()):
        return f'"{text}"'
    return {"single": f"'{text}'", "minus": "-", "invisible": "", "space": " "}.get(kind, text)


def _explain(cause: str, text: str) -> str:
    place = re.search(r"at line (\d+)", cause)
    lines = text.rstrip().split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        mend = "this name is already in use: rename or remove one"
    elif line.startswith("```"):
        mend = "remove the Markdown fences around the problem"
    elif re.search(r"=\s*-?\d+,\d", line):
        mend = "write decimals with a point (1.5) and no thousands separator"
    else:
        mend = 'check that text stands in "quotes", brackets close, and list items have commas'
    return f"not valid TOML: {cause}, in {line[:100]!r}; {mend}"
