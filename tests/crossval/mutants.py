"""Every change of one token that the tables below allow, in Python or Octave source."""

import io
import re
import tokenize
import warnings
from typing import NamedTuple

# A token, and what takes its place. "" drops it.
SHARED = {
    "+": ["-"], "-": ["+"], "*": ["/"], "+=": ["-="], "-=": ["+="], "*=": ["/="], "/=": ["*="],
    "<": ["<=", ">"], "<=": ["<", ">="], ">": [">=", "<"], ">=": [">", "<="],
    "&": ["|"], "|": ["&"], "~": [""], "min": ["max"], "max": ["min"], "any": ["all"],
    "all": ["any"], "zeros": ["ones"], "ones": ["zeros"], "cumsum": ["cumprod"],
    "sin": ["cos"], "cos": ["sin"], "isnan": ["isinf"], "isinf": ["isnan"],
}  # fmt: skip
PYTHON = SHARED | {
    "/": ["*", "//"], "//": ["/"], "**": ["*"], "%": ["//"], "==": ["!="], "!=": ["=="],
    "and": ["or"], "or": ["and"], "not": [""], "True": ["False"], "False": ["True"],
    "minimum": ["maximum"], "maximum": ["minimum"], "argmin": ["argmax"], "argmax": ["argmin"],
    "nanmax": ["max"], "nanmin": ["min"], "isfinite": ["isreal"], "nan": ["inf"], "inf": ["nan"],
    "floor": ["ceil", "trunc"], "ceil": ["floor"], "round": ["floor", "ceil"], "int": ["round"],
    "nearest": ["round", "int"], "abs": [""], "sum": ["prod"], "prod": ["fsum"], "mean": ["median"],
    "sorted": ["list"], "reversed": ["list"], "bisect_right": ["bisect_left"],
    "int64": ["int32"], "float64": ["float32"],
    '"stable"': ['"quicksort"', '"heapsort"'], '"right"': ['"left"'], '"left"': ['"right"'],
}  # fmt: skip
OCTAVE = SHARED | {
    "/": ["*"], ".*": ["./"], "./": [".*"], "^": ["*"], ".^": [".*"], "'": [""],
    "==": ["~="], "~=": ["=="], "&&": ["||"], "||": ["&&"], "true": ["false"], "false": ["true"],
    "round": ["roundb", "floor", "ceil"], "floor": ["ceil", "round"], "ceil": ["floor"],
    "abs": [""], "sum": ["prod"], "sort": ["unstable_sort"], "isfinite": ["isreal"],
    "NaN": ["Inf", "0"], "Inf": ["NaN", "realmax"], "realmax": ["Inf", "flintmax"],
    "double": ["single", "int32"], "int8": ["uint8"],
}  # fmt: skip
UNSTABLE_SORT = """function [sorted, order] = unstable_sort(x, dimension = 1)
  [sorted, order] = sort(flip(x, dimension), dimension);
  order = size(x, dimension) + 1 - order;
end
"""
"""Octave has no such twin of ``sort``, so its mutants need this file."""

_NAMING = re.compile(r"\s*(import |from |def \w+$)")
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_OCTAVE_TOKEN = re.compile(
    rf"""%.*|^function\b.*|(?<![\w)\]}}'])'[^'\n]*'|{_NUMBER}|[A-Za-z]\w*(?:\.\w+)*
    |\.[*/^]|[=~<>]=|&&|\|\||~(?=,)|\S""",
    re.MULTILINE | re.VERBOSE,
)


class Mutant(NamedTuple):
    """``line`` counts from 1, and ``label`` is that line with the change marked in it."""

    line: int
    source: str
    label: str


def python_mutants(source):
    """Return those that compile."""
    tokens = [
        (token.start[0], token.start[1], token.string)
        for token in tokenize.generate_tokens(io.StringIO(source).readline)
        if token.string.strip() and not _NAMING.match(token.line[: token.start[1]] + token.string)
    ]
    return [each for each in _mutants(source, tokens, PYTHON) if _compiles(each.source)]


def octave_mutants(source):
    """Comments, and so the tests at a file's foot, are left alone."""
    tokens = [
        (number, found.start(), found[0])
        for number, line in enumerate(source.splitlines(), 1)
        for found in _OCTAVE_TOKEN.finditer(line)
    ]
    return list(_mutants(source, tokens, OCTAVE))


def _mutants(source, tokens, twins):
    lines = source.splitlines(keepends=True)
    for number, column, token in tokens:
        before, after = lines[number - 1][:column], lines[number - 1][column + len(token) :]
        for twin in _neighbours(token) if re.fullmatch(_NUMBER, token) else twins.get(token, []):
            changed = [*lines[: number - 1], before + twin + after, *lines[number:]]
            code = re.split(r"  [%#] ", f"{before}«{token}→{twin}»{after}".strip())[0]
            yield Mutant(number, "".join(changed), code)


def _neighbours(number):
    if number.isdigit():
        return [str(int(number) + step) for step in (1, -1) if int(number) + step >= 0]
    return [repr(float(number) * 2), "0.0"] if float(number) else ["1.0", "-0.0"]


def _compiles(source):
    with warnings.catch_warnings(action="error"):
        try:
            compile(source, "mutant", "exec")
        except SyntaxError:
            return False
    return True
