import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disyunta
from disyunta.model.building.loading import MAX_FILE_BYTES, bundled_names, loads

ROOT = Path(__file__).parents[2]
CLEAN = (ROOT / "tests/data/plant.toml").read_text(encoding="utf-8")
KEYS = (
    r"\b(minimize|constraints|logic|parameters|variables|bounds|type|disjunctions|cost|integer)\b"
)

SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.replace("*", "×").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "curly quotes": re.sub(r'"([^"]*)"', r"“\1”", CLEAN + "# it’s “fine”").encode(),
    "single curly quotes": re.sub(r'"([^"]*)"', r"‘\1’", CLEAN).encode(),
    "signs": CLEAN.replace("-", "−").replace("<=", "≤").replace(">=", "≥").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "bare accented key": CLEAN.replace('"año" =', "año =").encode(),
    "decomposed accent": CLEAN.replace('"año" =', "an\u0303o =").encode(),
    "british": CLEAN.replace("minimize", "Minimise").encode(),
    "upper-case keys": re.sub(KEYS, lambda key: key[0].upper(), CLEAN).encode(),
    "one text for a list": CLEAN.replace('["x <= 3"]', '"x <= 3"').encode(),
}


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_is_the_clean_problem(form, tmp_path):
    (tmp_path / "p.toml").write_bytes(SAVED[form])
    assert disyunta.load(tmp_path / "p.toml") == loads(CLEAN)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"x <= 3"', '"2x <= 3"', "[disjunctions.size.small]: constraints, item 1: '2x <= 3'"),
        ("cost = 5", "cost = 1,5", "line 17"),
        ("cost = 5", "cost = 1,5", "decimals with a point"),
        ("cost = 5", "cots = 5", "unknown key 'cots'; did you mean 'cost'?"),
        ("cost = 5", "cost = true", "cost: a number in an expression must be a finite number"),
        ("cost = 5", "cost = 5\nCost = 6", "given twice"),
        ("bounds = [0, 8], ", "", "[variables]: x: bounds are missing"),
        ("[0, 8]", "[8, 0]", "reversed; write [0, 8]"),
        ("[0, 8]", "[0, 1,5]", "points for decimals"),
        ("[0, 8]", "[0, nan]", "finite number"),
        ("[0, 8]", '[0, "8"]', "without quotes"),
        ("[-1, 5]", "[0.5, 5]", "whole numbers"),
        ("[6, 2, 3]", "[1,5, 2,5]", "lists 5 twice"),
        ('"integer"', '"interger"', "did you mean 'integer'?"),
        ("not far", "not fra", "logic, item 1: 'big -> not fra', column 12: unknown disjunct"),
        ("site.near", "site.big", "disjunct names are unique"),
        ("[disjunctions.site.near]", "[disjunctions.spot]", "has no disjuncts"),
        ("rate = 0.6", "rate = 0.6\nx = 1", "declared twice"),
        ("rate = 0.6", 'rate = 0.6\nconstraints = ["x <= 1"]', "move it above"),
        ('name = "plant"', 'maximize = "x"', "keep one"),
        ('name = "plant"', "format = 3\nnovelty = 1", "upgrade disyunta"),
        ("rate = 0.6", "rate = " + "[" * 5000, "nested too deeply"),
        ("rate = 0.6", "rate = " + "9" * 5000, "too many digits"),
        ("x^2", "1 + x*(" * 70 + "x" + ")" * 70, "128 levels"),
    ],
    ids=lambda each: each[:20],
)
def test_bad_files_get_exit_2_with_place_and_cause(right, wrong, message, cli, tmp_path):
    assert right in CLEAN
    (tmp_path / "p.toml").write_text(CLEAN.replace(right, wrong), encoding="utf-8")
    outcome = cli("run", tmp_path / "p.toml", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "p.toml: " in outcome.err
    assert message in outcome.err


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"", "no objective"), (b"PK\3\4\0\0", "not text")],
    ids=["empty", "binary"],
)
def test_files_that_are_no_problem_file(data, message, tmp_path):
    (tmp_path / "p.toml").write_bytes(data)
    with pytest.raises(disyunta.InputError, match=message):
        disyunta.load(tmp_path / "p.toml")


def test_a_file_past_the_limit_is_neither_read_nor_written(tmp_path, monkeypatch):
    with open(tmp_path / "p.toml", "wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(disyunta.InputError, match="limit"):
        disyunta.load(tmp_path / "p.toml")
    monkeypatch.setattr("disyunta.model.building.problem.MAX_FILE_BYTES", 100)
    with pytest.raises(disyunta.InputError, match="limit"):
        loads(CLEAN).save(tmp_path / "p.toml")


def test_a_guess_at_the_encoding_is_told_and_spares_the_other_lines(tmp_path):
    (tmp_path / "p.toml").write_bytes(b"# caf\xe9\n" + CLEAN.encode())
    assert disyunta.load(tmp_path / "p.toml") == loads(CLEAN)
    (tmp_path / "p.toml").write_bytes(CLEAN.encode().replace(b"plant", "завод".encode("cp1251")))
    with pytest.warns(UserWarning, match="is not UTF-8, and was read as Windows-1252: 'name = "):
        disyunta.load(tmp_path / "p.toml")


def test_a_missing_file_suggests_a_bundled_name(tmp_path):
    with pytest.raises(disyunta.InputError, match="did you mean 'carpenter'"):
        disyunta.load("carpentr")
    with pytest.raises(disyunta.InputError, match="cannot be read"):
        disyunta.load(tmp_path)


@settings(max_examples=400)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text("[]{}=\"',.\n 1ax-", max_size=4))
def test_any_edit_gives_a_problem_or_a_clear_error(start, length, insert):
    try:
        assert isinstance(loads(CLEAN[:start] + insert + CLEAN[start + length :]), disyunta.Problem)
    except disyunta.InputError as error:
        assert str(error)


@pytest.mark.parametrize(
    "source",
    [
        *bundled_names(),
        ROOT / "tests/data/plant.toml",
        *sorted(ROOT.glob("benchmarks/problems/*.toml")),
    ],
    ids=lambda source: Path(source).stem,
)
def test_a_saved_problem_loads_as_itself(source, tmp_path):
    problem = disyunta.load(source)
    problem.save(tmp_path / "copy.toml")
    copy = disyunta.load(tmp_path / "copy.toml")
    assert (copy, copy.reference) == (problem, problem.reference)


@pytest.mark.parametrize("quotes", ['"""', "'''"])
def test_a_long_line_inside_a_text_is_left_as_it_is(quotes):
    name = f'a\n"{"b" * 200}"\n'
    assert loads(CLEAN.replace('"plant"', quotes + name + quotes)).name == name
