"""Expressions that are computed together have the bits that each has alone, in both engines."""

import shutil
from pathlib import Path
from random import Random

import numpy as np
import pytest

import disyunta
from benchmarks.engine_models import job_shop, site_location
from disyunta.model.building.problem import freeze
from disyunta.model.code.arithmetic import sum_in_order
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.code.octave_code import problem_code
from disyunta.thesis.evaluate import evaluate
from disyunta.thesis.options import CHOICES, Options
from disyunta.thesis.prepare import Prepared

ROOT = Path(__file__).parents[2]
NUMBERS = ["0", "(-0.0)", "2", "3", "0.1", "(-1.7)", "1e-320", "1e200", "pi"]
# A v stands for any variable, and a c for any number.
SHAPES = [
    "v", "c*v", "v/c", "-v", "v^2", "(v - c)^2", "c^2", "v^c", "c^v", "c", "v*v*c", "exp(c)*v",
    "min(c, v)", "max(v, c, v)", "min(c, c)", "sqrt(v)", "log(v + c)", "tanh(v*c)", "abs(v - v)",
]  # fmt: skip


def shape(draw, depth=0):
    """Return a sum of SHAPES: short or long, of one kind or mixed, perhaps with a sum inside."""
    kinds = draw.sample(SHAPES, draw.choice([1, 1, 3]))
    terms = draw.choices(kinds, k=draw.choice([1, 2, 3, 33, 40]))
    if depth == 0 and draw.random() < 0.3:
        terms[:2] = [f"c*({shape(draw, 1)})"] * 2
    signs = draw.choice([["+"], ["+", "-"]])
    return terms[0] + "".join(f" {draw.choice(signs)} {term}" for term in terms[1:])


def random_problem(seed):
    draw = Random(seed)
    numbers = NUMBERS if seed % 2 else NUMBERS[2:6]
    problem = disyunta.Problem()
    for name in "wyz":
        problem.continuous(name, -2 * (seed % 2), 3)
    problem.integer("n", 0, 1)

    def fill(text):
        blanks = {"v": "wyzn", "c": numbers}
        return "".join(draw.choice(blanks[each]) if each in blanks else each for each in text)

    def several(count):
        text = shape(draw)
        return [fill(text) for _ in range(count)]

    problem.minimize(*several(1))
    rows = [
        f"{left} {sense} {fill('c')}"
        for count, sense in [(2, "<="), (7, "=="), (17, ">="), (17, "==")]
        for left in several(count)
    ]
    draw.shuffle(rows)
    problem.constrain(rows[:9])
    costs = several(17) if seed % 3 else [1, 2, 2]
    for d in range(9):
        disjunction = problem.disjunction(f"d{d}")
        for k in range(draw.choice([2, 2, 3])):
            own = draw.sample(rows, draw.choice([0, 1, 2, 6]))
            disjunction.disjunct(f"d{d}_{k}", own, cost=draw.choice(costs))
    return problem


def bits(values):
    return np.where(np.isnan(values), np.nan, values).view(np.int64).tolist()


@pytest.mark.parametrize("seed", range(20))
@np.errstate(all="ignore")
def test_the_port_computes_each_expression_as_it_would_alone(seed):
    model = freeze(random_problem(seed))
    x = np.random.default_rng(seed).choice([0, -0.0, 1, 0.3, -1.9, 2.7], (4, 1 + seed % 5))

    def alone(node):
        return np.broadcast_to(compile_expression(node, model.columns)(x), x.shape[1])

    rows, objective, costs = evaluate(x, Prepared(model), Options(equality_tolerance=0))
    assert bits(objective) == bits(alone(model.objective))
    assert bits(costs) == bits([alone(disjunct.cost) for disjunct in model.disjuncts])
    assert bits(rows) == bits(
        [abs(alone(r.difference)) if r.sense == "==" else alone(r.difference) for r in model.rows]
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_engines_agree_on_families(seed):
    problem = random_problem(seed)
    assert "problem.families" in problem_code(freeze(problem), "f", readable=False)
    norms = {
        name: CHOICES[name][seed % len(CHOICES[name])] for name in ("row_norm", "disjunct_norm")
    }
    options = {"seed": seed, "population": 6, "generations": 2, "survival": "psi"}
    assert disyunta.assert_identical(problem, **options, **norms).identical


@pytest.mark.parametrize("problem", [job_shop(12, 5), site_location(4, 40)], ids=lambda p: p.name)
def test_the_engines_agree_on_the_benchmarks_models(problem):
    options = {"seed": 1, "population": 10, "generations": 2, "survival": "infeasibility"}
    assert disyunta.assert_identical(problem, **options).identical


def test_a_users_evaluate_still_has_a_handle_for_each_row(tmp_path):
    (tmp_path / "+disyunta").mkdir()
    (tmp_path / "+disyunta/evaluate.m").write_text(
        "function [rows, objective, costs] = evaluate(x, model, options)\n"
        "  values = cellfun(@(f) f(x), model.functions, 'UniformOutput', false);\n"
        "  [objective, rows] = deal(values{1}, [values{2:end}]);\n"
        "  costs = repmat(model.fixed_cost, size(x, 1), 1);\n"
        "end\n"
    )
    options = {"seed": 1, "population": 6, "generations": 1, "survival": "psi"}
    assert disyunta.verify(site_location(3, 33), reference=tmp_path, **options).identical


def test_a_users_prepare_that_knows_no_families_is_given_none(tmp_path):
    package = shutil.copytree(ROOT / "octave/+disyunta", tmp_path / "+disyunta")
    source = (package / "prepare.m").read_text()
    (package / "prepare.m").write_text(source.replace("families", "unknown"))
    options = {"seed": 1, "population": 6, "generations": 1, "survival": "psi"}
    assert disyunta.verify(job_shop(4, 3), reference=tmp_path, **options).identical


def test_a_python_function_in_a_long_sum_gets_plain_batches():
    def twice(values):
        assert values.ndim == 1
        return 2 * values

    problem = disyunta.Problem()
    x = problem.continuous("x", 1, 1)
    problem.minimize(sum([x] * 40) + disyunta.math.function(twice, x, vectorized=True))
    assert disyunta.run(problem, generations=1).objective == 42


@pytest.mark.parametrize("shape", [(300, 1), (300, 2), (300, 1, 1), (300, 3, 7), (3, 2)])
@pytest.mark.parametrize("order", "CF")
def test_sums_keep_their_order_in_any_layout(shape, order):
    terms = np.asarray(np.random.default_rng(1).normal(size=shape), order=order)
    assert bits(sum_in_order(terms)) == bits(np.cumsum(terms, axis=0)[-1])
    assert np.signbit(sum_in_order(np.full(shape, -0.0))).all()
