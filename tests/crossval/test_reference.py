"""Users' own Octave code: the shared stream, tolerances, and what a folder may hold."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import disyunta
from disyunta.bridge.locate import own_library
from disyunta.model.building.loading import loads
from disyunta_crossval.verify.stages import STAGES
from disyunta_crossval.verify.user.reference import read_reference
from tests.crossval.stage_files import QUICK, QUICK_FLAGS, wrap

STUDENT = Path(__file__).with_name("student")
# Its bounds span 0, where a decoded value is the small difference of two large ones.
ROUND_ZERO = loads("""
minimize = "x^2 + y^2"
variables = { x.bounds = [-5, 4], y.bounds = [-0.3, 0.7] }
disjunctions.side = { left.constraints = ["x <= -0.01"], right.constraints = ["x + y >= 0.02"] }
""")
OFF_BY_ONE = {
    "decode": ("bin2real.m", "2^nbits(j) - 1", "2^nbits(j)"),
    "normalize": ("scale_violations.m", "c = 1:", "c = 2:"),
    "ranking": ("linear_rank.m", "(n-pos)", "(n-pos+1)"),
    "selection": ("spin.m", "+ 1, end", "+ 2, end"),
    "crossover": ("mate.m", "point+1:", "point:"),
    "mutation": ("mutate.m", "columns(pop))", "columns(pop) - 1)"),
}


def test_student_code_passes_with_a_tolerance_for_decode_alone():
    options = QUICK | {"generations": 12}
    report = disyunta.verify(ROUND_ZERO, reference=STUDENT, ulps={"decode": 8}, **options)
    assert (report.passed, report.identical) == (True, False)
    assert ["reseeding in your mutation" in note for note in report.notes] == [False, True]
    assert report.cases[0].stages == dict.fromkeys(STAGES, "identical") | {"decode": "within"}
    assert report.cases[0].generations == 12
    assert list(report.yours["octave"]) == list(OFF_BY_ONE)
    first = disyunta.verify(ROUND_ZERO, reference=STUDENT, **options).first_difference
    assert (first.stage, "--ulps decode=8" in first.note) == ("decode", True)


def test_each_off_by_one_is_placed_in_its_own_stage_and_explained(tmp_path):
    for planted in (list(OFF_BY_ONE)[0::2], list(OFF_BY_ONE)[1::2]):
        copy = shutil.copytree(STUDENT, tmp_path / planted[0])
        for file, old, new in map(OFF_BY_ONE.get, planted):
            (copy / file).write_text((copy / file).read_text().replace(old, new))
        (case,) = disyunta.verify(ROUND_ZERO, reference=copy, ulps={"decode": 8}, **QUICK).cases
        found = {each.stage: each for each in case.differences}
        assert sorted(found) == sorted(planted)
        if child := found.get("crossover"):
            assert list(child.context)[:5] == ["parents", "draw", "cut", "father", "mother"]
            assert child.context["python genes"] != child.context["octave genes"]
            assert child.ulps is None and "ulp" not in str(child).partition("replay")[0]
        if parent := found.get("selection"):
            low, high = parent.context["python took"].split("from ")[1].split(" to ")
            assert float(low) <= float(parent.context["draw"]) < float(high)


def test_every_call_form_is_served_by_the_documented_rules(tmp_path):
    checks = """u = varargin{1}'; rand('seed', 1); rand('twister', 'reset'); rng(7); clear -f;
      assert([rand, rand(), rand(1, 2), vec(rand(2))', rand([1 1 2])(:)', rand(0, 3)(:)'], u(1:10));
      assert(rand(1, 2, 'single'), single(u(11:12)));
      assert([randi(6), randi([-2 3], 1, 2)], [1 -2 -2] + floor(6 * u(13:15)));
      assert(randi(9, [1 2], 'int8'), int8(1 + floor(9 * u(16:17))));
      assert(randperm(5), nthargout(2, @sort, u(18:22)));
      assert(randperm(5, 2), nthargout(2, @sort, u(23:27))(1:2));"""
    wrap(tmp_path, "initialize", checks)
    wrap(tmp_path, "selection", "rand(1, 11);")
    with pytest.warns(UserWarning) as seen:
        report = disyunta.assert_identical("example-1", reference=tmp_path, **QUICK)
    assert [str(each.message) for each in seen[2:]] == [
        "your initialize in Octave took 27 draws, 357 fewer than our 384",
        "your selection in Octave took 11 draws, 3 more than our 8",
    ]
    assert report.cases[0].draw_counts[1].taken == 11


def test_their_octave_and_their_python_agree_past_our_draws(tmp_path):
    def selection(u, order, cumulative, options):
        return order[np.random.randint(len(order), size=3 * len(u))[-len(u) :]]

    code = "[u, order] = varargin{1:2}; out{1} = order(randi(12, 24, 1)(end - 7:end));"
    wrap(tmp_path, "selection", code)
    both = {"reference": tmp_path, "port": {"selection": selection}}
    assert disyunta.verify("example-1", **both, **QUICK).identical
    both["port"] |= {"normalize": np.zeros_like}
    (case,) = disyunta.verify("example-1", **both, **QUICK).cases
    assert [each.stage for each in case.differences] == ["normalize"]


def test_a_tolerance_hides_no_late_fault_of_the_loop_or_a_stage(tmp_path):
    wrap(tmp_path, "ranking", "out{3} *= 1 + eps;")
    wrap(tmp_path, "decode", "out{1} += eps(out{1});")
    run = (own_library() / "+disyunta/run.m").read_text()
    late = "if generation == 3, genes(1) = ~genes(1); end\n    generation = generation + 1;"
    (tmp_path / "+disyunta/run.m").write_text(run.replace("generation = generation + 1;", late))
    wrap(tmp_path, "psi", "if all(varargin{4} == 0), out{2} += 1; end")
    options = QUICK | {"generations": 30, "survival": "infeasibility"}
    (case,) = disyunta.verify("example-1", reference=tmp_path, ulps=4, **options).cases
    assert {each.stage for each in case.differences} == {"loop", "psi"}


def test_a_tolerance_does_not_make_a_violation_of_none(tmp_path):
    wrap(tmp_path, "normalize", "out{1}(out{1} == 0) = 2^-1074;")
    first = disyunta.verify("example-1", reference=tmp_path, ulps=8, **QUICK).first_difference
    assert (first.stage, first.ulps) == ("normalize", 1)


@pytest.mark.parametrize(
    "name",
    [
        "+disyunta/selction.m",
        "+disyunta/Selection.m",
        "+disyunta/selection.m.txt",
        "+disyunta/my_selection.m",
        "+disyunta/normalise.m",
        "+disyunta/psy.m",
        "selection.m",
        "disyunta/selection.m",
        "slection.m",
    ],
)
def test_a_misnamed_stage_is_refused(name, cli, tmp_path):
    wrap(tmp_path, "normalize", "% selction, my_selection and selection are not called here")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("function p = selction(u)\nend\n")
    outcome = cli("verify", "example-1", *QUICK_FLAGS, "--reference", tmp_path)
    assert (outcome.status, f"{name} is not used" in outcome.err) == (2, True)
    with pytest.raises(disyunta.InputError, match="misnamed"):
        disyunta.assert_identical("example-1", reference=tmp_path, **QUICK)


def test_helpers_may_have_any_name(tmp_path):
    wrap(tmp_path, "psi", "out{1} = disyunta.mutate(out{1});")
    for name, text in {
        "+disyunta/mutate.m": "function y = mutate(x)\n y = psi(x);\nend\n",
        "psi.m": "function y = psi(x)\n y = x;\nend\n",
        "+disyunta/psi.m~": "",
        "+disyunta/psi_old.m": "",
        "+disyunta/ranking.csv": "",
        "+disyunta/tidy.m": "",
        "+disyunta/psi2.m": "",
        "run.m": "",
        "normalizar.m": "",
        "seleccion.m": "",
        "main.m": "seleccion(1)",
    }.items():
        (tmp_path / name).write_text(text)
    report = disyunta.verify("example-1", reference=tmp_path, **QUICK)
    assert (report.identical, report.notes) == (True, [])


def test_code_that_would_not_run_does_not_pass(tmp_path):
    (tmp_path / "+disyunta").mkdir()
    shutil.copy(own_library() / "+disyunta/equality.m", tmp_path / "+disyunta")
    with pytest.raises(disyunta.InputError, match="serves no stage"):
        read_reference(tmp_path)
    (tmp_path / "+disyunta/equality.m").unlink()
    wrap(tmp_path, "selection", "")
    with pytest.raises(disyunta.InputError, match="nothing of yours was checked"):
        disyunta.verify("example-1", reference=tmp_path, **QUICK | {"generations": 0})
