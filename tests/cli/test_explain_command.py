import disyunta


def test_a_wide_problem_is_folded_to_the_screen_with_nothing_left_out(cli, tmp_path, monkeypatch):
    problem = disyunta.Problem()
    xs = [problem.continuous(f"start_{j}", 0, 50) for j in range(12)]
    problem.minimize(sum(xs) + problem.discrete("size", range(150)))
    problem.save(tmp_path / "wide.toml")

    def shown(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        return cli("explain", tmp_path / "wide.toml", "--seed", 1).out

    narrow, wide = shown(80), shown(10_000)
    assert max(map(len, narrow.splitlines())) <= 80 < 400 < max(map(len, wide.splitlines()))
    assert {word for word in wide.split() if len(word) < 60} <= set(narrow.split())
