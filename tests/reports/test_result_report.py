import pickle

import pytest

import disyunta


@pytest.mark.parametrize("engine", ["python", "octave"])
def test_a_run_writes_the_page_of_the_command(cli, page, tmp_path, engine):
    flags = ("--seed", 1, "--generations", 5, "--report", tmp_path / "command.html")
    cli("run", "example-1", *flags)
    result = disyunta.run("example-1", seed=1, generations=5, engine=engine)
    pickle.loads(pickle.dumps(result)).report(tmp_path / "python.html")
    ours, theirs = page(tmp_path / "python.html"), page(tmp_path / "command.html")
    assert (ours.rows, ours.pictures) == (theirs.rows, theirs.pictures)


@pytest.mark.parametrize("method", [disyunta.run, disyunta.solve])
def test_the_page_is_of_the_problem_as_it_was_solved_and_calls_no_function(method, page, tmp_path):
    problem, calls = disyunta.Problem(), []
    x = problem.integer("x", 0, 3, shape=2)
    problem.minimize(x.sum())
    problem.constrain(lambda point: calls.append(point) or 1 - point["x_0"])
    result = method(problem, seed=1)
    problem.binary("later")
    calls.clear()
    result.report(tmp_path / "r.html")
    assert [row[0] for row in page(tmp_path / "r.html").rows[1:3]] == ["x_0", "x_1"]
    assert "later" not in page(tmp_path / "r.html").text
    assert not calls


def test_one_dot_is_not_drawn(page, tmp_path):
    problem = disyunta.Problem()
    problem.minimize(problem.continuous("x", 1, 2))
    disyunta.solve(problem, method="bigm").report(tmp_path / "r.html")
    assert page(tmp_path / "r.html").pictures == []


def test_a_bad_path_is_named(tmp_path):
    with pytest.raises(disyunta.InputError, match="does not exist"):
        disyunta.solve("example-1").report(tmp_path / "none/r.html")
