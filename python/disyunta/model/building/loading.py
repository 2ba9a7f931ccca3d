"""Problem files into problems."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from disyunta.errors import InputError, suggestion
from disyunta.model.building.operators import Constraint, Expression
from disyunta.model.building.problem import Problem, freeze, review
from disyunta.model.files.decoding import MAX_FILE_BYTES, decode, parse_toml
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, KINDS
from disyunta.support import checks
from disyunta.support.garbage import in_bulk

FORMAT = 1
BUNDLED = os.path.normpath(os.path.join(__file__, "..", "..", "..", "problems"))
THESIS_PROBLEMS = ("worked-example", "example-1", "example-2", "example-3", "example-4")
ProblemLike = Problem | str | os.PathLike[str]

_TOP_KEYS = (
    "format", "name", "minimize", "maximize", "constraints", "logic", "parameters", "variables",
    "disjunctions", "reference",
)  # fmt: skip
_VARIABLE_KEYS = {
    "continuous": ("type", "bounds", "decimals"),
    "integer": ("type", "bounds", "decimals"),
    "binary": ("type", "bounds", "decimals"),
    "discrete": ("type", "values"),
}
_OCTAVE_FILE = (
    "this is Octave code, and a problem is read from a TOML file (docs/problems.md). If it builds a"
    " problem, run it in Octave with disyunta.run, or write it as TOML, which `disyunta export`"
    " turns into Octave. If it is a stage to check, `disyunta starter DIR --language octave` writes"
    " a folder for `disyunta verify --reference DIR` (docs/your-code.md)"
)
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}


def bundled_names() -> list[str]:
    """Return the names of the problems that come with the package."""
    return sorted(name[:-5] for name in os.listdir(BUNDLED) if name.endswith(".toml"))


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file, or the bundled problem of that name if there is no such file.

    >>> load("example-1")
    <Problem 'example-1': 2 variables, 1 disjunction>
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected a Problem, a path or a bundled problem's name, not a {type(path).__name__};"
            " a Pyomo model goes through disyunta.from_pyomo"
        )
    source = file = os.fspath(path)
    if not os.path.isfile(source) and source in bundled_names():
        file = os.path.join(BUNDLED, source + ".toml")
    with _at(source):
        if source.lower().endswith(".m"):
            raise InputError(_OCTAVE_FILE)
        try:
            with open(file, "rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
        except FileNotFoundError:
            names = bundled_names()
            hint = suggestion(source, names) or f"; the bundled ones are {', '.join(names)}"
            raise InputError(f"no such file or bundled problem{hint}") from None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        problem = loads(decode(data, source), os.path.splitext(os.path.basename(source))[0])
    review(problem, source)
    return problem


def as_problem(problem: ProblemLike) -> Problem:
    """Return ``problem``, loaded if it is a path or a bundled problem's name."""
    if not isinstance(problem, Problem):
        return load(problem)
    review(problem, problem.name)
    return problem


@in_bulk()
def loads(text: str, default_name: str = "problem") -> Problem:
    """Read the text of a problem file."""
    document = parse_toml(text)
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise InputError(f"the file has format {version}, later than {FORMAT}; upgrade disyunta")
    top = _fields(document, _TOP_KEYS)
    checks.whole("format", top.get("format", FORMAT), 1, FORMAT)
    problem = Problem(top.get("name", default_name))
    with _at("[parameters]"):
        for name, value in _table(top.get("parameters", {})).items():
            _refuse_misplaced(name, value)
            problem.parameter(name, value)
    with _at("[variables]"):
        for name, entry in _table(top.get("variables", {})).items():
            _refuse_misplaced(name, entry)
            with _at(name):
                _add_variable(problem, name, entry)
    if "minimize" in top and "maximize" in top:
        raise InputError("there is both minimize and maximize; keep one")
    for sense, set_objective in (("minimize", problem.minimize), ("maximize", problem.maximize)):
        if sense in top:
            with _at(sense):
                set_objective(top[sense])
    problem.constrain(_constraints(problem, top))
    with _at("[disjunctions]"):
        disjunctions = _table(top.get("disjunctions", {}))
    for name, disjuncts in disjunctions.items():
        _add_disjunction(problem, name, disjuncts)
    for number, proposition in enumerate(_texts(top, "logic"), 1):
        with _at(f"logic, item {number}"):
            problem.require(proposition)
    with _at("[reference]"):
        reference = _fields(top.get("reference", {}), ("objective",))
        if reference:
            problem.reference = checks.real("objective", reference["objective"])
    freeze(problem)
    return problem


