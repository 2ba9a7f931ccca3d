"""``verify`` as its users meet it: references, tolerances, reports and refusals."""

import json
import shlex
import shutil
from xml.etree import ElementTree

import pytest

import disyunta
from disyunta.bridge import session
from disyunta.bridge.locate import own_library
from disyunta.model.building.loading import THESIS_PROBLEMS
from disyunta_crossval.verify.cases.edges import all_edges
from disyunta_crossval.verify.stages import STAGE_FILES, STAGES
from tests.crossval.stage_files import QUICK, QUICK_FLAGS, wrap

ONE_ULP_IN_CHILD_3 = "if rows(out{1}) == 8, out{1}(3, 2) += eps(out{1}(3, 2)); end"


def differing(case):
    return [stage for stage, status in case.stages.items() if status == "differs"]


def test_no_arguments_give_the_thesis_problems_in_a_few_lines(cli):
    outcome = cli("verify", "--generations", 2)
    assert (outcome.status, outcome.err) == (0, "")
    assert all(word in outcome.out for word in (*THESIS_PROBLEMS, *STAGES))
    assert f"identical, bit for bit: 30 cases and {len(all_edges())} edge cases" in outcome.out
    assert len(outcome.out.splitlines()) <= 8


def test_the_verdict_lists_only_the_users_stages(cli, tmp_path):
    wrap(tmp_path, "crossover", "out{1}(2, 3) = ~out{1}(2, 3);")
    shown = cli(
        "verify", "--seed", 1, "--generations", 1, "--no-edges", "--reference", tmp_path
    ).out
    assert [line.split()[0] for line in shown.splitlines() if line.endswith(".m")] == ["crossover"]
    assert len(shown.splitlines()) <= 24


def test_a_run_costs_one_call(monkeypatch):
    requests = []
    send = session.Session.send
    monkeypatch.setattr(session.Session, "send", lambda s, r: (requests.append(r), send(s, r)))
    report = disyunta.verify("example-1", **QUICK)
    assert report and report.identical and report.first_difference is None
    assert sum("arguments" in request for request in requests) == 1


def test_a_difference_is_placed_and_its_command_replays_it(cli, tmp_path):
    wrap(tmp_path, "decode", ONE_ULP_IN_CHILD_3)
    report = disyunta.verify("example-1", reference=tmp_path, pressure=1.7, **QUICK)
    first = report.first_difference
    assert not report and not report.identical
    assert (first.stage, first["problem"], first.seed) == ("decode", "example-1", 1)
    assert (first.generation, first.batch, first.field) == (0, "children", "x")
    assert (first.individual, first.column, first.column_name) == (3, 2, "x2")
    assert (first.ulps, first.count, len(first.cells)) == (1, 1, 1)
    assert first.values["octave"] > first.values["python"]
    assert differing(report.cases[0]) == ["decode"]

    replayed = cli(*shlex.split(first.replay)[1:], "--json")
    assert replayed.status == 1
    assert replayed.json["first_difference"] == report.to_dict()["first_difference"]
    shown = cli(*shlex.split(first.replay)[1:]).out
    assert all(text in shown for text in (*first.texts.values(), first.replay, "1 ulp"))
    with pytest.raises(AssertionError, match=r"stage +decode"):
        disyunta.assert_identical("example-1", reference=tmp_path, **QUICK)


def test_an_early_fault_hides_no_later_one(tmp_path):
    wrap(tmp_path, "normalize", "out{1} /= 2;")
    wrap(tmp_path, "selection", "error('mine');")
    wrap(tmp_path, "survival", "out{1} = flipud(out{1});")
    report = disyunta.verify("example-1", reference=tmp_path, **QUICK)
    (case,) = report.cases
    assert differing(case) == ["normalize", "selection", "survival"]
    assert "mine" in case.differences[1].texts["octave"]
    assert case.same_inputs == (0, 3)
    assert len(report.first_difference.cells) == 20 < report.first_difference.count
    theirs = [stage for stage in STAGE_FILES if report.served_by[stage].startswith(str(tmp_path))]
    assert theirs == differing(case)


