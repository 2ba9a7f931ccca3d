import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored"
WORDS = ("p.toml", "--population", "6,8", "--generations", 4, "--seeds", 2, "--out", "out")


@pytest.fixture
def out(tmp_path):
    """A folder of format 1, cut off in its fourth and last row. Every release must resume it."""
    shutil.copy(STORED / "problem.toml", tmp_path / "p.toml")
    return Path(shutil.copytree(STORED / "format-1", tmp_path / "out"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


def edit(path, old, new):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new, 1))


def test_a_stored_folder_resumes(study, rows, out):
    whole_lines = (out / "runs.csv").read_bytes().rpartition(b"\n")[0]
    resumed, unbroken = study(*WORDS, "--json"), study(*WORDS, "--out", "unbroken", "--json")
    assert resumed.json["resumed"] == 3
    assert (out / "runs.csv").read_bytes().startswith(whole_lines)
    assert rows("out") == rows("unbroken")
    assert len(rows("out")) == 4
    assert resumed.json["settings"] == unbroken.json["settings"]


@pytest.mark.parametrize("length", [None, 0, 2, 40])
def test_an_interruption_before_the_first_row(study, rows, out, length):
    data = (out / "runs.csv").read_bytes()
    (out / "runs.csv").unlink()
    if length is not None:
        (out / "runs.csv").write_bytes(data[:length])
    (out / "curves.jsonl").write_text('nonsense\n{"run": 1, "be')
    assert study(*WORDS, "--jobs", 1).status == 0
    assert [row["run"] for row in rows("out")] == list("1234")
    curves = (out / "curves.jsonl").read_text().splitlines()[1:]
    assert [json.loads(line)["run"] for line in curves] == [1, 2, 3, 4]


def test_comments_and_the_order_of_values_do_not_make_another_study(study, out, tmp_path):
    edit(tmp_path / "p.toml", b'"-x - n"', b'"-x-n"  # the same')
    assert study(*WORDS, "--population", "8", "--mutation", "0.4", "--json").json["resumed"] == 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--seeds", 3], "its seeds are 2, from 0 to 1"),
        (["--population", 10], "it has --population 6,8"),
        (["--engine", "octave"], "its engine is python"),
        (["example-1"], "it is of =año"),
    ],
)
def test_another_study_is_refused(study, out, words, cause):
    before = contents(out)
    done = study(*WORDS, *words)
    assert done.status == 2
    assert f"holds another study: {cause}" in done.err
    assert contents(out) == before


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("p.toml", b"1.5", b"1.6", "the problem =año has changed"),
        ("out/study.json", b'"format": 1', b'"format": 2', "format 2, later than 1"),
        ("out/study.json", b"disyunta-study", b"other", "not a study's manifest"),
        ("out/study.json", b'"settings"', b'"', "is damaged"),
        ("out/study.json", b'"seeds"', b'"seed"', "is damaged"),
        ("out/runs.csv", b"run,problem", b"run;problem", "line 1: it is not this study's header"),
        ("out/runs.csv", b"\n2,", b"\n\n2,", "line 3: it has 0 cells"),
        ("out/runs.csv", b"\n2,", b"\n9,", "line 3: it is not a run of this study"),
        ("out/runs.csv", b"\n2,", b'\n"2,', "line 3: it is not a CSV row"),
        ("out/runs.csv", b"\n2,", b"\n\xff2,", "line 3: 'utf-8'"),
        ("out/runs.csv", b",feasible,", b",fine,", "'fine' is not a status"),
        ("out/runs.csv", b",0.0,", b",0,", "its max_violation, '0', is not a number as"),
    ],
)
def test_a_changed_or_damaged_file_is_refused_and_left(study, out, file, old, new, cause):
    edit(out.parent / file, old, new)
    before = contents(out)
    done = study(*WORDS)
    assert done.status == 2
    assert cause in done.err
    assert contents(out) == before


def test_a_repeated_row_is_refused(study, out):
    header, first, *_ = (out / "runs.csv").read_bytes().splitlines(keepends=True)
    (out / "runs.csv").write_bytes(header + first + first)
    assert "line 3: it repeats run 1" in study(*WORDS).err


@pytest.mark.parametrize("name", ["runs.csv", "report.html", "curves.jsonl", "study.json"])
def test_foreign_files_are_not_overwritten(study, tmp_path, name):
    (tmp_path / name).write_text("[]")
    done = study("example-1", "--out", ".")
    assert done.status == 2
    assert name in done.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "[]")]


@pytest.mark.parametrize(("place", "cause"), [("f", "is a file"), ("f/sub", "Not a directory")])
def test_a_place_that_cannot_be_a_folder(study, tmp_path, place, cause):
    (tmp_path / "f").write_text("mine")
    done = study("example-1", "--out", place)
    assert done.status == 2
    assert cause in done.err
