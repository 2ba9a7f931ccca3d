"""``disyunta solve``."""

import json
import os
import pty
import signal
import sys

import pytest

from benchmarks.generators import generate
from children import started
from solver.test_limits import market_split


def test_json_has_the_promised_fields(cli):
    outcome = cli("solve", "example-1", "--seed", 1, "--target", 3.5, "--json")
    assert (outcome.status, outcome.err) == (0, "")
    document = outcome.json
    assert document["x"] == pytest.approx({"x1": 1, "x2": 1})
    assert document["selected"] == {"region": "Y2"}
    assert (document["status"], document["stopped"], document["seed"]) == ("feasible", "target", 1)
    assert {"objective", "max_violation", "evaluations", "seconds"} < document.keys()


def test_no_feasible_point_is_exit_1_with_the_rows(cli, tmp_path):
    path = tmp_path / "none.toml"
    path.write_text(
        'minimize = "x"\nconstraints = ["x^2 >= 5"]\n[variables]\nx = {bounds = [0, 2]}'
    )
    outcome = cli("solve", path)
    assert outcome.status == 1
    assert "infeasible" in outcome.out
    assert "x^2 >= 5" in outcome.out


def test_an_unbounded_problem_gets_a_warning(cli, tmp_path):
    path = tmp_path / "open.toml"
    path.write_text('maximize = "x"\n[variables]\nx = {bounds = [0, inf]}')
    assert "unbounded" in cli("solve", path).err


def test_a_bad_limit_is_exit_2(cli):
    outcome = cli("solve", "example-1", "--time-limit", -1)
    assert (outcome.status, outcome.out) == (2, "")
    assert "more than 0" in outcome.err


def test_certify_adds_a_proof(cli):
    document = cli("solve", "example-1", "--certify", "--json").json
    assert (document["status"], document["method"]) == ("optimal", "hybrid")
    assert document["bound"] == pytest.approx(3.5, rel=1e-4)


@pytest.mark.parametrize("build", [market_split, lambda: generate("job-shop", 3, 1)])
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_point(build, tmp_path):
    build().save(tmp_path / "long.toml")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "disyunta", "solve", "long.toml", "--time-limit=200", "--json"]
    with started(command, cwd=tmp_path, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"best" not in shown or b"gap" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        document = json.loads(process.communicate()[0])
    os.close(ours)
    assert (process.returncode, document["status"]) == (0, "feasible")
    assert document["stopped"] == "interrupted"
