"""``identical`` is a claim about a user's code as it would run alone."""

import contextlib
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import disyunta
from children import succeed
from disyunta.bridge.locate import octave_command, own_library
from disyunta_crossval.common.stand_ins import served
from disyunta_crossval.verify.user.draws import Draws
from tests.crossval.port.psi import psi
from tests.crossval.stage_files import QUICK, wrap

TRACE = Path(__file__).parents[1] / "data/traces/worked-example.mat"
# Right the first time, so that only a stage which is still called can show its fault.
WRONG_LATER = "global calls; calls(end + 1) = 1; if numel(calls) > 2, out{1} = flipud(out{1}); end"
OURS = own_library()


@pytest.mark.parametrize(
    "line",
    [
        f"addpath('{OURS}');",
        f"cd('{OURS}');",
        f"cd('{OURS}/+disyunta');",
        "rmpath(fileparts(fileparts(mfilename('fullpath'))));",
        f"restoredefaultpath(); addpath('{OURS}');",
        f"clear('-f'); addpath(genpath('{OURS}'));",
    ],
)
def test_a_stage_that_changes_the_path_is_still_the_one_called(line, tmp_path):
    wrap(tmp_path, "survival", line + WRONG_LATER)
    first = disyunta.verify("example-1", reference=tmp_path, **QUICK).first_difference
    assert (first.stage, first.generation) == ("survival", 2)