def test_wrong_shapes_and_types_are_differences(tmp_path):
    # The first breaks the stage after it, so that the run itself never gives a record.
    faults = {
        "decode": ("{out{1}}", "1x1 cell"),
        "normalize": ("out{1}'", "x12 matrix"),
        "psi": ("out{1} + 1i", "complex double"),
        "ranking": ("int32(out{1})", "int32"),
        "crossover": ("cat(3, out{1}, out{1})", "x2 logical"),
        "mutation": ("@sin", "function_handle"),
        "survival": ("[]", "0x0"),
    }
    for stage, (value, _) in faults.items():
        wrap(tmp_path, stage, f"out{{1}} = {value};")
    (case,) = disyunta.verify("example-1", reference=tmp_path, **QUICK).cases
    assert [difference.stage for difference in case.differences] == list(faults)
    for difference in case.differences:
        assert faults[difference.stage][1] in difference.texts["octave"]


def test_ulps_admit_values_but_the_run_is_never_called_identical(cli, tmp_path):
    wrap(tmp_path, "ranking", "out{2} += 2 * eps(out{2});")
    words = ("verify", "example-1", *QUICK_FLAGS, "--reference", tmp_path, "--ulps")
    assert cli(*words, 1).status == 1
    outcome = cli(*words, 2)
    assert outcome.status == 0
    assert "within 2 ulps" in outcome.out
    assert "identical" not in outcome.out
    document = cli(*words, 2, "--json").json
    assert (document["identical"], document["passed"]) == (False, True)
    assert (document["first_difference"], document["cases"][0]["largest_ulps"]) == (None, 2)


def test_no_tolerance_admits_another_choice(tmp_path):
    wrap(tmp_path, "ranking", "out{1}([1 2]) = out{1}([2 1]);")
    report = disyunta.verify("example-1", reference=tmp_path, ulps=2**63, **QUICK)
    assert (report.first_difference.stage, report.first_difference.field) == ("ranking", "order")


def test_each_call_sees_its_own_files_as_they_are_now(tmp_path):
    def stage(reference):
        first = disyunta.verify("example-1", reference=reference, **QUICK).first_difference
        return first and first.stage

    copy = shutil.copytree(own_library(), tmp_path / "copy")
    other = wrap(tmp_path / "with: colon", "psi", "out{1} += 1;")
    assert stage(other / "+disyunta") == "psi"
    assert stage(copy) is None
    wrap(copy, "normalize", "out{1} /= 2;")
    assert stage(copy) == "normalize"
    assert stage(None) is None


def test_junit_holds_any_name_and_each_outcome(cli, tmp_path):
    name = '<a&"b">]]>\x01\uffff ñ'
    problem = tmp_path / "p.toml"
    problem.write_text(f'name = {json.dumps(name)}\nminimize = "x"\nvariables.x.bounds = [0, 1]')
    wrap(tmp_path, "psi", "out{1}(1) = NaN;")
    words = ("verify", problem, *QUICK_FLAGS, "--junit", tmp_path / "results.xml", "--reference")
    outcome = cli(*words, tmp_path, "--json")
    assert outcome.json["first_difference"]["texts"]["octave"] == "nan"
    root = ElementTree.parse(tmp_path / "results.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == (str(len(STAGES)), "1")
    failed = root.find(".//testcase[failure]")
    assert failed.get("name") == "psi"
    assert failed.get("classname").startswith('<a&"b">]]>\\x01\\uffff ñ')

    assert cli(*words, tmp_path / "missing").status == 2
    assert ElementTree.parse(tmp_path / "results.xml").getroot().get("errors") == "1"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("example-9", "no such file"),
        ("--ulps -1", "ulps must be"),
        ("--ulps decode=x", "N or STAGE=N"),
        ("--ulps decod=1", "did you mean 'decode'"),
        ("--ulps selection=1", "only makes choices"),
        ("--port missing", "no such folder"),
        ("--against a --port . --engine octave", "must be python"),
        ("--against a --distribution", "does not go with a trace"),
        ("mine.m", "Octave code"),
        ("--edge halfs", "did you mean 'halves'"),
        ("example-1 --edge halves", "its own problem"),
        ("--edge halves --record a", "crafted inputs"),
        ("--seeds 0", "seeds must be"),
        ("--seed 4294967295 --seeds 2", "seeds must be"),
        ("--timeout 0", "timeout must be"),
        ("--population 1", "population must be"),
        ("--engine octave", "only with record or against"),
        ("--reference missing", "no such folder"),
        ("--reference .", "no file of it would be used"),
        ("--record a --against b", "do not go together"),
        ("--record missing/a", "does not exist"),
        ("--against a --junit a", "would replace"),
        ("--against missing", "cannot read"),
    ],
)
def test_bad_input(words, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("verify", *words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
