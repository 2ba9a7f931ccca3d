"""Real processes, killed in the ways that users and systems kill them."""

import fcntl
import os
import pty
import signal
import struct
import termios
from collections import deque
from contextlib import suppress

import psutil
import pytest

import disyunta
from disyunta.study.batch import Outcome
from disyunta.study.plan import grid
from disyunta.study.spreading import spread

WORDS = ("example-1", "example-3", "--generations", 120, "--seeds", 30, "--out", "out")
ENDLESS = ("example-1", "--generations", 10**9, "--seeds", 2, "--jobs", 2, "--out", "out")


def stored(tmp_path):
    path = tmp_path / "out/runs.csv"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else -1


def workers(parent):
    with suppress(psutil.Error):
        children = psutil.Process(parent.pid).children()
        return [each for each in children if "spawn_main" in " ".join(each.cmdline())]
    return []


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_killed_study_resumes_to_the_rows_of_an_unbroken_one(study, start, rows, until, tmp_path):
    parent = start("disyunta", "study", *WORDS, "--jobs", 2)
    until(lambda: stored(tmp_path) >= 3)
    parent.kill()
    parent.wait()
    kept = stored(tmp_path)
    assert 3 <= kept < 60
    resumed = study(*WORDS, "--jobs", 1, "--json").json
    unbroken = study(*WORDS, "--jobs", 3, "--out", "unbroken", "--json").json
    assert resumed["resumed"] == kept
    assert rows("out") == rows("unbroken")
    assert len(rows("out")) == 60
    assert resumed["settings"] == unbroken["settings"]


@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_a_running_study_holds_its_folder_and_leaves_no_worker(study, start, until, how):
    parent = start("disyunta", "study", *ENDLESS)
    until(lambda: len(workers(parent)) == 2)
    children = psutil.Process(parent.pid).children(recursive=True)
    second = study(*ENDLESS)
    assert second.status == 2
    assert "running in out right now" in second.err
    if how == "kill":
        parent.kill()
    else:
        os.killpg(parent.pid, signal.SIGINT)
    err = parent.communicate()[1]
    until(lambda: all(map(gone, children)))
    if how == "ctrl-c":
        assert parent.returncode == 130
        assert "0 of 2 runs are kept in out; the same command resumes" in err
        assert "Traceback" not in err


def test_runs_that_keep_losing_their_worker_are_recorded(start, rows, until, tmp_path):
    parent = start("disyunta", "study", *ENDLESS, "--json")
    until(lambda: stored(tmp_path) == 0)

    def kill_workers():
        for worker in workers(parent):
            with suppress(psutil.NoSuchProcess):
                worker.kill()
        return parent.poll() is not None

    until(kill_workers)
    assert parent.returncode == 3
    assert "2 runs failed" in parent.communicate()[1]
    outcomes = [(row["status"], row["error"]) for row in rows(tmp_path / "out")]
    assert outcomes == [("failed", "a worker process died with signal 9")] * 2


def test_one_dead_worker_costs_no_run_and_a_terminal_shows_progress(start, rows, until, tmp_path):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    parent = start("disyunta", "study", *WORDS, "--jobs", 1, stderr=theirs)
    os.close(theirs)
    until(lambda: stored(tmp_path) >= 1)
    workers(parent)[0].kill()
    shown = b""
    with suppress(OSError), open(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert parent.wait() == 0
    assert b"60/60" in shown
    assert b"died with signal 9; its runs are tried once more" in shown
    assert [row["status"] for row in rows(tmp_path / "out")] == ["feasible"] * 60


class FragilePool:
    """Takes a millisecond for a run, and dies of run 500."""

    def __init__(self):
        self.out, self.sizes = deque(), []
        self.result = disyunta.Result(
            status="", objective=0, x={}, selected={}, max_violation=0, evaluations=0, seed=0,
            seconds=0.001,
        )  # fmt: skip

    def capacity(self):
        return 2

    def send(self, batch):
        self.out.append(batch)
        self.sizes.append(len(batch.runs))

    def receive(self):
        batch = self.out.pop()
        numbers = [number for number, _ in batch.runs]
        return batch, "it died" if 500 in numbers else [Outcome(n, self.result) for n in numbers]


def test_short_runs_go_in_batches_and_only_the_fatal_one_fails():
    plan = grid([disyunta.load("example-1")], {}, range(1000), "python")
    pool, warnings = FragilePool(), []
    outcomes = [o for each in spread(plan, range(1, 1001), pool, warnings.append) for o in each]
    assert sorted(each.number for each in outcomes) == list(range(1, 1001))
    assert [(each.number, each.error) for each in outcomes if not each.result] == [(500, "it died")]
    assert pool.sizes[:3] == [1, 1, 200]
    assert len(warnings) == 1
