"""The edge cases, and what a report says was not tested."""

import shlex
import shutil
from html import unescape

import numpy as np
import pytest

import disyunta
from disyunta_crossval.verify.cases.edges import all_edges
from disyunta_crossval.verify.cases.rules import RULES
from tests.crossval.port.normalize import normalize
from tests.crossval.port.selection import selection
from tests.crossval.power import PORT
from tests.crossval.stage_files import QUICK, wrap


def untested(report, stage):
    return {each.name for each in report.unreached if each.stage == stage}


@pytest.mark.parametrize("name", all_edges())
def test_an_edge_reaches_its_rules_and_all_three_implementations_agree_on_it(name):
    report = disyunta.verify(edges=name, seed=1)
    assert report.identical and set(report.cases[0].stages.values()) == {"identical"}
    assert not [r.name for r in RULES if r.edge == name and r.name in untested(report, r.stage)]
    assert disyunta.verify(edges=name, seed=2, port=PORT).identical


def test_every_rule_has_an_edge():
    assert {rule.edge for rule in RULES} <= all_edges().keys()
    assert len({rule[:2] for rule in RULES}) == len(RULES)


def test_a_slip_that_only_crafted_inputs_show_has_its_rule_a_replay_and_a_way_out(cli, tmp_path):
    shutil.copy(PORT / "selection.py", tmp_path)
    source = (tmp_path / "selection.py").read_text()
    (tmp_path / "selection.py").write_text(source.replace("bisect_right", "bisect_left"))
    words = ("verify", "--seed", 1, "--generations", 1, "--port", tmp_path)
    first = cli(*words, "--json").json["first_difference"]
    assert (first["stage"], first["problem"]) == ("selection", "edge border-draws")
    assert "equals an accumulated probability" in first["rule"]
    assert cli(*shlex.split(first["replay"])[1:], "--json").json["first_difference"] == first
    shown = cli(*shlex.split(first["replay"])[1:])
    assert shown.status == 1 and all(word in shown.out for word in ("rule ", "--no-edges"))

    left_out = cli(*words, "--no-edges", "--report", tmp_path / "page.html")
    assert left_out.status == 0 and "10 cases," in left_out.out
    assert "not tested  selection: " in left_out.out
    page = unescape((tmp_path / "page.html").read_text())
    assert "equals an accumulated probability" in page and "2^52" not in page


def test_an_error_on_an_edge_is_a_difference(tmp_path):
    wrap(tmp_path, "crossover", "assert(varargin{5}.crossover_operator, 'one-point');")
    first = disyunta.verify(edges="uniform", reference=tmp_path).first_difference
    assert (first.stage, "below 0.5" in first.rule) == ("crossover", True)
    assert "error" in first.texts["octave"] and "--no-edges" in first.note
    given = disyunta.verify(edges="uniform", reference=tmp_path, crossover_operator="one-point")
    assert given.identical and "crossover_operator uniform" in untested(given, "crossover")


def test_a_stage_that_hangs_on_an_edge_is_told_of_the_flag():
    def psi(*_):
        while True:
            pass

    with pytest.raises(disyunta.EngineError, match=r"timed out(?s:.*)edge case logic.*--no-edges"):
        disyunta.verify(edges="logic", port={"psi": psi}, timeout=0.2)


def test_what_was_not_tested_follows_the_tables_of_the_users_stages():
    def check(constraint):
        problem = disyunta.Problem()
        problem.minimize(problem.continuous("x", -1, 4))
        problem.constrain(constraint)
        return disyunta.verify(problem, port={"normalize": normalize}, **QUICK)

    defined, undefined = check("sqrt(x + 1) <= 1"), check("sqrt(x) <= 1")
    assert {each.stage for each in defined.unreached} == {"normalize"}
    assert untested(defined, "normalize") - untested(undefined, "normalize") == {"undefined values"}
    assert "not tested: normalize: undefined values" in str(defined)
    assert defined.to_dict()["unreached"][0].keys() == {"stage", "name", "rule"}


def test_a_trace_holds_the_edges_that_are_runs(tmp_path):
    trace = tmp_path / "all.mat"
    disyunta.verify(record=trace, seed=1, generations=1, survival="psi")
    report = disyunta.verify(against=trace, port={"selection": selection})
    runs = [name for name, edge in all_edges().items() if not edge.crafted]
    assert report.identical and [case.edge for case in report.cases] == [None] * 5 + runs
    assert "a draw on a border" in untested(report, "selection")
    assert len(disyunta.verify(against=trace, edges=False).cases) == 5

    def no_tournament(u, order, cumulative, options):
        return order[cumulative[:-1].searchsorted(u, side="right")]

    first = disyunta.verify(against=trace, port={"selection": no_tournament}).first_difference
    assert "best wins" in first.rule and "edges='tournament'" in first.replay


def test_a_test_of_distributions_takes_in_the_operators():
    def worst_wins(u, order, cumulative, options):
        return order[(u * len(order)).astype(np.int64).reshape(-1, 3).max(axis=1)]

    for function, verdict in ((selection, "consistent"), (worst_wins, "differs")):
        port = {"selection": function}
        assert disyunta.verify(edges="tournament", port=port, distribution=True).verdict == verdict
