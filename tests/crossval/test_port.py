"""Users' own Python stages."""

import random
import shutil
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import disyunta
from disyunta_crossval.common.stand_ins import served
from disyunta_crossval.verify.stages import STAGE_FILES
from disyunta_crossval.verify.user.draws import Draws
from tests.crossval.port.normalize import normalize
from tests.crossval.power import PORT
from tests.crossval.stage_files import QUICK, QUICK_FLAGS

TRACE = Path(__file__).parents[1] / "data/traces/worked-example.mat"


def check(port, **more):
    return disyunta.verify(against=TRACE, port=port, survival="psi", **more)


def test_a_whole_port_matches_a_trace_and_leaves_the_process_as_it_was():
    before = random.getstate(), np.random.get_state()[1].tolist(), list(sys.path), np.random.rand
    report = check(PORT)
    assert (report.identical, report.sides) == (True, ("trace", "python"))
    assert ["stood in" in note for note in report.notes] == [True]
    assert tuple(report.yours["python"]) == STAGE_FILES
    assert before == (
        random.getstate(),
        np.random.get_state()[1].tolist(),
        sys.path,
        np.random.rand,
    )
    assert "rounding" not in sys.modules


def test_what_a_stage_prints_stays_out_of_the_json_and_an_edit_is_seen(cli, tmp_path):
    shutil.copy(PORT / "normalize.py", tmp_path / "helper.py")
    (tmp_path / "normalize.py").write_text(
        "def normalize(rows):\n    import helper\n    print('hi')\n"
        "    return helper.normalize(rows)\n"
    )
    words = ("verify", "example-1", *QUICK_FLAGS, "--port", tmp_path, "--json")
    assert cli(*words).json["identical"]
    (tmp_path / "helper.py").write_text("def normalize(rows): return rows")
    first = cli(*words).json["first_difference"]
    assert first["stage"] == "normalize"
    assert f"--port {tmp_path}" in first["replay"]
    assert sorted(each.name for each in tmp_path.iterdir()) == ["helper.py", "normalize.py"]


def test_a_stage_may_change_its_arguments():
    def decode(genes, model):
        x = np.minimum(model.lower + model.step * (genes @ model.gene_weight), model.upper)
        x[:, model.is_whole] = np.floor(x[:, model.is_whole] + 0.5)
        genes[:], model.lower[:] = False, 99
        return x.tolist()

    assert check({"decode": decode, "normalize": normalize}).identical


@pytest.mark.parametrize(
    ("stage", "function", "text"),
    [
        ("normalize", lambda rows: rows[:, :1], "a 12x1 matrix"),
        ("normalize", lambda rows: None, "NoneType"),
        ("normalize", lambda rows: [[1], [1, 2]], "ragged"),
        ("normalize", lambda rows: normalize(rows) + 0j, "complex128"),
        ("psi", lambda *given: given[0], "must return (psi, z, infeasibility)"),
        ("selection", lambda u, order, *_: np.full(len(u), 0.5), "1.5"),
        ("selection", lambda u, order, *_: np.full(len(u), 99), "100"),
        ("mutation", lambda u, children, *_: np.full(children.shape, 2), "2"),
    ],
)
def test_a_wrong_result_is_a_difference_or_a_clear_error(stage, function, text):
    try:
        (case,) = check({stage: function}).cases
    except disyunta.EngineError as error:
        assert text in str(error)
    else:
        (found,) = case.differences
        assert found.stage == stage
        assert "port=port" in found.replay
        assert text in found.texts["python"]


@pytest.mark.parametrize("error", [ValueError("mine"), SystemExit(0)])
def test_an_error_comes_with_its_place(error):
    def survival(*_):
        raise error

    with pytest.raises(
        disyunta.EngineError, match=r"your survival raised (?s:.*)test_port.py, line"
    ):
        check({"survival": survival})
    (case,) = check({"survival": survival, "normalize": np.abs}).cases
    assert [each.stage for each in case.differences] == ["normalize", "survival"]


def test_a_generator_that_is_not_served_is_pointed_out():
    generator = np.random.RandomState()
    report = check({"selection": lambda u, order, *_: generator.choice(order, len(u))})
    assert "differently each time" in report.first_difference.note


def test_the_random_functions_follow_the_documented_rules():
    u = np.random.RandomState(1).rand(4)
    order, sixes = u.argsort().tolist(), np.floor(6 * u).tolist()

    def shuffled(shuffle):
        shuffle(items := [0, 1, 2, 3])
        return items

    for call, expected in [
        (lambda: [random.random(), np.random.rand(), *np.random.random(2)], u.tolist()),
        (lambda: np.random.default_rng(5).random((2, 2)).ravel(), u.tolist()),
        (lambda: np.random.uniform(1, 3, 4), (1 + 2 * u).tolist()),
        (lambda: [random.randint(0, 5), random.choice(range(6)), *np.random.choice(6, 2)], sixes),
        (lambda: np.random.default_rng().integers(0, 5, 4, endpoint=True), sixes),
        (lambda: np.random.choice(6, 4, p=[1 / 6] * 6), sixes),
        (lambda: shuffled(random.shuffle), order),
        (lambda: shuffled(np.random.shuffle), order),
        (lambda: np.random.choice(4, 2, replace=False), order[:2]),
    ]:
        with served(draws := Draws(u), []):
            random.seed(3), np.random.seed(3)
            assert (list(call()), draws.taken) == (expected, 4)


def test_other_threads_keep_their_own_randomness():
    with served(draws := Draws(np.zeros(1)), []):
        thread = threading.Thread(target=lambda: (random.random(), np.random.rand()))
        thread.start()
        thread.join()
    assert draws.taken == 0


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"helper.py": ""}, "serves no stage"),
        ({"psi.py": "def psi(): ...", "selction.py": ""}, "did you mean selection.py"),
        ({"psi.py": "def psi(): ...", "stages/ranking.py": ""}, "move it to"),
        ({"normalize.py": "def normalise(): ..."}, "function normalize; rename 'normalise'"),
        ({"psi.py": "def psi(:"}, "SyntaxError"),
        ({"psi.py": "raise SystemExit(0)"}, "SystemExit"),
    ],
)
def test_a_bad_folder_is_refused(files, cause, cli, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    outcome = cli("verify", "--port", tmp_path)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("port", "cause"),
    [({}, "no stage"), ({"selction": abs}, "'selection'"), ({"psi": 1}, "function"), (abs, "dict")],
)
def test_a_bad_dict_is_refused(port, cause):
    with pytest.raises(disyunta.InputError, match=cause):
        disyunta.assert_identical("example-1", port=port, **QUICK)
