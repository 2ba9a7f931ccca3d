"""Generated sequences of calls, on many seeds, against the real Octave.

MIXED_CALLS in the environment sets how many calls are made.
"""

import os
import random

import pytest

from tests.octave_random.both import CLASSES, assert_same

CALLS = int(os.environ.get("MIXED_CALLS", 10_000))
CALLS_OF_A_SEED = 100
CALLS_OF_AN_OCTAVE = 50_000


def any_magnitude(choose, bits):
    return choose.randint(1, 2 ** choose.randint(1, bits) - 1)


def any_seed(choose):
    return choose.choice(
        [
            choose.randrange(100),
            choose.randrange(2**32),
            choose.uniform(-10, 2**33),
            [choose.randrange(2**32) for _ in range(choose.randint(1, 5))],
        ]
    )


def any_size(choose, least):
    lengths = [choose.randint(least, 6) for _ in range(choose.randint(2, 4))]
    long = any_magnitude(choose, 11)
    return choose.choice([[], [], [choose.randint(0, 9)], lengths, [lengths], [1, long], [long, 1]])


def any_call(choose):
    name = choose.choice(["rand", "randn", "randi", "randperm"])
    if name == "randperm":
        n = any_magnitude(choose, choose.choice([8, 62]))
        whole = n < 256 and choose.random() < 0.5
        return (name, n) if whole else (name, n, choose.randint(0, min(n, 100)))
    if name == "randi":
        span = choose.choice([any_magnitude(choose, 53), 2 ** choose.randrange(53), 10])
        low = -any_magnitude(choose, 52) + choose.randint(0, 1)
        given = [choose.choice([span, [low, low + span - 1]]), *any_size(choose, 0)]
    else:
        given = any_size(choose, -1)
    classes = {"rand": CLASSES[:2], "randn": CLASSES[:1], "randi": CLASSES}[name]
    return (name, *given, choose.choice(classes)) if choose.random() < 0.2 else (name, *given)


@pytest.mark.filterwarnings("ignore:randi. .* does not hold")
def test_any_mix_of_calls_is_octaves():
    choose = random.Random(0)
    numbers = 0
    for done in range(0, CALLS, CALLS_OF_AN_OCTAVE):
        runs = [
            (any_seed(choose), [any_call(choose) for _ in range(CALLS_OF_A_SEED)])
            for _ in range(min(CALLS - done, CALLS_OF_AN_OCTAVE) // CALLS_OF_A_SEED)
        ]
        numbers += sum(answer.size for answer in assert_same(runs) if answer is not None)
    print(f"{CALLS:,} calls on {CALLS // CALLS_OF_A_SEED:,} seeds: {numbers:,} numbers, all equal")
    assert numbers > CALLS
