"""Inspections at uneven times, whose number is the ceiling of a curve in the life."""

import numpy as np
import pytest

from sojourn import Cycle

LIFE = "Weibull(shape=2, scale=10)"


@pytest.mark.parametrize(
    ("count", "time", "steps"),
    [
        ("ceil((X/T)^2)", np.sqrt, 1000),
        ("floor((X/T)^2) + 1", np.sqrt, 1000),
        ("ceil((X/T)^b)", lambda k: k ** (2 / 3), 1000),
        ("ceil(log(1 + X/T))", np.expm1, 10),
        ("ceil(exp(X/T) - 1)", np.log1p, 10**6),
    ],
)
def test_a_function_of_the_number_of_inspections_is_a_series(count, time, steps):
    model = Cycle({"X": LIFE, "K": count}, parameters={"T": 5, "b": 1.5})
    k = np.arange(steps, dtype=float)
    expected = -np.diff(np.exp(-((5 * time(k) / 10) ** 2))) @ np.sqrt(k[1:])
    function = model.compile("expect(sqrt(K))", symbolic="all", backend="numpy")
    assert function() == pytest.approx(expected, rel=1e-9)
