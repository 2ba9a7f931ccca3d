"""The distribution, installed away from the checkout."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import disyunta
from children import finished, succeed

ROOT = Path(__file__).parents[2]


def call(*command, **keywords):
    return succeed(command, **keywords).stdout


def wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # by way of the sdist
    return next(source.glob("dist/*.whl"))


def git_url(source):
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    call("git", *identity, "commit", "--no-gpg-sign", "-m", "Source", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("route", [wheel, git_url])
def test_verify_passes_once_installed(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist", "*venv*")
    )
    flags = ("--no-deps", "--no-build-isolation", "--no-index", "--target", site)
    call(sys.executable, "-m", "pip", "install", *flags, route(source))
    shutil.rmtree(source)
    assert [p.name for p in site.iterdir() if not p.name.startswith("disyunta")] == ["bin"]

    there = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = "import disyunta as a, disyunta_crossval as b; print(a.__file__, b.__file__)"
    assert call(sys.executable, "-c", where, **there).count(str(site)) == 2
    words = ("verify", "--json", *(["--seed", "1", "--generations", "3"] * (route is git_url)))
    assert '"identical": true' in call(site / "bin/disyunta", *words, **there)
    assert "Table 4.27" in call(site / "bin/disyunta", "explain", **there)


def test_both_packages_have_one_version():
    assert f"Version: {disyunta.__version__}\n" in (ROOT / "octave/DESCRIPTION").read_text()


def test_set_up_without_octave_or_apt_fails_with_the_commands(tmp_path):
    (tmp_path / "sed").symlink_to(shutil.which("sed"))
    command = [shutil.which("sh"), ROOT / "tools/ensure-system.sh", sys.executable]
    done = finished(command, env={"PATH": str(tmp_path)})
    assert done.returncode == 3
    assert "brew install octave" in done.stderr
