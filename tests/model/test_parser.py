import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from disyunta import InputError
from disyunta.model.code.numpy_code import compile_expression
from disyunta.model.trees.logic_parser import parse_logic
from disyunta.model.trees.parser import parse_expression, parse_rows
from disyunta.model.trees.printer import expression_text, logic_text, row_text
from disyunta.model.trees.tree import (
    COUNTING,
    PI,
    UNARY_FUNCTIONS,
    Call,
    Logic,
    Number,
    Row,
    Var,
    chain,
    connect,
    negate,
)  # fmt: skip

NAMES = ["x", "y", "año", "end", "lambda", "i", "exp", "e1"]
SYMBOLS = {**{name: Var(name) for name in NAMES}, "rate": Number(-0.6, "rate")}
DISJUNCTS = ["a", "b", "c", "exactly"]


def chains(children, signs):
    links = st.lists(st.tuples(st.sampled_from(signs), children), min_size=1, max_size=3)
    return st.builds(
        lambda first, rest: chain("".join(op for op, _ in rest), (first, *(n for _, n in rest))),
        children,
        links,
    )


def several(children, least):
    return st.lists(children, min_size=least, max_size=3).map(tuple)


trees = st.recursive(
    st.sampled_from([*SYMBOLS.values(), PI])
    | st.floats(allow_nan=False, allow_infinity=False).map(Number),
    lambda children: st.one_of(
        chains(children, "+-"),
        chains(children, "*/"),
        children.map(negate),
        st.builds(Call, st.just("power"), st.tuples(children, children)),
        st.builds(Call, st.sampled_from(UNARY_FUNCTIONS), st.tuples(children)),
        st.builds(Call, st.sampled_from(["min", "max"]), several(children, 2)),
    ),
    max_leaves=12,
)
propositions = st.recursive(
    st.sampled_from(DISJUNCTS),
    lambda children: st.one_of(
        st.builds(Logic, st.just("not"), st.tuples(children)),
        st.builds(connect, st.sampled_from(["and", "or", "xor"]), several(children, 2)),
        st.builds(Logic, st.sampled_from(["implies", "iff"]), st.tuples(children, children)),
        st.builds(Logic, st.sampled_from(COUNTING), several(children, 1), st.integers(0, 4)),
    ),
    max_leaves=10,
)
PIECES = [*"xyab()+-*/^,.<>=12e ≤−²'\"\n", "min(", "exp(", "not ", " or ", "->", "atmost("]
texts = st.text() | st.lists(st.sampled_from(PIECES)).map("".join)


@settings(max_examples=300)
@given(trees, st.sampled_from(["<=", ">=", "=="]), trees)
def test_a_printed_row_parses_to_the_same_tree(left, sense, right):
    row = Row(left, sense, right)
    assert repr(parse_rows(row_text(row), SYMBOLS)) == repr([row])  # repr tells -0 from 0


@settings(max_examples=300)
@given(propositions)
def test_printed_logic_parses_to_the_same_tree(proposition):
    assert parse_logic(logic_text(proposition), DISJUNCTS) == proposition


@settings(max_examples=1000)
@given(texts)
def test_any_text_gives_a_tree_or_a_placed_error(text):
    for parse, show, names in (
        (parse_expression, expression_text, SYMBOLS),
        (parse_logic, logic_text, DISJUNCTS),
    ):
        try:
            tree = parse(text, names)
        except InputError as error:
            assert ", column " in str(error)
        else:
            assert parse(show(tree), names) == tree


def value(text, x=3.0, y=2.0):
    with np.errstate(all="ignore"):
        return float(compile_expression(parse_expression(text, SYMBOLS), {"x": 0, "y": 1})([x, y]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -9),
        ("-2^2", -4),
        ("y^-1", 0.5),
        ("x - y - 1", 0),
        ("12/x/y", 2),
        ("12/x*y", 8),
        ("x - -y", 5),
        ("1e16 + 1 - 1e16", 0),
        ("max(x, y, 7) + MIN(x, y)", 9),
        ("2.^x + 2.*y + 6./x", 14),
        ("cos(pi)", -1),
        ("exp(710)", math.inf),
        ("log(0)", -math.inf),
    ],
)
def test_values(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize("text", ["sqrt(-x)", "log(-x)", "(-8)^(1/3)", "max(1, sqrt(-x))"])
def test_undefined_values_are_nan(text):
    assert math.isnan(value(text))


def test_exp_is_the_c_librarys_up_to_where_it_overflows():
    last = math.log(np.finfo(float).max)
    assert value("exp(x)", last) == math.exp(last)
    assert value("exp(x)", math.nextafter(last, math.inf)) == math.inf


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("2×x − y ≤ 1", "2*x - y <= 1"),
        ("x**2 ≥ y.^2", "x^2 >= y^2"),
        ("x.*y = x./y", "x*y == x/y"),
        ("x\u00a0+\ty <= 1e−3", "x + y <= 0.001"),
        ("an\u0303o <= 1", "año <= 1"),
    ],
)
def test_typed_forms(typed, clean):
    assert parse_rows(typed, SYMBOLS) == parse_rows(clean, SYMBOLS)


def test_a_range_is_two_rows():
    assert list(map(row_text, parse_rows("1 <= x <= 3", SYMBOLS))) == ["1 <= x", "x <= 3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x <= 1", "column 2: an operator is missing; did you mean 2*x?"),
        ("x <= 1,5", "decimals with a point"),
        ("exp(1,5) <= x", "decimals with a point"),
        ("x < 1", "write <="),
        ("x^y^2 <= 1", "add brackets"),
        ("x**y**2 <= 1", "add brackets"),
        ("Año <= 1", "did you mean 'año'?"),
        ("ln(x) <= 1", "write log"),
        ("x(y + 1) <= 1", "write x*("),
        ("(x <= 1", "a comparison is not allowed here"),
        ("1 <= (x", "never closed"),
        ("x + 1", "needs a comparison"),
        ("1 <= x >= 0", "must all be the same"),
        ("x² <= 1", "x^2"),
        ("x <= 1e999", "too large"),
        ("min(x) <= 1", "at least two"),
        ("__import__('os') <= 1", "unknown function"),
        ("x <= 1; system('ls')", "not part of the grammar"),
        ("(" * 5000 + "x" + ")" * 5000 + " <= 1", "128 levels"),
    ],
    ids=lambda each: each[:20],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError) as error:
        parse_rows(text, SYMBOLS)
    assert message in str(error.value)


def test_logic_binds_from_not_to_arrows():
    bracketed = "((((not a) and b) xor c) or a) -> (b or c)"
    assert parse_logic("NOT a and b xor c or a -> b or c", DISJUNCTS) == parse_logic(
        bracketed, DISJUNCTS
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [("a -> b -> c", "add brackets"), ("a & b", "write and"), ("atmost(a, b)", "whole number")],
)
def test_logic_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_logic(text, DISJUNCTS)


WORDS = st.sampled_from(
    [*SYMBOLS, "2", "-0", "+.5", "1e-3", "-1.5e+300", "1e999", "e", "1_0", "inf"]
)


@settings(max_examples=300)
@given(WORDS, st.lists(st.tuples(st.sampled_from(["*", "*", " + ", " - ", " <= "]), WORDS)))
def test_the_quick_way_for_linear_sums_gives_what_the_grammar_gives(first, others):
    def outcome(parse, text):
        try:
            return repr(parse(text, SYMBOLS))
        except InputError:
            return None

    text = first + "".join(map("".join, others))
    for parse in (parse_rows, parse_expression):
        assert outcome(parse, text) == outcome(parse, text.replace(" ", "\t") + "\t")
