"""Runs every example in the README, the docs and the docstrings."""

import doctest
import importlib
import os
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import disyunta
from children import succeed

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT / source).with_suffix("").parts).removesuffix(".__init__")
    for source in ("python", "crossval")
    for path in sorted((ROOT / source).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, code) for language, code in blocks if language != "text"]


@pytest.fixture(scope="module")
def octave(tmp_path_factory):
    """Run code in an Octave that has the package from `pkg install`, and no Python on its PATH."""
    home = tmp_path_factory.mktemp("octave-home")
    succeed([ROOT / "octave/build_package.sh", home])
    (archive,) = home.glob("*.tar.gz")
    start = [shutil.which("octave"), "--norc", "--no-history", "--quiet", "--eval"]
    succeed([*start, f"pkg install -local {archive}"], env={"HOME": str(home), "PATH": os.defpath})
    clean = {"HOME": str(home), "PATH": str(home)}
    return lambda code: succeed([*start, f"pkg load disyunta\n{code}"], env=clean)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_the_examples_of_a_page_run(page, octave, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    namespace = {"__name__": "example"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "sh":
            succeed(["sh", "-ec", code])
        elif language == "octave":
            assert octave(code).stderr == ""
        else:
            assert language == "toml"
            file = Path(tomllib.loads(code)["name"] + ".toml")
            file.write_text(code, encoding="utf-8")
            disyunta.load(file)


@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
