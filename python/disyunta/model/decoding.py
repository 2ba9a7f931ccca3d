"""The bytes of a problem file, as people save and type them, into a TOML document."""

import codecs
import re
import tomllib
from typing import Any

from disyunta.errors import InputError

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


def decode(data: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. If it is not valid as it stands, mend the typography and try again."""
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            text = re.sub(_TYPOGRAPHY, _plain, text)
            return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply") from None
    except ValueError:
        raise InputError("it holds a whole number with too many digits") from None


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
