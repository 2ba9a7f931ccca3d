import json
from pathlib import Path

import pytest

import disyunta
from children import succeed

ROOT = Path(__file__).parents[2]
ODD = "it's \"odd\" \\ %{\nfclose(fopen('ran', 'w')); %"


def run_in_octave(folder, function):
    code = (
        f"r = disyunta.run({function}(), struct('seed', 1, 'generations', 5));"
        "printf('%s\\n', sprintf('%.17g ', r.x), jsonencode(r.selected));"
    )
    command = [
        "octave",
        "--norc",
        "--no-history",
        "--quiet",
        "--path",
        ROOT / "octave",
        "--eval",
        code,
    ]
    done = succeed(command, cwd=folder)
    x, selected = done.stdout.splitlines()
    return list(map(float, x.split())), json.loads(selected)


@pytest.mark.parametrize(
    "source", [ROOT / "tests/data/plant.toml", "process-network"], ids=["plant", "network"]
)
def test_the_exported_problem_gives_the_same_run(source, cli, tmp_path):
    assert cli("export", source, "--out", tmp_path / "mine.m").status == 0
    result = disyunta.run(source, seed=1, generations=5)
    assert run_in_octave(tmp_path, "mine") == (
        list(result.x.values()),
        list(result.selected.values()),
    )


def test_names_stay_text(cli, tmp_path):
    problem = disyunta.Problem(ODD)
    problem.maximize(problem.continuous("end", 0, 1) + problem.binary("i"))
    problem.disjunction(ODD).disjunct(ODD)
    problem.disjunction("'").disjunct("año '] ...")
    problem.save(tmp_path / "odd.toml")
    document = cli("export", tmp_path / "odd.toml", "--json").json
    (tmp_path / f"{document['function']}.m").write_text(document["code"], encoding="utf-8")
    assert run_in_octave(tmp_path, document["function"])[1] == [ODD, "año '] ..."]
    assert not (tmp_path / "ran").exists()


def test_a_name_that_octave_cannot_call_is_refused(cli, tmp_path):
    outcome = cli("export", "example-1", "--out", tmp_path / "example-1.m")
    assert outcome.status == 2
    assert "example_1.m" in outcome.err
