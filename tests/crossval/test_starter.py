"""``disyunta starter``: its adapters work once the functions that they describe are there."""

import re
import shutil
from pathlib import Path

import disyunta
from disyunta_crossval.verify.stages import STAGE_FILES
from tests.crossval.power import PORT
from tests.crossval.stage_files import QUICK, QUICK_FLAGS

# The functions that the adapters call, for example 1. The last ones lean on the engines' own.
PYTHON = """
import random
import numpy as np
from whole import infeasibility, normalize, ranking, survival
from disyunta.thesis.options import Options

def my_initialize(length): return [random.random() >= 0.5 for _ in range(length)]
def my_decode(genes, lower, upper, width):
    steps = genes.reshape(2, 16) @ 2 ** np.arange(16)[::-1]
    return lower + (upper - lower) / (2**width - 1) * steps
def my_evaluate(x):
    a, b = x
    rows = [(a-2)*(a-2)-b, 2-a, a-b-4, a-b, 1-a, 1-b, a-b-4, 3-(a+b), 1-a]
    return rows, a * a + b * b, [1, 1.5, 0.5]
def my_psi(f, taken, away, sense): return sense * (f + taken[0]) / (away or 1), f + taken[0]
def my_selection(order, cumulative): return order[(cumulative <= random.random()).sum()]
def my_crossover(father, mother, width):
    swap = np.concatenate([np.arange(m) >= random.randint(1, m - 1) for m in width])
    return np.where(swap, mother, father), np.where(swap, father, mother)
def my_mutation(genes): return genes ^ (np.arange(len(genes)) == random.randrange(len(genes)))
def my_infeasibility(own, costs, model): return infeasibility.one(own, costs, model, Options())
def my_ranking(psi, away, pressure): return ranking.ranking(psi, away, Options(pressure=pressure))
my_normalize, my_survival = normalize.normalize, survival.survival
"""
OCTAVE = {
    "g = my_initialize(n)": "g = rand(1, n) >= 0.5;",
    "x = my_decode(g, l, u, m)": "k = 2 .^ (15:-1:0) * reshape(g, 16, 2);"
    " x = l + (u - l) ./ (2 .^ m - 1) .* k;",
    "[g, f, c] = my_evaluate(x)": "a = x(1); b = x(2); f = a * a + b * b; c = [1 1.5 0.5];"
    " g = [(a-2)*(a-2)-b, 2-a, a-b-4, a-b, 1-a, 1-b, a-b-4, 3-(a+b), 1-a];",
    "[v, k, s] = my_infeasibility(n, c, model)": "s = accumarray(model.row_owner' + 1, n')';"
    " [~, k] = sortrows([s(2:end); c]'); k = k(1); v = s(1) + s(k + 1);",
    "[p, z] = my_psi(f, c, v, sense)": "z = f + c; p = sense * z / (v + (v == 0));",
    "k = my_survival(p, v, options)": "[~, k] = sortrows([v > 0, -p]); f = sum(v == 0);"
    " n = min(f, max(10, 12 - sum(v > 0))); k = k([1:n, f + (1:12 - n)])';",
    "n = my_normalize(g)": "n = scale_violations(g);",
    "[o, p, c] = my_ranking(psi, v, s)": "[o, p, c] = linear_rank(psi, v, s);",
    "k = my_selection(o, c)": "k = spin(o, c);",
    "[a, b] = my_crossover(f, m, w)": "k = mate(f, m, w); a = k(1, :); b = k(2, :);",
    "g = my_mutation(g)": "k = randi(numel(g)); g(k) = ~g(k);",
}


def test_the_python_adapters(cli, tmp_path):
    assert cli("starter", tmp_path, "--language", "python").status == 0
    unfilled = cli("verify", "example-1", *QUICK_FLAGS, "--port", tmp_path)
    assert (unfilled.status, "my_code" in unfilled.err) == (2, True)
    shutil.copytree(PORT, tmp_path / "whole")
    shutil.copy(PORT / "rounding.py", tmp_path)
    (tmp_path / "my_code.py").write_text(PYTHON)
    report = disyunta.assert_identical("example-1", port=tmp_path, **QUICK)
    assert tuple(report.yours["python"]) == STAGE_FILES


def test_the_octave_adapters(cli, tmp_path):
    assert cli("starter", tmp_path, "--language", "octave").status == 0
    unfilled = cli("verify", "example-1", *QUICK_FLAGS, "--reference", tmp_path)
    assert (unfilled.status, "my_initialize" in unfilled.err) == (3, True)
    for path in Path(__file__).with_name("student").glob("*.m"):
        shutil.copy(path, tmp_path)
    for head, body in OCTAVE.items():
        name = re.search(r"my_\w+", head)[0]
        (tmp_path / f"{name}.m").write_text(f"function {head}\n{body}\nend\n")
    report = disyunta.assert_identical("example-1", reference=tmp_path, **QUICK)
    assert tuple(report.yours["octave"]) == STAGE_FILES


def test_only_the_stages_asked_for_are_written_and_no_file_is_replaced(cli, tmp_path):
    assert cli("starter", tmp_path, "--language", "python", "decode").status == 0
    assert "(B, L)" in (tmp_path / "decode.py").read_text()
    (tmp_path / "decode.py").write_text("mine")
    for stages, cause in (("psi decode", "would replace"), ("psi decod", "'decode'")):
        outcome = cli("starter", tmp_path, *stages.split(), "--language", "python")
        assert (outcome.status, cause in outcome.err) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"decode.py": "mine"}
