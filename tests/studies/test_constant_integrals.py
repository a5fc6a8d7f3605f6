"""Functions of an integral that has no symbol left, of which SymPy would take a quadrature of its own."""

import math

import pytest

import sojourn

AREAS = {
    "integral(if(u < a, 1, 2), u, 0, 3)": 5,
    "integral(abs(u - a) + max(u, 2), u, 0, 3)": 9,
    "integral(3*exp(-(u - 700*a)^2), u, 0, 2000)": 3 * math.sqrt(math.pi),
}
FUNCTIONS = {
    "max(J, 4)": lambda x: max(x, 4),
    "floor(J/2)": lambda x: x // 2,
    "if(J > 4, 1, 2)": lambda x: 1 if x > 4 else 2,
    "sqrt(J^2)": abs,
    "exp(-J)": lambda x: math.exp(-x),
    "gamma(J)": math.gamma,
    "sf(Weibull(shape=2, scale=4, location=a), J)": lambda x: math.exp(-(((x - 1) / 4) ** 2)),
}


@pytest.mark.parametrize("area", AREAS)
@pytest.mark.parametrize("question", FUNCTIONS)
def test_the_number_and_the_code_are_right(area, question):
    model = sojourn.Model({"kind": "formulas", "parameters": {"a": 1}, "define": {"J": area}})
    expected = pytest.approx(FUNCTIONS[question](AREAS[area]), rel=1e-10)
    assert model.evaluate(question) == expected
    assert model.compile(question, backend="numpy")() == expected


@pytest.mark.parametrize(("question", "expected"), [("max(J, 4)", 5), ("floor(J/2)", 2), ("abs(J - 7)", 2)])
def test_one_that_closes_leaves_a_number(question, expected):
    model = sojourn.Model({"kind": "formulas", "parameters": {"a": 1}, "define": {"J": next(iter(AREAS))}})
    assert model.derive(question).expr == expected
