import json
from pathlib import Path

import numpy as np
import pytest

import disyunta
from disyunta.engines.run import ENGINES
from disyunta.explain.replay import OPTIONS
from disyunta.thesis.survival import survival

PRINTED = json.loads(
    (Path(disyunta.__file__).parent / "explain/printed_tables.json").read_text(encoding="utf-8")
)
# (table, the row's individual, what is printed, what is right). All other cells are as printed.
ERRATA = [
    ("4.6", 1, "0.266", "0.267"),
    ("4.7", 1, "1.56", "1.57"),
    ("4.7", 2, "0.72", "0.73"),
    ("4.7", 3, "0.77", "0.78"),
    ("4.7", 4, "0.21", "0.22"),
    ("4.8", 2, "20.85", "20.86"),
    ("4.8", 2, "21.85", "21.86"),
    ("4.14", 1, "-7.19", "-7.10"),
    ("4.18", 2, "101.89", "102.08"),
    ("4.18", 3, "181.56", "179.41"),
    ("4.18", 5, "268.46", "268.73"),
    ("4.19", 5, "268.46", "268.73"),
    ("4.19", 3, "181.56", "179.41"),
    ("4.19", 2, "101.89", "102.08"),
    ("4.24", 14, "0.72", "0.73"),
    ("4.25", 15, "274", "171.20"),
    ("4.25", 15, "2", "3"),
    ("4.25", 16, "274", "171.20"),
    ("4.25", 16, "2", "3"),
    ("4.26", 5, "12", "10"),
    ("4.26", 3, "13", "11"),
    ("4.26", 15, "274", "171.20"),
    ("4.26", 15, "10", "12"),
    ("4.26", 16, "274", "171.20"),
    ("4.26", 16, "11", "13"),
    ("4.27", 4, "11000110", "11010000"),
    ("4.27", 4, "11101001", "01011101"),
    ("4.27", 9, "01110101", "11101001"),
    ("4.27", 10, "11000110", "01100011"),
    ("4.27", 10, "01110101", "11000111"),
]


@pytest.mark.parametrize("engine", ENGINES)
def test_tables_4_4_to_4_27_come_out_but_for_the_errata(engine, cli):
    tables = cli("explain", "--engine", engine, "--json").json["tables"]
    assert [table["number"] for table in tables] == [f"4.{n}" for n in range(4, 28)]
    marked = [
        (table["number"], table["rows"][mark["row"]][0], mark["printed"], mark["right"])
        for table in tables
        for mark in table["marks"]
    ]
    assert marked == ERRATA
    for table in tables:  # no printed column escaped the comparison
        assert len(table["header"]) >= len(PRINTED[table["number"]]["header"])


def test_the_printed_merits_give_the_printed_survivors():
    merits = {
        int(r[i]): (float(r[i + 1]), i) for r in PRINTED["4.26"]["rows"] for i in (0, 2) if r[i]
    }
    psi, infeasibility = np.array([merits[who] for who in range(1, 17)]).T
    survivors = survival(psi, infeasibility, OPTIONS) + 1
    assert survivors.tolist() == [6, 10, 11, 12, 7, 9, 13, 8, 15, 16]


def test_people_see_the_marks(cli):
    out = cli("explain").out
    assert "*[-7.19] -7.10" in out
    assert f"{len(ERRATA)} cells" in out


@pytest.mark.parametrize(
    "flags", [(), ("--selection", "tournament", "--crossover-operator", "uniform")]
)
def test_any_problem_gives_the_same_tables_on_both_engines(flags, cli):
    plant = Path(__file__).parents[1] / "data/plant.toml"
    python, octave = (
        cli("explain", plant, "--seed", 3, "--engine", engine, "--json", *flags).json["tables"]
        for engine in ENGINES
    )
    assert python == octave
    assert python[-1]["title"] == "Next population"


def test_options_need_a_problem(cli):
    outcome = cli("explain", "--seed", 1)
    assert outcome.status == 2
    assert "--seed needs a PROBLEM" in outcome.err
