"""Whatever befalls Octave, there is a clear message, nothing is left, and the next call works."""

import os
import shutil
import signal
import sys
import time

import psutil
import pytest

import disyunta
from children import started, succeed
from disyunta.bridge import locate, session
from disyunta.engines.octave_engine import Job
from disyunta.model.building.problem import freeze
from disyunta.thesis.options import settings
from tests.crossval.stage_files import QUICK, QUICK_FLAGS, wrap


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(processes):
    def runs(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(runs, processes))


@pytest.mark.parametrize("command", [["verify"], ["run", "example-1", "--engine", "octave"]])
def test_a_missing_octave_gets_the_install_command(command, cli, monkeypatch, tmp_path):
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = cli(*command)
    assert (outcome.status, outcome.out) == (3, "")
    assert locate.install_command() in outcome.err


def test_the_install_command_fits_the_platform(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert locate.install_command() == "brew install octave"
    monkeypatch.setattr(sys, "platform", "linux")
    for is_debian, tool in ((True, "apt-get"), (False, "conda")):
        with monkeypatch.context() as patch:
            patch.setattr(os.path, "exists", lambda _, answer=is_debian: answer)
            command = locate.install_command()
        assert tool in command


def test_an_executable_that_is_not_octave(cli, monkeypatch, tmp_path):
    broken = tmp_path / "not octave"
    monkeypatch.setenv("OCTAVE_EXECUTABLE", str(broken))
    assert "which is not a program" in cli("verify").err
    broken.write_text("#!/bin/sh\necho 'libfoo.so is missing' >&2\nexit 127\n")
    broken.chmod(0o755)
    outcome = cli("verify")
    assert outcome.status == 3
    assert "did not start" in outcome.err
    assert "libfoo.so is missing" in outcome.err
    assert "Traceback" not in outcome.err


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("disp('adiós'); fflush(stdout); kill(getpid(), 9);", ["killed by SIGKILL", "adiós"]),
        ("exit(7);", ["exited with status 7"]),
        ("while true, disp('still here'); end", ["timed out", "1 s"]),
        ("input('more? ');", ["keyboard input"]),
    ],
)
def test_death_and_hanging(code, words, cli, tmp_path):
    assert disyunta.verify("example-1", **QUICK).identical
    used = session._idle[-1]
    note = f"dlmwrite('{tmp_path}/pid', getpid(), 'precision', 10); "
    wrap(tmp_path, "ranking", note + code)
    limit = ["--timeout", 1] if "timed out" in words else []
    outcome = cli("verify", "example-1", "--reference", tmp_path, *limit)
    assert (outcome.status, outcome.out) == (3, "")
    assert [word for word in words if word not in outcome.err] == []
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))
    assert not used.folder.exists()
    assert disyunta.verify("example-1", **QUICK).identical


def test_an_error_comes_with_octaves_text_and_its_place(cli, tmp_path):
    wrap(tmp_path, "mutation", "error('mine:own', 'el año %d falló', 7);")
    outcome = cli("verify", "example-1", "--reference", tmp_path)
    assert outcome.status == 3
    assert "el año 7 falló" in outcome.err
    assert f"{tmp_path}/+disyunta/mutation.m, line 3" in outcome.err


def test_a_run_that_makes_progress_outlasts_the_timeout():
    job = Job(freeze(disyunta.load("example-1")), settings({"generations": 2000}), timeout=1)
    (result,) = job.call("run")
    assert result["result.generations"] == 2000


def test_an_octave_that_was_killed_while_idle_is_replaced():
    assert disyunta.verify("example-1", **QUICK).identical
    octave = psutil.Process(int((session._idle[-1].folder / "pid").read_text()))
    octave.kill()
    eventually(lambda: not alive([octave]))
    assert disyunta.verify("example-1", **QUICK).identical


@pytest.mark.parametrize(
    ("victim", "number", "status", "message"),
    [
        ("group", signal.SIGINT, 130, "interrupted"),
        ("group", signal.SIGTERM, -signal.SIGTERM, "terminated"),
        ("group", signal.SIGKILL, -signal.SIGKILL, ""),
        ("host", signal.SIGKILL, 3, "the process that drives it was ended"),
    ],
)
def test_signals_leave_nothing_behind(victim, number, status, message, tmp_path):
    temporary = tmp_path / "tmp"
    temporary.mkdir()
    wrap(tmp_path, "psi", f"fclose(fopen('{tmp_path}/busy', 'w')); while true, end")
    with started(
        [sys.executable, "-m", "disyunta", "verify", "--reference", tmp_path],
        env=os.environ | {"TMPDIR": str(temporary)},
    ) as command:
        eventually((tmp_path / "busy").exists)
        family = psutil.Process(command.pid).children(recursive=True)
        os.killpg(command.pid if victim == "group" else family[0].pid, number)
        said = command.communicate(timeout=60)[1]
    assert command.returncode == status
    assert message in said
    assert len(said.splitlines()) <= 1
    if number == signal.SIGKILL:
        eventually(lambda: not alive(family))
    assert not alive(family)
    assert not list(temporary.iterdir())


def test_odd_paths_and_a_cluttered_folder_change_nothing(process, tmp_path):
    home = tmp_path / "año 'one' \"two\" \\n %s $x"
    temporary = home / "tmp"
    temporary.mkdir(parents=True)
    wrap(home, "normalize", "error('the working folder was on the path');")
    (home / "fullfile.m").write_text("error('a function was shadowed');")
    (home / ".octaverc").write_text("disp('welcome'); exit(1);")
    (home / "octave-workspace").write_text("precious")
    noisy = "disp(out); fprintf(stderr, 'x'); warning('loud'); cd('/'); fclose('all'); clear -f"
    reference = wrap(home / "my: ñ", "psi", noisy)
    (home / "its octave").symlink_to(shutil.which(locate.octave_command()[0]))
    before = set(home.iterdir())

    places = {"TMPDIR": temporary, "HOME": home, "OCTAVE_EXECUTABLE": home / "its octave"}
    outcome = process(
        *("verify", "example-1", *QUICK_FLAGS, "--json"),
        *("--reference", reference, "--record", "tráce \"1'.mat"),
        cwd=home,
        env=os.environ | {name: str(path) for name, path in places.items()},
    )
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.json["identical"]
    assert set(home.iterdir()) - before == {home / "tráce \"1'.mat"}
    assert (home / "octave-workspace").read_text() == "precious"
    assert not list(temporary.iterdir())


def test_the_bridge_works_without_a_pty(tmp_path):
    """With no pty module, as on Windows, oct2py drives Octave through pipes."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "if any(word.endswith('host.py') for word in sys.orig_argv):\n"
        "    import pexpect\n"
        "    sys.modules['pty'] = None\n"
    )
    wrong = str(wrap(tmp_path / "wrong", "psi", "out{1} += 1"))
    dying = str(wrap(tmp_path / "dying", "psi", "exit(7);"))
    code = f"""
import disyunta, psutil, pytest
def verify(reference=None):
    return disyunta.verify("example-1", reference=reference, **{QUICK})
assert verify().identical and verify().identical
assert not any(each.terminal() for each in psutil.Process().children(recursive=True))
assert verify({wrong!r}).first_difference.stage == "psi"
with pytest.raises(disyunta.EngineError, match="exited with status 7"):
    verify({dying!r})
assert verify().identical
"""
    paths = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": paths}
    succeed([sys.executable, "-c", code], env=environment)
