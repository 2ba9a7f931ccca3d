import gc
import pickle
from itertools import accumulate

import numpy as np
import pytest
from scipy import sparse

import disyunta
from disyunta import InputError, Problem
from disyunta import math as dm
from disyunta.model.building.operators import Constraint, Expression
from disyunta.model.building.problem import freeze

A = np.array([[1.5, 0, -2], [0, 0, 0], [4, 1, 0], [0, 3, 0.25]])
B = np.array([3, 0, 7, 2])
R3 = range(3)


@pytest.fixture
def problem():
    return Problem()


@pytest.fixture
def x(problem):
    return problem.continuous("x", 0, 4, shape=3)


@pytest.fixture
def y(problem):
    return problem.integer("y", 0, 4, shape=(3, 2))


def tree(value):
    if isinstance(value, Expression | Constraint):
        return value.node if isinstance(value, Expression) else value.row
    return [tree(each) for each in value]


def dot(a, b):
    return sum(p * q for p, q in zip(a, b, strict=True))


SAME = {
    "A @ x": (lambda x, y: A @ x <= B, lambda x, y: [dot(A[i], x) <= B[i] for i in range(4)]),
    "b first": (lambda x, y: B >= A @ x, lambda x, y: [B[i] >= dot(A[i], x) for i in range(4)]),  # noqa: SIM300
    "x @ A": (lambda x, y: x @ A.T, lambda x, y: [dot(x, row) for row in A]),
    "A @ y": (lambda x, y: A @ y, lambda x, y: [[dot(r, y[:, k]) for k in (0, 1)] for r in A]),
    "quadratic": (lambda x, y: x @ A[:3] @ x, lambda x, y: dot([dot(x, c) for c in A[:3].T], x)),
    "list @": (lambda x, y: [1, 2, 3] @ x, lambda x, y: 1 * x[0] + 2 * x[1] + 3 * x[2]),
    "broadcast": (
        lambda x, y: y / 2 == x[:, None] ** [1, 2],
        lambda x, y: [[y[i, k] / 2 == x[i] ** (k + 1) for k in (0, 1)] for i in R3],
    ),
    "whole numbers first": (lambda x, y: B[:3] + x, lambda x, y: [B[i] + x[i] for i in R3]),
    "scalar and array": (lambda x, y: x[0] <= B * x[1], lambda x, y: [x[0] <= b * x[1] for b in B]),
    "slices": (lambda x, y: x[1:] - x[:-1], lambda x, y: [x[1] - x[0], x[2] - x[1]]),
    "mask": (lambda x, y: x[B[:3] > 0], lambda x, y: [x[0], x[2]]),
    "sum": (lambda x, y: (y + 1).sum(), lambda x, y: sum(v + 1 for row in y for v in row)),
    "sum down": (lambda x, y: y.sum(axis=0), lambda x, y: [sum(y[:, k]) for k in (0, 1)]),
    "sum of rows": (lambda x, y: sum(y), lambda x, y: [sum(y[:, k]) for k in (0, 1)]),
    "keepdims": (lambda x, y: np.sum(y, -1, keepdims=True), lambda x, y: [[sum(r)] for r in y]),
    "mean": (lambda x, y: np.mean(y, axis=0), lambda x, y: [sum(c) / 3 for c in y.T]),
    "prod": (lambda x, y: np.prod(x), lambda x, y: x[0] * x[1] * x[2]),
    "cumsum": (lambda x, y: np.cumsum(x), lambda x, y: list(accumulate(x))),
    "exp": (lambda x, y: np.exp(-abs(x)), lambda x, y: [dm.exp(-abs(v)) for v in x]),
    "of a scalar": (lambda x, y: np.sqrt(np.floor(x[0])), lambda x, y: dm.sqrt(dm.floor(x[0]))),
    "of objects": (lambda x, y: np.log(np.array(list(x))), lambda x, y: dm.log(x)),
    "maximum": (lambda x, y: np.maximum(x, 0), lambda x, y: [dm.max(v, 0) for v in x]),
    "math.min": (
        lambda x, y: dm.min(x, 1, B[:3]),
        lambda x, y: [dm.min(x[i], 1, B[i]) for i in R3],
    ),
    "max": (lambda x, y: [np.max(y), dm.max(y)], lambda x, y: [dm.max(*y.flat)] * 2),
    "clip": (lambda x, y: np.clip(x, 1, 2), lambda x, y: [dm.min(dm.max(v, 1), 2) for v in x]),
    "norm": (lambda x, y: np.linalg.norm(x), lambda x, y: dm.sqrt(sum(v**2 for v in x))),
    "where": (lambda x, y: np.where([True, False, True], x, -x), lambda x, y: [x[0], -x[1], x[2]]),
    "diff": (lambda x, y: np.diff(x) <= 1, lambda x, y: [x[1] - x[0] <= 1, x[2] - x[1] <= 1]),
    "joined": (lambda x, y: np.hstack([x, y[0], x[0]]), lambda x, y: [*x, *y[0], x[0]]),
    "dot": (lambda x, y: np.dot(A, x), lambda x, y: [dot(row, x) for row in A]),
    "trace": (lambda x, y: np.trace(y), lambda x, y: y[0, 0] + y[1, 1]),
    "outer": (
        lambda x, y: np.subtract.outer(x, y[0]),
        lambda x, y: [[a - b for b in y[0]] for a in x],
    ),
    "wrapped": (lambda x, y: dm.array(A @ np.array(list(x))) <= B, lambda x, y: A @ x <= B),
    "objects beside": (lambda x, y: np.array(list(x)) <= 2 * x, lambda x, y: x <= 2 * x),
}


