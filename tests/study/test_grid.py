import sys
from itertools import product

import pytest

import disyunta
from disyunta.study import batch
from disyunta.study.plan import OPTIONS, grid, seed_list
from disyunta.study.rows import Layout
from disyunta.support.text import spreadsheet_text

SMALL = ("--generations", 3, "--seeds", 2, "--jobs", 1)


@pytest.mark.filterwarnings("ignore:no feasible point")
def test_each_row_is_what_run_gives(study, rows):
    done = study(
        "example-1", "--population", "10,6", "carpenter", "--survival", "psi", "--seed", 7,
        "--survival", "infeasibility,psi", "example-4", *SMALL, "--out", "out", "--json",
    )  # fmt: skip
    assert (done.status, done.err) == (0, "")
    found = rows("out")
    assert [(r["problem"], r["population"], r["survival"], r["seed"]) for r in found] == list(
        product(
            ["example-1", "carpenter", "example-4"], ["6", "10"], ["psi", "infeasibility"], "78"
        )
    )
    for row in found:
        options = {name: int(row[name]) for name in ("seed", "population", "generations")}
        result = disyunta.run(row["problem"], survival=row["survival"], **options)
        assert row["status"] == result.status
        assert float(row["objective"]) == result.objective
        assert float(row["max_violation"]) == result.max_violation
        assert int(row["evaluations"]) == result.evaluations
        assert {k[2:]: float(v) for k, v in row.items() if k[:2] == "x." and v} == result.x
        assert {k[9:]: v for k, v in row.items() if k[:9] == "selected." and v} == result.selected
    assert (done.json["runs"], len(done.json["settings"])) == (24, 12)
    assert {c["option"] for c in done.json["comparisons"]} == {"population", "survival"}


def test_the_default_folder_follows_the_study(study):
    first, again, other = (study("example-1", *SMALL, "--json", "--stall", n).json for n in "001")
    assert first["out"] == again["out"] != other["out"]
    assert first["out"].startswith("study-example-1-")
    assert (first["resumed"], again["resumed"]) == (0, 2)
    assert {**first, "resumed": 2} == again


def test_octave_gives_the_same_rows_and_curves(study, rows, tmp_path):
    for engine in ("python", "octave"):
        assert study("example-2", *SMALL, "--engine", engine, "--out", engine).status == 0
    assert [{**row, "engine": "octave"} for row in rows("python")] == rows("octave")
    curves = [(tmp_path / engine / "curves.jsonl").read_text() for engine in ("python", "octave")]
    assert curves[0] == curves[1] != ""


def test_a_missing_octave_is_reported_before_a_folder_is_made(study, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    done = study("example-1", "--engine", "octave")
    assert done.status == 3
    assert "Install it with" in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a PROBLEM"),
        ("example-1 --population 50,1", "population must be"),
        ("example-1 --population 50,,60", "with commas between"),
        ("example-1 --population 50 100", "with commas"),
        ("example-1 --population 10,99999999", "past the limit"),
        ("example-1 --mutation nan", "mutation must be"),
        ("example-1 --survival psi,infeasible", "did you mean 'infeasibility'"),
        ("example-1 --seeds 0", "seeds must be"),
        ("example-1 --seeds 2 --seed 4294967295", "the last seed"),
        ("example-1 --seeds 2 --seed 1,2", "give one --seed"),
        ("example-1 example-2 --seeds 600000", "1,200,000 runs"),
        ("example-1 --jobs 0", "jobs must be"),
        ("example-1 --job 2", "unrecognized"),
        ("example-9", "no such file"),
        ("--appendix --population 50", "remove --population"),
        ("--appendix carpenter", "--appendix covers"),
    ],
)
def test_bad_input_is_refused_at_once(study, tmp_path, words, cause):
    done = study(*words.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert not list(tmp_path.iterdir())


def test_seeds():
    assert seed_list(None) == list(range(30))
    assert seed_list(2, [5]) == [5, 6]
    assert seed_list(None, [9, 3, 9]) == [3, 9]


def test_problems_that_share_a_name_are_told_apart():
    problems = [disyunta.load(name) for name in ("example-1", "example-2", "example-1")]
    problems[1].name = "example-1"
    labels = [each.label for each in grid(problems, {}, [0], "python").subjects]
    assert labels == ["example-1", "example-1 (2)"]


def test_a_failed_run_is_a_row_and_the_others_go_on(monkeypatch):
    real = batch.record

    def record(model, options, engine):
        if options.seed == 1:
            raise MemoryError("-no room,\nat all")
        return real(model, options, engine)

    monkeypatch.setattr(batch, "record", record)
    plan = grid([disyunta.load("example-1")], {"generations": [1]}, [0, 1, 2], "python")
    runs = tuple((number, plan.run(number)[1]) for number in (1, 2, 3))
    layout = Layout(plan)
    outcomes = batch.make_runs(batch.Batch("python", plan.subjects[0].text, runs))
    found = [layout.parse(layout.line(each))[1] for each in outcomes]
    assert [row.status for row in found] == ["feasible", "failed", "feasible"]
    assert found[1].error == "MemoryError: -no room,\\nat all"


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", "  =1", "'quoted"])
def test_a_name_is_never_a_formula(name):
    assert spreadsheet_text(name) == "'" + name


def test_names_stay_text_and_numbers_stay_numbers(study, rows, tmp_path):
    problem = disyunta.Problem('=HYPERLINK("x"),\r\naño')
    problem.minimize(problem.continuous("año", -2, -1))
    problem.disjunction("-d").disjunct("@only")
    problem.save(tmp_path / "p.toml")
    assert study("p.toml", *SMALL, "--out", "out").status == 0
    data = (tmp_path / "out/runs.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfrun,problem,engine," + ",".join(OPTIONS).encode())
    assert data.count(b"\n") == 3
    row = rows("out")[0]
    assert row["problem"] == '\'=HYPERLINK("x"),\\r\\naño'
    assert row["selected.-d"] == "'@only"
    assert float(row["objective"]) == float(row["x.año"]) < 0
    assert study("p.toml", *SMALL, "--out", "out", "--json").json["resumed"] == 2


def test_without_the_plot_extra_the_work_is_done_and_kept(cli, rows, tmp_path, monkeypatch):
    words = ("study", "example-1", *SMALL, "--out", tmp_path, "--json")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        done = cli(*words)
    assert (done.status, done.json["report"], len(rows(tmp_path))) == (0, None, 2)
    assert "disyunta[plot]" in done.err
    assert cli(*words).json["resumed"] == 2
    assert (tmp_path / "report.html").exists()
