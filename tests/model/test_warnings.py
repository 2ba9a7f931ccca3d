import warnings

import pytest

import disyunta

MISTYPED = """minimize = "x"
[variables]
x = { bounds = [0, 10] }
[disjunctions.boiler.gas]
[disjunctions.boiler.oil]
[disjunctions.bioler.wood]
constraints = ["x >= 6"]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "p.toml").write_text(MISTYPED)
    return tmp_path / "p.toml"


def caught(call):
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        call()
    return found


def with_lone(*names):
    problem = disyunta.Problem("p")
    problem.minimize(problem.binary("x"))
    for name in names:
        problem.disjunction(name).disjunct(f"in_{name}")
    return problem


@pytest.mark.parametrize(
    "words",
    [
        "solve --json",
        "run --generations 1",
        "verify --generations 0 --seed 1",
        "explain",
        "export",
        "study --seeds 1 --generations 1 --jobs 1 --out study",
    ],
)
def test_every_command_warns_once(cli, file, words, monkeypatch):
    monkeypatch.chdir(file.parent)
    command, *flags = words.split()
    done = cli(command, "p.toml", *flags)
    assert done.status == 0
    assert [line for line in done.err.splitlines() if "bioler" in line] == [
        "disyunta: warning: p.toml: the disjunction 'bioler' has one disjunct, 'wood', which is"
        " always selected; did you mean 'boiler'?"
    ]


def test_python_warns_once_at_the_callers_line(file):
    (warning,) = caught(lambda: disyunta.solve(disyunta.load(file)))
    assert (warning.category, warning.filename) == (UserWarning, __file__)


def test_two_halves_of_one_disjunction_get_one_warning():
    (warning,) = caught(lambda: disyunta.run(with_lone("pump", "Pump"), generations=0))
    assert "'pump' has one disjunct, 'in_pump', and 'Pump' has one" in str(warning.message)


def test_many_are_counted():
    found = caught(lambda: disyunta.solve(with_lone(*"abcdefgh")))
    assert [str(each.message) for each in found[5:]] == ["p: 3 more disjunctions with one disjunct"]
