"""A jump in an inner integrand or a rate bends the outer function, whose derivative then jumps."""

from math import cos, exp, sin

import pytest

import sojourn

INNER = {
    "H(u)": "integral(if(v < T, 1, 3)*exp(sin(v)), v, 0, u)",
    "G(u)": "integral(floor(v/T)*exp(sin(v)), v, 0, u)",
}
HEIGHT, SLOPE = exp(sin(2)), cos(2) * exp(sin(2))


def test_slope_of_availability_jumps_with_a_step_of_a_rate():
    model = sojourn.Chain({"a -> b": "if(t < T, 0.3, 0.9)", "b -> a": 1}, up=["a"], parameters={"T": 2})
    at_step = (1 + 0.3 * exp(-2.6)) / 1.3
    found = model.evaluate("diff(integral(diff(availability, t)), T)", t=3)
    assert found == pytest.approx(0.6 * at_step * exp(-1.9), rel=1e-8)


@pytest.mark.parametrize(
    ("question", "value"),
    [
        ("diff(integral(diff(H(u), u), u, 0, 3), T)", -2 * HEIGHT),
        ("diff(integral(diff(G(u), u), u, 0, 3), T)", -HEIGHT),
        ("diff(integral(H(u), u, 0, 3), T, 2)", 2 * (HEIGHT - SLOPE)),
        ("diff(integral(diff(H(u), T), u, 0, 3), T)", 2 * (HEIGHT - SLOPE)),
    ],
)
def test_derivative_counts_the_jump_of_an_inner_integrand(question, value):
    model = sojourn.Model({"kind": "formulas", "parameters": {"T": 2}, "define": INNER})
    assert model.compile(question, symbolic=["T"], backend="numpy")() == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    "question",
    [
        "diff(integral(diff(integral(if(v^3 + v < 5*T, 1, 3)*exp(sin(v)), v, 0, u), u), u, 0, 3), T)",
        "diff(integral(diff(H(u + exp(u)), u), u, 0, 3), T)",
        "diff(integral(diff(G(u^2), u), u, 0, 3), T)",
        "diff(integral(diff(G(u), T), u, 0, 3), T)",
        "diff(integral(G(u), u, 0, 3), T, 2)",
    ],
)
def test_code_refuses_an_inner_jump_that_it_cannot_place(question):
    model = sojourn.Model({"kind": "formulas", "parameters": {"T": 2}, "define": INNER})
    with pytest.raises(sojourn.SojournError, match="cannot be solved for"):
        model.compile(question, symbolic=["T"], backend="numpy")