@pytest.mark.parametrize("case", SAME)
def test_arrays_give_the_trees_of_loops(case, x, y):
    arrays, loops = SAME[case]
    assert tree(arrays(x, y)) == tree(loops(x, y))


@pytest.mark.parametrize(
    "kind", ["csr_array", "csc_matrix", "coo_array", "dok_array", "lil_matrix"]
)
def test_a_sparse_matrix_gives_a_term_for_each_nonzero(kind, x, y):
    S = getattr(sparse, kind)(A)
    assert repr(S @ x <= B) == (
        "[1.5*x_0 + -2*x_2 <= 3, 0 <= 0, 4*x_0 + 1*x_1 <= 7, 3*x_1 + 0.25*x_2 <= 2]"
    )
    assert tree((x @ S.T)[0]) == tree(x[0] * 1.5 + x[2] * -2)
    assert tree((S @ y)[3]) == tree(3 * y[1] + 0.25 * y[2])
    assert tree((y.T @ S.T)[:, 3]) == tree(y[1] * 3 + y[2] * 0.25)
    assert tree(sparse.coo_array(A[0]) @ x) == tree((S @ x)[0])


def test_every_kind_takes_a_shape_and_bounds_broadcast(problem):
    problem.continuous("c", [[0], [1]], [2, np.inf], shape=(2, 2), decimals=1)
    problem.integer("n", -1, np.array([3]), shape=1)
    problem.discrete("d", iter([5, 2]), shape=2)
    problem.minimize(problem.binary("b", shape=[1]))
    assert [tuple(v) for v in freeze(problem).variables] == [
        ("c_0_0", "continuous", 0, 2, 1, ()),
        ("c_0_1", "continuous", 0, np.inf, 1, ()),
        ("c_1_0", "continuous", 1, 2, 1, ()),
        ("c_1_1", "continuous", 1, np.inf, 1, ()),
        ("n_0", "integer", -1, 3, 4, ()),
        ("d_0", "discrete", 2, 5, 4, (2, 5)),
        ("d_1", "discrete", 2, 5, 4, (2, 5)),
        ("b_0", "binary", 0, 1, 4, ()),
    ]


