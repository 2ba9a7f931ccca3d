import sys

import matplotlib
import pytest

import disyunta
from children import finished
from reports import awkward_problems as awkward

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore:.*has one disjunct"
)


@pytest.fixture
def report(cli, page, tmp_path):
    def run(problem, *words):
        problem.save(tmp_path / "p.toml")
        small = ("--seed", 1, "--population", 30, "--generations", 5)
        done = cli("run", tmp_path / "p.toml", *small, *words, "--report", tmp_path / "r.html")
        return done, page(tmp_path / "r.html")

    return run


@pytest.mark.parametrize("engine", ["python", "octave"])
def test_the_page_shows_the_run_and_does_not_change_it(cli, report, engine):
    done, found = report(disyunta.load("example-1"), "--json", "--engine", engine)
    plain = cli("run", "example-1", "--seed", 1, "--population", 30, "--generations", 5, "--json")
    assert {**done.json, "seconds": 0} == {**plain.json, "seconds": 0, "engine": engine}
    assert f"{done.json['objective']:.10g}" in found.text
    assert ["x1", "continuous", "0", "4", f"{done.json['x']['x1']:.10g}"] in found.rows
    plane, convergence = found.pictures
    taken = done.json["selected"]["region"]
    assert {f"{taken} (selected)", "last population", "best point", "x1", "x2"} <= set(plane)
    assert "distance from the reference" in convergence


def test_names_stay_text_whatever_the_users_style(report):
    with matplotlib.rc_context({"text.usetex": True}):
        done, found = report(awkward.names())
    assert (done.status, done.err) == (0, "")
    assert awkward.HOSTILE.replace("\x07", "\\x07") in found.text
    assert {"_hidden", "$x_{$ <i> (selected)", "$a^$ & <b>", "_año", "高さ"} <= set(
        found.pictures[0]
    )


@pytest.mark.parametrize(
    ("problem", "pictures", "said"),
    [
        (awkward.equalities(), 2, "An equality is a line"),
        (awkward.discrete(), 2, "is drawn as a band"),
        (awkward.many_disjunctions(), 2, "the first 4 of 6 disjunctions"),
        (awkward.infeasible(), 1, "x + y >= 3"),
        (awkward.undefined(), 1, "sqrt(x) is undefined"),
        (awkward.huge(), 1, "Magnitudes above 1e+150"),
        (awkward.variables(1), 2, "Regions are drawn for two variables only"),
        (awkward.variables(40), 2, "the first 30 of 40"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_awkward_problems(report, problem, pictures, said):
    done, found = report(problem)
    assert done.status == (0 if pictures == 2 else 1)
    assert len(found.pictures) == pictures
    assert said in found.text
    assert ("no convergence to draw" in found.text) == (pictures == 1)


def test_no_generations_leave_no_convergence_of_one_dot(report):
    assert len(report(disyunta.load("example-4"), "--generations", 0)[1].pictures) == 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [("none/r.html", "does not exist"), (".", "is a folder"), ("p.toml", "would overwrite")],
)
def test_a_bad_path_is_refused_before_the_run(cli, tmp_path, name, cause):
    disyunta.load("example-1").save(tmp_path / "p.toml")
    done = cli("run", tmp_path / "p.toml", "--generations", 10**9, "--report", tmp_path / name)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_a_missing_extra_is_reported_before_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    done = cli("run", "example-1", "--generations", 10**9, "--report", tmp_path / "r.html")
    assert (done.status, done.out) == (3, "")
    assert "disyunta[plot]" in done.err


def test_a_plain_run_imports_none_of_this():
    code = (
        "import sys; from disyunta.cli.main import main; main(['run', 'example-1', '--json']);"
        "sys.exit(any(m in sys.modules for m in ('disyunta.reports', 'disyunta.study', 'jinja2')))"
    )
    assert finished([sys.executable, "-c", code]).returncode == 0
