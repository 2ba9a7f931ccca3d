"""Hypothesis strategies for problems and options, weighted towards the awkward."""

from hypothesis import strategies as st

from disyunta import Problem
from disyunta.model.trees.tree import COUNTING, UNARY_FUNCTIONS
from disyunta.thesis.options import CHOICES

EXTREMES = ["1e-320", "1e-200", "1e200", "1.7e308"]
CONSTANTS = st.sampled_from(["1", "0", "2", "3", "0.5", "0.1", "(-1)", "pi", "rate", *EXTREMES])
EXPONENTS = st.sampled_from(["2", "3", "-1", "0.6", "0.5", "0", "1/3"])
# Lower, upper and decimals.
REAL_DOMAINS = [
    (0, 1, 4), (-5, 5, 2), (-3, 4.1, 0), (2, 2, 4), (0, 2, 1), (-1e12, 1e12, 3),
    (-1e-200, 1e-200, 205), (1e300, 1e300, 0), (0, 2**52 - 1, 0), (0.1, 0.7, 15),
]  # fmt: skip
SHARES = st.sampled_from([0.5, 0, 1, 0.25]) | st.floats(0, 1)

options = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 2**32 - 1),
        "population": st.sampled_from([8, 2, 3, 5, 13, 30]),
        "generations": st.sampled_from([3, 0, 1, 6]),
        "pressure": SHARES.map(lambda share: 1 + share),
        "crossover": SHARES,
        "mutation": SHARES,
        "feasible_share": SHARES,
        "equality_tolerance": st.sampled_from([1e-4, 0, 0.5, 1e300]),
        "tournament_size": st.integers(1, 5),
        "stall": st.sampled_from([0, 0, 1, 2]),
        **{name: st.sampled_from(words) for name, words in CHOICES.items()},
    }
)


def expressions(names):
    def grow(inner):
        return st.one_of(
            st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner),
            st.builds("{}({})".format, st.sampled_from([*UNARY_FUNCTIONS, "-"]), inner),
            st.builds("(({})^({}))".format, inner, EXPONENTS | inner),
            st.builds(
                "{}({})".format,
                st.sampled_from(["min", "max"]),
                st.lists(inner, min_size=2, max_size=3).map(", ".join),
            ),
        )

    variables = st.sampled_from(names)
    return st.recursive(variables | CONSTANTS, grow, max_leaves=5)


def propositions(names):
    def grow(inner):
        connectives = st.sampled_from(["or", "->", "xor", "<->", "and"])
        several = st.lists(inner, min_size=1, max_size=3).map(", ".join)
        return st.one_of(
            st.builds("({} {} {})".format, inner, connectives, inner),
            st.builds("(not {})".format, inner),
            st.builds("{}({}, {})".format, st.sampled_from(COUNTING), st.integers(0, 2), several),
        )

    return grow(st.recursive(st.sampled_from(names), grow, max_leaves=3))


def declare(draw, problem, name):
    """Add a variable, and return rows that hold on about half of its domain."""
    kind = draw(st.sampled_from(["continuous", "integer", "binary", "discrete"]))
    if kind == "continuous":
        lower, upper, decimals = draw(st.sampled_from(REAL_DOMAINS))
        problem.continuous(name, lower, upper, decimals=decimals)
    elif kind == "integer":
        lower = draw(st.integers(-4, 2))
        upper = lower + draw(st.integers(0, 6))
        problem.integer(name, lower, upper, decimals=draw(st.integers(0, 2)))
    elif kind == "binary":
        lower, upper = 0, 1
        problem.binary(name, decimals=draw(st.integers(0, 2)))
    else:
        values = st.sampled_from([0, 1, -1, 2.5, 6, 1e-300, -1e300])
        values = draw(st.lists(values, min_size=1, max_size=4, unique=True))
        lower, upper = min(values), max(values)
        problem.discrete(name, values)
    return [f"{name} {sense} {(lower + upper) / 2!r}" for sense in ("<=", ">=")]


@st.composite
def problems(draw):
    problem = Problem("random")
    problem.parameter("rate", 0.6)
    names = [f"v{j}" for j in range(draw(st.integers(1, 4)))]
    halves = st.sampled_from([row for name in names for row in declare(draw, problem, name)])
    expression = expressions(names)
    senses = st.sampled_from(["<=", ">=", "=="])
    wild = st.one_of(
        st.builds("{} {} {}".format, expression, senses, expression),
        st.builds("{} {} {}".format, st.sampled_from(names), senses, CONSTANTS),
        st.sampled_from(["0 <= 0", "0 <= 1", "1 <= 0"]),
    )
    # Wild rows alone seldom leave a population part feasible, where ranking has most to do.
    row = st.integers(0, 3).flatmap(lambda pick: wild if pick == 3 else halves)
    row = row if draw(st.integers(0, 3)) < 3 else wild
    draw(st.sampled_from([problem.minimize, problem.maximize]))(draw(expression))
    problem.constrain(draw(st.lists(row, max_size=3)))

    cost = st.sampled_from([0, 1, 0.1, -2, 1.7e308])
    cost = cost | expression if draw(st.booleans()) else cost
    disjuncts = []
    for d in range(draw(st.integers(0, 4))):
        disjunction = problem.disjunction(f"d{d}")
        for k in range(draw(st.integers(1, 3))):
            disjuncts.append(f"y{d}_{k}")
            disjunction.disjunct(disjuncts[-1], draw(st.lists(row, max_size=3)), cost=draw(cost))
    if disjuncts:
        problem.require(*draw(st.lists(propositions(disjuncts), max_size=2)))
    return problem