def _add_variable(problem: Problem, name: str, entry: object) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"write it as {name} = {{ bounds = [lower, upper] }}")
    fields = _fields(entry, ("type", "bounds", "decimals", "values"))
    kind = checks.one_of("type", str(fields.get("type", "continuous")).strip().lower(), KINDS)
    for key in fields:
        if key not in _VARIABLE_KEYS[kind]:
            raise InputError(f"a variable of type {kind} takes no {key}; remove it, or set type")
    decimals = fields.get("decimals", DEFAULT_DECIMALS)
    bounds = fields.get("bounds")
    if kind == "discrete":
        problem.discrete(name, fields.get("values", []))
    elif kind == "binary":
        if bounds not in (None, [0, 1]):
            raise InputError("a binary variable has the bounds [0, 1]; remove them")
        problem.binary(name, decimals=decimals)
    elif bounds is None:
        raise InputError("bounds are missing; add bounds = [lower, upper]")
    elif not isinstance(bounds, list) or len(bounds) != 2:
        raise InputError(
            f"bounds must be two numbers, [lower, upper], with points for decimals, not {bounds!r}"
        )
    else:
        declare = problem.integer if kind == "integer" else problem.continuous
        declare(name, *bounds, decimals=decimals)


def _add_disjunction(problem: Problem, name: str, disjuncts: object) -> None:
    with _at(f"[disjunctions.{name}]"):
        disjunction = problem.disjunction(name)
        entries = _table(disjuncts)
        for key, entry in entries.items():
            if not isinstance(entry, dict):
                raise InputError(f"{key} belongs under a disjunct: [disjunctions.{name}.DISJUNCT]")
    for key, entry in entries.items():
        with _at(f"[disjunctions.{name}.{key}]"):
            fields = _fields(entry, ("constraints", "cost"))
            with _at("cost"):
                cost = Expression(problem._expression(fields.get("cost", 0)))
            disjunction.disjunct(key, _constraints(problem, fields), cost=cost)


def _constraints(problem: Problem, fields: dict[str, Any]) -> list[Constraint]:
    constraints: list[Constraint] = []
    for number, text in enumerate(_texts(fields, "constraints"), 1):
        with _at(f"constraints, item {number}"):
            constraints += map(Constraint, problem._rows(text))
    return constraints


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("this must be a table of named entries, under a header in single brackets")
    return value


def _fields(value: object, known: tuple[str, ...]) -> dict[str, Any]:
    """Return a table under its keys' standard spellings, refusing those that are not known."""
    fields = {}
    for written, entry in _table(value).items():
        key = written.strip().lower()
        key = _SPELLINGS.get(key, key)
        if key not in known:
            _refuse_misplaced(written, entry)
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            raise InputError(f"unknown key {written!r}{hint}")
        if key in fields:
            raise InputError(f"the key {key} is given twice; keep one")
        fields[key] = entry
    return fields


def _refuse_misplaced(key: str, value: object) -> None:
    """TOML files a key under the last header above it, which is easy to forget."""
    if _SPELLINGS.get(key.lower(), key.lower()) in _TOP_KEYS and isinstance(value, str | list):
        raise InputError(f"{key} does not belong here; move it above the first [header]")


def _texts(fields: dict[str, Any], key: str) -> list[str]:
    value = fields.get(key, [])
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f'{key} must be a list of texts in quotes: {key} = ["…", "…"]')
    return texts


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
