"""An integral or a sum with cases in its own variable keeps them when it is compared."""

import math

import pytest
import sympy

import sojourn

AREA = "integral(if(u < a, 1, 2), u, 0, 3)"  # 6 - a
CURVED = "integral(if(u < a, exp(-u^3), exp(sin(u))), u, 0, 3)"  # 5.23 at a = 1, and 0.89 at a = 3
FORMULAS = {"kind": "formulas", "parameters": {"a": 1}, "define": {"J": AREA, "f(x)": "if(x > 4, x, 0)"}}


@pytest.mark.parametrize(
    ("question", "value"),
    [
        ("if(J > 4, 1, 0)", 1),
        ("f(J)", 5),
        ("diff(if(J > 4, J, 0), a)", -1),
        ("integral(if(v < J, v, 0), v, 0, 9)", 12.5),
        ("cdf(Uniform(low=4, high=9), J)", 0.2),
        ("if(sum(if(k <= a, 1/k^2, 1/k^3), k, 1, inf) > 1.2, 1, 0)", 1),
    ],
)
def test_a_question(question, value):
    model = sojourn.Model(FORMULAS)
    assert model.evaluate(question) == pytest.approx(value)
    assert model.compile(question, ["a"], backend="numpy")() == pytest.approx(value)


@pytest.mark.parametrize("rate", [f"if({AREA} > 4, 1, 2)", f"5*cdf(Uniform(low=4, high=9), {AREA})"])
def test_a_rate(rate):
    model = sojourn.Chain({"ok -> bad": rate}, up=["ok"], parameters={"a": 1})
    assert model.evaluate("mttf") == pytest.approx(1)
    assert model.compile("mttf", ["a"], backend="numpy")() == pytest.approx(1)


def test_the_whole_expression_keeps_the_integral():
    expr = sojourn.Model(FORMULAS).derive(f"if({CURVED} > 3, 1, 0)", ["a"]).expr
    assert {x.name for x in expr.free_symbols} == {"a"}
    assert expr.has(sympy.Integral)


def test_replacement_at_the_mean_of_a_life_in_pieces():
    costs = {"kind": "minimal-repair", "preventive_cost": 1, "corrective_cost": 5, "parameters": {"g": 3}}
    shifted = sojourn.Model(costs | {"life": "Weibull(shape=2, scale=10, location=g)"})
    function = shifted.compile("cost_rate(mean_life)", ["g"], backend="numpy")
    assert function() == pytest.approx((1 + 5 * math.pi / 4) / (3 + 5 * math.sqrt(math.pi)))
    stepped = sojourn.Model(costs | {"life": "Hazard(if(t < g, 0.01, 0.1))"})
    mean = 100 - 90 * math.exp(-0.03)
    assert stepped.evaluate("cost_rate(mean_life)") == pytest.approx((1 + 5 * (0.1 * mean - 0.27)) / mean)


def test_a_comparison_of_closed_integrals_is_decided():
    assert sojourn.Model(FORMULAS).derive("cdf(Uniform(low=4, high=9), J)").expr.evalf() == pytest.approx(0.2)