def test_empty_arrays_sum_to_zero(problem):
    none = problem.binary("none", shape=(2, 0))
    assert repr(none.sum(axis=1) <= 1) == "[0 <= 1, 0 <= 1]"
    assert (none @ np.ones((0, 3))).shape == (2, 3)
    assert repr(sparse.csr_array((1, 2)) @ none.sum(1)) == "[0]"


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda p, x: x + np.ones(4), r"shapes \(3,\) and \(4,\)"),
        (lambda p, x: A.T @ x, "matrix product"),
        (lambda p, x: sparse.csr_array(A.T) @ x, "matrix product"),
        (lambda p, x: sparse.csr_matrix(A) * x, "write @"),
        (lambda p, x: p.minimize(x @ [1, np.nan, 2]), r"at \[1\]: .* finite"),
        (lambda p, x: x * [1, "2", 2], r"at \[1\]: .* the text '2'"),
        (lambda p, x: p.constrain(0 <= x <= 1), "two constraints"),
        (lambda p, x: p.constrain(x <= np.ma.masked_equal([1, 0, 2], 0)), r"at \[1\]: .* finite"),
        (lambda p, x: x < 1, "strict"),
        (lambda p, x: p.minimize(x), r"\.sum\(\)"),
        (lambda p, x: p.constrain(x), "not a constraint"),
        (lambda p, x: p.constrain(sum([]) >= 1), "no variable"),
        (lambda p, x: np.arctan(x), "numpy.arctan has no form"),
        (lambda p, x: np.sort(x), "numpy.sort has no form"),
        (lambda p, x: np.count_nonzero(x), "no form"),
        (lambda p, x: np.where(x >= 1, x, 0), "if_then"),
        (lambda p, x: np.zeros(3).__iadd__(x), "a = a"),
        (lambda p, x: x.sum(axis=1), "no axis 1"),
        (lambda p, x: x.__setitem__(0, 1), "constrain it"),
        (lambda p, x: A @ np.array(list(x)) <= B, r"math\.array\(A @ x\) <= b"),
        (lambda p, x: p.binary("x", shape=5), "declared twice"),
        (lambda p, x: p.binary("x_1"), "declared twice"),
        (lambda p, x: p.binary("z", shape=-1), "whole number"),
        (lambda p, x: p.continuous("z", 0, [1, 2]), "shape="),
        (lambda p, x: p.continuous("z", 0, [1, 2], shape=3), "does not fit"),
        (lambda p, x: p.continuous("z", 0, [1, -2], shape=2), "bounds of z_1 are reversed"),
        (lambda p, x: p.constrain(Problem().binary("z", shape=2) <= 1), "another problem"),
    ],
)
def test_misuse_is_named_and_adds_nothing(problem, x, misuse, message):
    problem.minimize(0)
    before = freeze(problem)
    with pytest.raises(InputError, match=message):
        misuse(problem, x)
    assert freeze(problem) == before
    assert gc.isenabled()


def test_a_long_sum_is_flat_and_its_beginnings_stay_as_they_were(x):
    long = sum(x[k % 3] for k in range(50_000))
    one, other = long + 1, long - 2
    assert (len(long.node.args), one.node.ops[-1], other.node.ops[-1]) == (50_000, "+", "-")
    assert pickle.loads(pickle.dumps(sum([x[0]] * 5000))).node.args == (x[0].node,) * 5000


def test_an_array_model_saves_loads_and_is_identical_on_both_engines(problem, x, y, tmp_path):
    problem.minimize(np.sum((x - 1.5) ** 2) + np.exp(y / 4).sum())
    problem.constrain(sparse.csr_array(A) @ x <= B, y.sum(axis=1) >= x)
    side = problem.disjunction("side")
    side.disjunct("low", A @ y <= 5, cost=-B @ (A @ x))
    side.disjunct("high", {"named": y >= 1})
    problem.zero_or_range("lot", x[:2], 1, 3)
    problem.save(tmp_path / "p.toml")
    assert disyunta.load(tmp_path / "p.toml") == problem
    disyunta.assert_identical(problem, seed=1, population=20, generations=3)
