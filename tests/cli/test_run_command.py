import pytest

import disyunta
from disyunta.engines.run import ENGINES

HOPELESS = 'minimize = "{}"\nconstraints = ["x >= 2"]\n[variables]\nx = {{ bounds = [0, 1] }}\n'


@pytest.mark.parametrize("engine", ENGINES)
def test_json_is_one_document_with_exact_floats(engine, process):
    outcome = process("run", "example-2", "--seed", 0, "--engine", engine, "--json")
    expected = disyunta.run("example-2", seed=0).to_dict()
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.json == {**expected, "engine": engine, "seconds": outcome.json["seconds"]}
    assert outcome.json["evaluations"] == 16100


def test_people_get_a_table(cli):
    out = cli("run", "example-2", "--seed", 0).out
    assert "objective      6.01577864" in out
    assert "region  Y1" in out


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("objective", "survival", "warnings"),
    [("1 + x", "psi", 1), ("1 + x", "infeasibility", 0), ("-1 - x", "psi", 0)],
)
def test_a_turned_round_psi_gets_one_line(engine, objective, survival, warnings, cli, tmp_path):
    (tmp_path / "p.toml").write_text(HOPELESS.format(objective))
    flags = ("--engine", engine, "--survival", survival, "--generations", 2, "--json")
    outcome = cli("run", tmp_path / "p.toml", *flags)
    assert (outcome.status, outcome.json["status"]) == (1, "no-feasible-point")
    assert ["--survival infeasibility" in line for line in outcome.err.splitlines()] == [
        True
    ] * warnings


@pytest.mark.parametrize("engine", ENGINES)
def test_an_undefined_objective_is_null(engine, cli, tmp_path):
    (tmp_path / "p.toml").write_text(HOPELESS.format("log(-1 - x)"))
    outcome = cli("run", tmp_path / "p.toml", "--engine", engine, "--generations", 1, "--json")
    assert (outcome.status, outcome.json["objective"]) == (1, None)


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--seed", 2**32, "seed must be a whole number from 0 to 4294967295"),
        ("--population", 1, "at least 2"),
        ("--population", 10**9, "past the limit"),
        ("--generations", -1, "at least 0"),
        ("--pressure", 2.5, "from 1 to 2"),
        ("--mutation", "nan", "finite"),
        ("--crossover", "0,6", "--crossover"),
        ("--survival", "best", "invalid choice"),
    ],
)
def test_bad_options_get_exit_2(flag, value, message, cli):
    outcome = cli("run", "example-1", flag, value)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
