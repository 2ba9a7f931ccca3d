import disyunta
from disyunta.reports.study_page import write_study_page
from disyunta.study.analysis import Analysis
from disyunta.study.plan import grid
from disyunta.study.rows import Row
from reports import awkward_problems as awkward


def test_a_study_always_has_its_page(cli, page, tmp_path):
    awkward.names().save(tmp_path / "a.toml")
    awkward.infeasible().save(tmp_path / "b.toml")
    done = cli(
        "study", tmp_path / "a.toml", tmp_path / "b.toml", "--population", "8,12,16,20",
        "--mutation", "0,0.4", "--generations", 3, "--seeds", 3, "--jobs", 1, "--out", tmp_path,
    )  # fmt: skip
    assert (done.status, done.err) == (0, "")
    assert "\x07" not in done.out
    found = page(tmp_path / "report.html")
    answers, convergence, infeasible = found.pictures
    assert {"_hidden", "feasible answers", "best point"} <= set(answers)
    assert sum(text.startswith("population ") for text in convergence) == 6
    assert "closest point, infeasible" in infeasible
    assert "the 6 settings of 8 with the best medians" in found.text
    assert "A run succeeds if" in found.text
    assert ["infeasible", "0", "0.4", "0", "12", "0", "0.50", "1", "1", "neither"] in found.rows
    printed = [line.split() for line in done.out.splitlines()]
    settings = [row for row in found.rows if row[2].endswith("/3")]
    assert len(settings) == 16
    assert all(row in printed for row in settings)


def test_a_study_whose_runs_all_failed(page, tmp_path):
    plan = grid([disyunta.load("example-1")], {"stall": [0, 1]}, [0], "python")
    rows = dict.fromkeys((1, 2), Row("failed", None, 0.0, 0.0, "<b>died</b>", ()))
    write_study_page(tmp_path / "r.html", Analysis(plan, rows, {}))
    found = page(tmp_path / "r.html")
    assert "2 runs failed" in found.text
    assert ["2", "<b>died</b>"] in found.rows
    assert not found.pictures
