import copy
import dataclasses
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import disyunta
from disyunta import InputError, Problem

HOSTILE = "<img src=x onerror=alert(1)> $a^2$"


class Plant:
    def __init__(self):
        self.problem = problem = Problem(HOSTILE)
        problem.parameter("rate", 10)
        self.x = problem.integer("x", [[1, 2], [3, 4]], [[1, 2], [3, 4]], shape=(2, 2))
        self.n = problem.integer("n", 0, 1)
        problem.minimize(self.n)
        self.size = problem.disjunction("size")
        self.small = self.size.disjunct("small", self.n <= 0)
        self.big = self.size.disjunct(HOSTILE, self.n >= 1)


def reads(result, plant):
    x, n = plant.x, plant.n
    assert (result[n], result[x.sum() / 4], result[x[0, 1] ** 3]) == (0, 2.5, 8)
    assert result[x.T].tolist() == [[1, 3], [2, 4]]
    assert result[plant.small] is True and result[plant.big] is False
    assert result[plant.small & ~plant.big] and result[plant.size] == "small"
    assert result["n", "size", "small", HOSTILE, "rate * x_1_0"] == [0, "small", True, False, 30]
    assert result[{"a": [n, x[1, 1]]}] == {"a": [0, 4]}
    assert result[np.array(list(x[0]))].tolist() == [1, 2]
    assert result[pd.Series({"k": x[1, 0]})].to_dict() == {"k": 3}
    assert math.isnan(result[np.sqrt(n - 1)])
    assert (result.x[x[1, 0]], result.selected[plant.size]) == (3, "small")
    assert type(result.x) is type(result.selected) is dict


@pytest.mark.parametrize(
    "answer",
    [
        disyunta.solve,
        lambda p: disyunta.solve(p, method="bigm"),
        lambda p: disyunta.solve(p, certify=True),
        lambda p: disyunta.run(p, seed=1, generations=2),
        lambda p: disyunta.run(p, seed=1, generations=2, engine="octave"),
        lambda p: pickle.loads(pickle.dumps(disyunta.solve(p))),
    ],
)
def test_every_part_of_a_problem_is_read(answer):
    plant = Plant()
    reads(answer(plant.problem), plant)


@pytest.mark.parametrize("method", [disyunta.run, disyunta.solve])
def test_a_callback_reads_its_result(method):
    plant, seen = Plant(), []
    method(plant.problem, seed=1, callback=seen.append)
    reads(seen[-1], plant)


def test_a_result_is_still_its_fields(tmp_path):
    problem = Problem()
    x = problem.continuous("x", 0, 1)
    problem.minimize(lambda point: point["x"])
    result = disyunta.run(problem, seed=1, generations=1)
    copied = pickle.loads(pickle.dumps(result))
    assert copied == result == dataclasses.replace(result) == copy.deepcopy(result)
    assert json.loads(json.dumps(result.to_dict())) == dataclasses.asdict(result)
    assert copied[2 * x] == 2 * result.objective
    with pytest.raises(InputError, match="lost its problem"):
        copied.report(tmp_path / "r.html")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (lambda plant: plant.problem.binary("later"), "no variable 'later'"),
        (lambda plant: Problem().disjunction("d").disjunct("e"), "no disjunct 'e'"),
        (lambda plant: "smal", "did you mean 'small'"),
        (lambda plant: None, "takes a variable"),
    ],
)
def test_what_is_not_there_is_named(key, message):
    plant = Plant()
    result = disyunta.solve(plant.problem)
    with pytest.raises(InputError, match=message):
        result[key(plant)]


def test_variables_serve_as_keys():
    x, twin = Problem().binary("x", shape=2), Problem().binary("x", shape=2)
    assert {x[0]: 1, x[1]: 2, twin[0]: 3}[x[0]] == 1


def test_a_large_answer_is_summarised(cli, tmp_path):
    problem = Problem("large")
    x = problem.continuous("x", np.arange(300) % 3, 5, shape=300)
    problem.zero_or_range("lot", x[::3], 1, 2)
    problem.minimize(x.sum())
    problem.save(tmp_path / "p.toml")
    out = cli("solve", tmp_path / "p.toml", "--seed", 1).out
    assert len(out.splitlines()) < 55
    assert "and 185 more other than 0, and 100 at 0" in out and "and 85 more" in out
    assert "--json" in out.splitlines()[-1]
    result = disyunta.solve(problem, seed=1)
    assert repr(result) == (
        f"<Result {result.status}: objective 300, 300 variables, 100 disjunctions>"
    )
    assert len(result._repr_html_()) + len(problem._repr_html_()) < 15_000


def test_names_stay_text_in_a_notebook():
    plant = Plant()
    for shown in (plant.problem, disyunta.solve(plant.problem), Problem(HOSTILE)):
        assert "&lt;img src=x" in shown._repr_html_() and "<img" not in shown._repr_html_()
    assert "x (2 × 2)" in plant.problem._repr_html_()
