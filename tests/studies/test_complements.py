"""One minus a product of probabilities keeps its digits in code. The values are from mpmath, at 50 digits."""

import pytest

import sojourn

RATES = {"a -> b": "2*lam", "b -> a": "mu", "b -> c": "lam", "c -> b": "mu"}


@pytest.mark.parametrize(
    ("question", "value"),
    [
        ("integral(1 - unreliability^3, t, 0, inf)", 2864597083326.6665),
        ("integral(2 - 2*(1 - reliability)^3, t, 0, inf)", 2 * 2864597083326.6665),
        ("1 - availability(175200)^2", 1.0239967232026214e-11),
        ("1 - availability(175200)*steady(availability)", 1.0239967232026214e-11),
    ],
)
def test_copies_in_series_and_in_parallel(question, value):
    model = sojourn.Chain(RATES, up=["a", "b"], parameters={"lam": 2e-7, "mu": 0.125})
    assert model.compile(question, ["lam"], backend="numpy")() == pytest.approx(value, rel=1e-9, abs=0)