def test_a_stage_may_add_its_own_folders_and_its_draws_are_still_served(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/spin.m").write_text("function k = spin(c)\n k = 1 + sum(c <= rand);\nend\n")
    code = f"""persistent once; if isempty(once), once = addpath('{tmp_path}/lib'); end
      addpath('{tmp_path}'); cd('{tmp_path}');
      out{{1}} = varargin{{2}}(arrayfun(@(~) spin(varargin{{3}}), out{{1}}));"""
    wrap(tmp_path, "selection", code)
    assert disyunta.verify("example-1", reference=tmp_path, **QUICK).identical


def test_a_loop_that_hides_the_stages_fails_with_the_cause(tmp_path):
    wrap(tmp_path, "survival", "")
    run = (OURS / "+disyunta/run.m").read_text()
    hiding = run.replace("  started = tic();", f"  addpath('{OURS}'); started = tic();")
    (tmp_path / "+disyunta/run.m").write_text(hiding)
    with pytest.raises(disyunta.EngineError, match="changed the path"):
        disyunta.verify("example-1", reference=tmp_path, **QUICK)


def test_our_python_stage_does_not_pass_for_the_users(tmp_path):
    (tmp_path / "survival.py").write_text(
        "def survival(*_): ...\nfrom disyunta.thesis.survival import *"
    )
    with pytest.raises(disyunta.InputError, match="shadows yours"):
        disyunta.verify(against=TRACE, port=tmp_path)


def test_stand_ins_and_reseeding_are_named(tmp_path):
    def selection(u, order, cumulative, options):
        generator = np.random.default_rng(3)
        return order[cumulative[:-1].searchsorted(generator.random(len(u)))]

    wrap(tmp_path, "psi", "randn(); state = rand('twister');")
    wrap(tmp_path, "decode", "rng(1);")
    both = {"reference": tmp_path, "port": {"selection": selection}}
    report = disyunta.verify("example-1", **both, **QUICK)
    assert report.identical
    expected = [
        "in Octave, verify stood in for the random functions of your psi (randn). The real ones",
        "in Octave, verify ignored the reseeding in your decode (rand, randn).",
        "in Python, verify stood in for the random functions of your selection (Generator.random).",
        "in Python, verify ignored the reseeding in your selection (numpy.random.default_rng).",
    ]
    assert [note[: len(e)] for note, e in zip(report.notes, expected, strict=True)] == expected


def test_octaves_stand_ins_take_and_refuse_what_the_real_functions_do(tmp_path):
    arguments = [
        "3",
        "[2 5]",
        "[5 2]",
        "0",
        "-1",
        "2.5",
        "130",
        "2^53",
        "[]",
        "'int8'",
        "'logical'",
    ]
    lists = ["", *arguments, *(f"{a}, {b}" for a in arguments for b in arguments)]
    lists = [each for each in lists if "2^53" not in each[1:]]
    calls = [f"{f}({each})" for f in ("randi", "randperm", "rand") for each in lists]
    calls = [call for call in calls if call.startswith("randi") or "2^53" not in call]
    (tmp_path / "calls.txt").write_text("\n".join(calls))
    (tmp_path / "try_all.m").write_text(f"""function try_all(name)
      file = fopen(['{tmp_path}/', name], 'w');
      for call = ostrsplit(fileread('{tmp_path}/calls.txt'), "\\n")
        try
          r = eval(call{{1}});
          fprintf(file, '%s %s %s\\n', call{{1}}, class(r), mat2str(size(r)));
        catch failure
          fprintf(file, '%s %s\\n', call{{1}}, strtok(failure.message, newline()));
        end
      end
      fclose(file);
    end""")
    succeed([*octave_command(), "--norc", "--eval", "try_all('alone')"], cwd=tmp_path)
    wrap(tmp_path, "initialize", "try_all('served');")
    assert disyunta.verify("example-1", reference=tmp_path, **QUICK).identical
    alone = (tmp_path / "alone").read_text().splitlines()
    assert (tmp_path / "served").read_text().splitlines() == alone
    assert len(alone) == len(calls)


@pytest.mark.parametrize(
    "call",
    [
        lambda: random.sample(np.arange(4), 2),
        lambda: random.shuffle((1, 2)),
        lambda: random.seed([1]),
        lambda: np.random.seed(-1),
        lambda: np.random.randint(0, 5, endpoint=True),
        lambda: np.random.randint(0, 300, 2, dtype=np.int8),
        lambda: np.random.randint(3, 3),
        lambda: np.random.random(2, dtype=np.float32),
        lambda: np.random.choice(np.eye(2)),
        lambda: np.random.permutation(np.eye(2), axis=1),
        lambda: np.random.default_rng("seed"),
        lambda: np.random.default_rng().randint(3),
        lambda: np.random.default_rng().uniform(2, 1),
    ],
)
def test_pythons_stand_ins_refuse_what_the_real_functions_do(call):
    with pytest.raises((TypeError, ValueError, AttributeError)) as alone:
        call()
    with served(Draws(np.full(9, 0.5)), []), pytest.raises(alone.type) as stood_in:
        call()
    assert str(stood_in.value) == str(alone.value)


def test_a_shuffle_that_spoils_an_array_alone_spoils_it_here():
    rows = np.arange(40).reshape(20, 2)
    with served(Draws(np.linspace(0.9, 0.1, 20)), []):
        random.shuffle(rows)
    assert len(np.unique(rows, axis=0)) < 20


def test_a_keyboard_is_named_with_its_line(tmp_path):
    wrap(tmp_path, "psi", "keyboard")
    with pytest.raises(disyunta.EngineError, match=r"calls keyboard(?s:.*)psi.m, line 3"):
        disyunta.verify("example-1", reference=tmp_path, **QUICK)


def spin():
    while True:
        pass


def doze():
    while True:
        with contextlib.suppress(BaseException):
            time.sleep(1000)


def swallow():
    while True:
        try:
            time.sleep(1000)
        except BaseException:
            continue


@pytest.mark.parametrize(
    ("stall", "in_a_thread"), [(spin, False), (doze, False), (swallow, False), (spin, True)]
)
def test_a_python_stage_is_stopped_in_time_and_the_next_call_works(stall, in_a_thread):
    def check(psi, timeout):
        call = partial(disyunta.verify, against=TRACE, port={"psi": psi}, timeout=timeout)
        if not in_a_thread:
            return call()
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(call).result()

    def state():
        return (
            threading.enumerate(),
            np.random.rand,
            signal.getsignal(signal.SIGALRM),
            sys.gettrace(),
        )

    before = state()
    with pytest.raises(disyunta.EngineError, match=r"psi timed out.*\n.*test_alone.py, line"):
        check(lambda *_: stall(), 0.3)
    for thread in {*threading.enumerate()} - {*before[0]}:
        thread.join(10)
    assert state() == before
    assert check(psi, 20).identical
