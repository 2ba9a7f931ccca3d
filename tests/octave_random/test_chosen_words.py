"""Draws that no seed would reach, made by giving both sides a state that yields chosen words."""

import math
import random

from disyunta.octave_random import ziggurat
from tests.octave_random.both import assert_same

LAST = 2**53 - 1
FILLING = [random.Random(word).getrandbits(32) for word in range(624)]


def untempered(word):
    """Return the word of the state from which the Mersenne Twister makes ``word``."""
    word ^= word >> 18
    word ^= (word << 15) & 0xEFC60000
    shifted = word
    for _ in range(4):
        shifted = word ^ ((shifted << 7) & 0x9D2C5680)
    return shifted ^ (shifted >> 11) ^ (shifted >> 22)


def run(words, *call):
    """Make a call on these words, and then draw on, which shows how many it used."""
    state = [0, *map(untempered, words), *FILLING[len(words) + 1 :], 624]
    return state, [call, ("rand",), ("randn",)]


def uniform(*numerators):
    """Return the words of uniforms, each given as a multiple of 2^-53."""
    return [word for k in numerators for word in (k >> 26 << 5, k % 2**26 << 6)]


def try_at(position, sign=0):
    return [(position << 1 | sign) % 2**32, position >> 31]


def first_answers(runs):
    return [answer.ravel().tolist() for answer in assert_same(runs)[::3]]


def test_a_zero_is_drawn_again():
    words = uniform(0, 1, 0, 0, LAST)
    singles = [2**24, 1, 0, 2**32 - 1]
    runs = [run(words, "rand"), run(words, "rand", 1, 2), run(singles, "rand", 1, 2, "single")]
    assert first_answers(runs) == [[2**-53], [2**-53, 1 - 2**-53], [2**-24, 1 - 2**-24]]
    assert_same(
        [run(words, "randi", 10, 2), run(words, "randperm", 5), run(words, "randperm", 99, 3)]
    )


def test_randi_on_the_borders_of_its_bins():
    runs = []
    for span in (1, 2, 3, 10, 107, 321, 10**9, 2**40, 2**52 - 1, 2**52 + 1, LAST):
        width = 2**53 // span
        borders = [width * bin + side for bin in (1, span // 2, span) for side in (-1, 0)]
        runs += [run(uniform(k), "randi", span) for k in borders if 0 < k <= LAST]
    assert_same(runs)


def test_randi_drops_a_batch_with_too_few_accepted():
    runs = [run(uniform(2**52, *[LAST] * bad), "randi", 10, 1, 3) for bad in range(10)]
    assert [answer[0] == 6 for answer in first_answers(runs)][:3] == [True, True, False]


def test_randi_rounds_the_size_of_its_batch_as_octave_does():
    runs = []
    for count in range(1, 30):
        for batch in range(count + 1, 2 * count + 10, 4):
            root = math.sqrt(25 + batch - count) - 5
            span = round(2**53 * count / (count + root**2))  # whose batch is all but whole
            runs.append((count, [("randi", span + off, 1, count) for off in (-1, 0, 1)]))
    assert_same([(seed, [*calls, ("rand",)]) for seed, calls in runs])


def test_each_layer_of_randn_on_both_sides_of_its_border():
    runs = []
    for layer, border in enumerate(ziggurat._INSIDE.tolist()):
        outside = border + (layer - border) % 256
        for position in {outside, max(outside - 256, layer)}:
            runs.append(run(try_at(position, layer % 2) + uniform(1), "randn"))
    assert_same(runs)


def test_each_wedge_of_randn_on_both_sides_of_the_curve():
    runs = []
    for layer in range(1, 256):
        position = (int(ziggurat._INSIDE[layer]) + 2**53) // 512 * 256 + layer
        x = position * ziggurat._STEPS[layer]
        ceiling, floor = ziggurat._HEIGHTS[layer - 1 : layer + 1]
        under, over = 1, LAST
        while over - under > 1:
            k = (under + over) // 2
            if (ceiling - floor) * (k / 2**53) + floor < math.exp(-0.5 * x * x):
                under = k
            else:
                over = k
        runs += [run(try_at(position) + uniform(k), "randn") for k in (under, over)]
    answers = first_answers(runs)
    assert all(
        taken != next_try for taken, next_try in zip(answers[::2], answers[1::2], strict=True)
    )


def test_the_tail_of_randn():
    choose = random.Random(0)
    runs = []
    for _ in range(200):
        words = try_at(2**53 - 256 * choose.randint(1, 9), choose.randrange(2))
        words += uniform(*(choose.getrandbits(choose.choice([0, 10, 53, 53])) for _ in range(4)))
        runs.append(run(words, "randn", 1, choose.randint(1, 6)))
    firsts = [answer[0] for answer in first_answers(runs)]
    assert min(map(abs, firsts)) > 3.65 and min(firsts) < 0 < max(firsts)


def test_randn_has_no_negative_zero():
    assert first_answers([run(try_at(0, sign=1), "randn")]) == [[0]]
