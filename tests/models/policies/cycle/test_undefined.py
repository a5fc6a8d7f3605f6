"""Random formulas that have no value in some cycles."""

import math

import pytest

from sojourn import Cycle, InputError

RANDOM = {"X": "Exponential(rate=1)", "A": "Poisson(mean=2)", "V[k]": "Exponential(mean=2)"}
MODEL = Cycle(RANDOM)


@pytest.mark.parametrize(
    "quantity",
    [
        "expect(V[A])",
        "expect(V[X])",
        "expect(sum(V[k - 1], k, 1, 3))",
        "probability(V[A] > 1)",
        "probability(log(X - 1) < 1)",
        "expect(min(log(X - 1), 1))",
    ],
)
def test_a_formula_without_a_value_is_refused(quantity):
    for route in (MODEL.compile, MODEL.simulate):
        with pytest.raises(InputError, match="no value in some cycles"):
            route(quantity)


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("expect(if(A > 0, V[A], 0))", 2 * (1 - math.exp(-2))),
        ("probability(A > 0 and V[A] > 2)", (1 - math.exp(-2)) / math.e),
        ("probability(X <= 1 or log(X - 1) < 0)", 1 - math.exp(-2)),
        ("probability(X/A < 1)", 1 - math.exp(2 / math.e - 2)),
    ],
)
def test_a_branch_that_is_not_taken_needs_no_value(quantity, expected):
    assert MODEL.evaluate(quantity) == pytest.approx(expected)
    found = MODEL.simulate(quantity, runs=10_000, seed=1)
    assert abs(found.estimate - expected) < 4 * found.stderr


@pytest.mark.parametrize(
    ("quantity", "bad", "good", "expected"),
    [
        ("expect(V[a - 1])", 1, 2, 2),
        ("expect(V[a/2])", 3, 4, 2),
        ("probability(X < log(a - 1))", 0.5, 5, 0.75),
    ],
)
def test_compiled_code_has_no_value_where_the_formula_has_none(quantity, bad, good, expected):
    function = Cycle(RANDOM, parameters={"a": good}).compile(quantity, symbolic=["a"])
    assert math.isnan(function(a=bad)) and function(a=good) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("quantity", "a", "expected"),
    [("probability(1 - exp(-X) < a)", 2, 1), ("probability(X*(a - X) > 0.5)", 1, 0)],
)
def test_a_condition_may_have_no_real_root_at_the_point_that_is_asked(quantity, a, expected):
    assert MODEL.evaluate(quantity, a=a) == expected


def test_a_comparison_with_no_real_number_gets_a_message():
    with pytest.raises(InputError, match="no value where its variable is 0"):
        MODEL.simulate("probability(X < 1/t)", t=0)
    with pytest.raises(InputError, match="no real value"):
        Cycle(RANDOM, parameters={"a": -1}).evaluate("probability(X < sqrt(a))")


def test_a_division_by_a_time_of_zero_is_refused():
    with pytest.raises(InputError, match="no value"):
        MODEL.evaluate("probability(X < 1/t)", t=0)
    function = MODEL.compile("probability(X < 1/t)")
    assert math.isnan(function(t=0)) and function(t=1) == pytest.approx(1 - 1 / math.e)


@pytest.mark.parametrize("law", ["Weibull(shape=0.8, scale=1)", "Lognormal(mu=0, sigma=0.3)"])
def test_an_exponential_cost_under_a_heavy_tail_is_not_taken_for_finite(law):
    with pytest.raises(InputError, match="does not converge"):
        Cycle({"X": law}).evaluate("expect(exp(X/100))")


def test_only_the_cases_with_a_heavy_tail_lose_their_value():
    shapes = [0.8, 0.9, 1, 1.5, 2, 3]
    found = Cycle({"X": "Weibull(shape=b, scale=1)"}).sweep(["expect(exp(X/100))"], {"b": shapes})
    assert sorted(found.errors) == [0, 1]
    assert found["expect(exp(X/100))"][2] == pytest.approx(100 / 99, rel=1e-10)
