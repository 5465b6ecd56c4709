import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inspect_plan.errors import InputError
from inspect_plan.probability import Comparison, Expression, as_quantity, evaluate, names_in


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + 2**3^2", 508),
        ("x^-1 - 8/x/2 - 1 - 1", -3.5),
        ("1.5e-3 * .5E3 + 2.", 2.75),
        ("min(3, x, 5) + max(-x, abs(-1))", 3),
        ("where(x <= 2, gamma(5), 0) + where(x < 2, 1, 0)", 24),
        ("Phi_inv(Phi(x)) * log10(1000) * log(exp(sqrt(4)))", 12),
        ("sin(pi/x) + cos(0) + tan(pi/4)", 3),
        ("1/0", math.inf),
        ("9^9^9^9", math.inf),
        (" + ".join(["x"] * 5000), 10000),
    ],
    ids=range(10),
)
def test_values(text, value):
    assert Expression(text)({"x": 2}) == pytest.approx(value)


@pytest.mark.parametrize("text", ["sqrt(x)", "x^0.5", "max(log(x), 1)", "where(sqrt(x) > 1, 1, 2)"])
def test_undefined_stays_undefined(text):
    assert np.isnan(Expression(text)({"x": np.array([-1.0, 4.0])})).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("open('m.txt').read()", "unknown function 'open'"),
        ("x.real", "found '.' at character 2"),
        ("2 x", "expected an operator"),
        ("1,5", "with a point"),
        ("(x", "expected '\\)'"),
        ("", "expected a number"),
        ("exp(1, 2)", "takes 1"),
        ("min(1)", "2 or more"),
        ("where(x, 1, 2)", "condition"),
        ("x <= 1", "expected an operator"),
        ("1e999", "too large"),
        ("(" * 500 + "x" + ")" * 500, "limit of 100"),
        ("x+" * 60_000, "limit is"),
    ],
    ids=range(13),
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        Expression(text)


def test_comparisons():
    event = Comparison("where(a < 1, a, b) >= 2*c")
    assert (event.left.text, event.operator, event.names) == ("where(a < 1, a, b)", ">=", {"a", "b", "c"})
    with pytest.raises(InputError, match="not a comparison"):
        Comparison("R - S")


def test_quantities():
    assert [evaluate(q, {"x": 2.0}) for q in (3, "x + 1", lambda values: values["x"] + 1)] == [3, 3, 3]
    assert names_in((1.0, {"k": as_quantity("a*b")})) == {"a", "b"}
    assert names_in((as_quantity("a"), math.sin)) is None
    with pytest.raises(InputError, match="Did you mean 'a0'"):
        evaluate("a_0", {"a0": 1.0})


PIECES = st.sampled_from([*"()+-*/^,<x12.e ", "**", "<=", "where(", "min(", "gamma(", "Phi_inv(", "1e308"])


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(PIECES | st.characters(), max_size=25).map("".join))
def test_any_text_gives_numbers_or_a_refusal(text):
    try:
        value = Expression(text)({"x": np.array([-1.0, 0.0, 2.0])})
    except InputError:
        return
    assert value.dtype == float
    assert value.shape in [(), (3,)]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("min(x, y, 2 * x * y) <= 1", 3),
        ("1 - max(x, abs(y)) < 0", 3),
        ("abs(min(x, y)) >= x + y", 3),
        ("-abs(x) + y <= 0", 2),
        ("x * min(x, y) <= 0", 2),
        ("1 - max(x, y, 0) / y <= 0", 3),
        ("-2 * abs(x) * (y - 1) <= 3", 2),
    ],
)
def test_the_least_of_the_branches_is_the_margin(text, count):
    values = dict(zip("xy", np.random.default_rng(0).normal(size=(2, 100)), strict=True))
    comparison = Comparison(text)
    margins = [branch(values) for branch in comparison.branches()]
    assert len(margins) == count
    assert np.min(margins, axis=0) == pytest.approx(comparison.margin(values))


@pytest.mark.parametrize(
    "text", ["max(x, y) <= 1", "abs(x) <= y", "x / max(x, y) <= 0", "abs(x) + abs(y) >= 3"]
)
def test_an_intersection_or_a_sum_of_kinks_has_no_branches(text):
    assert Comparison(text).branches() == []
