import pytest

import disyunta
from reports import awkward_problems as awkward
from solver.test_limits import market_split


@pytest.fixture
def report(cli, page, tmp_path):
    def solve(problem, *words):
        problem.save(tmp_path / "p.toml")
        words = ("--seed", 1, "--json", "--report", tmp_path / "r.html", *words)
        return cli("solve", tmp_path / "p.toml", *words), page(tmp_path / "r.html")

    return solve


def test_the_page_shows_the_answer_and_does_not_change_it(report):
    done, found = report(awkward.unbounded())
    plain = disyunta.solve(awkward.unbounded(), seed=1)
    assert (done.status, done.json["x"]) == (0, plain.x)
    assert ["side", "right", "0.5"] in found.rows
    plane, convergence = found.pictures
    assert {"left", "right (selected)", "best point"} <= set(plane)
    assert "seconds" in convergence


def test_an_exact_method_shows_its_bound(report):
    done, found = report(disyunta.load("example-3"), "--method", "bigm")
    assert done.json["status"] == "optimal"
    assert f"bound{done.json['bound']:.10g}" in found.text


@pytest.mark.parametrize("method", ["hybrid", "bigm"])
def test_no_feasible_point(report, method):
    done, found = report(awkward.infeasible(), "--method", method, "--time-limit", 5)
    assert done.status == 1
    assert done.json["status"] in found.text


@pytest.mark.parametrize("command", ["solve", "verify"])
def test_a_bad_path_is_refused_before_the_work(cli, tmp_path, command):
    done = cli(command, "example-1", "--report", tmp_path / "none/r.html")
    assert (done.status, done.out) == (2, "")
    assert "does not exist" in done.err


@pytest.mark.parametrize("method", ["hybrid", "bigm"])
def test_the_value_and_the_bound_are_drawn_without_a_callback(page, tmp_path, method):
    result = disyunta.solve(market_split(), seed=1, method=method, gap=5)
    result.report(tmp_path / "r.html")
    drawn = page(tmp_path / "r.html").pictures[-1]
    assert {"best feasible objective", "proven bound", "seconds"} <= set(drawn)
