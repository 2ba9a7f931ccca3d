"""``verify --distribution``; bias.py runs the longer part."""

import shlex

import numpy as np
import pytest

import disyunta
from tests.crossval.bias import BIASED, CASE, RIGHT, stages_named
from tests.crossval.stage_files import QUICK


def test_right_code_in_another_order_is_consistent_and_never_identical():
    plain = disyunta.verify("example-1", port=RIGHT, **QUICK)
    assert "--distribution" in plain.first_difference.note
    report = disyunta.verify("example-1", port=RIGHT, **CASE)
    assert (report.passed, report.identical, report.verdict) == (True, False, "consistent")
    assert "false-alarm rate of 0.1%" in report.summary
    assert "identical" not in report.summary
    (case,) = report.cases
    assert [stage for stage in case.stages if case.stages[stage] == "consistent"] == list(RIGHT)
    with pytest.raises(disyunta.InputError, match="never shows identity"):
        disyunta.assert_identical("example-1", port=RIGHT, **CASE)


def test_a_biased_selection_cut_and_mutation_are_caught():
    port = {label.partition(":")[0]: function for label, function in reversed(BIASED.items())}
    assert stages_named(port) == list(RIGHT)


def test_invalid_choices_and_wrong_values_fail_too():
    port = {
        "normalize": np.sign,
        "selection": lambda u, order, *_: np.full(len(u), len(order)),
        "mutation": lambda u, children, *_: children[1:],
    }
    (case,) = disyunta.verify("example-1", port=port, **CASE).cases
    texts = {each.stage: each.texts["python"] for each in case.differences}
    assert list(texts) == list(port)
    assert "no individual's" in texts["selection"]
    assert texts["mutation"] == "a 59x32 matrix"


def test_an_octave_stage_on_the_command_line(cli, tmp_path):
    (tmp_path / "+disyunta").mkdir()
    (tmp_path / "+disyunta/initialize.m").write_text(
        "function genes = initialize(u, model, options)\n"
        "  genes = rand(options.population, sum(model.width)) < 0.48;\nend\n"
    )
    flags = ("--survival", "psi", "--generations", 0, "--distribution")
    outcome = cli("verify", "example-1", "--reference", tmp_path, *flags, "--json")
    first = outcome.json["first_difference"]
    assert (outcome.status, first["stage"]) == (1, "initialize")
    assert "genes set" in first["texts"]["octave"]
    assert "--distribution" in shlex.split(first["replay"])
