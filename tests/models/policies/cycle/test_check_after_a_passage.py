"""The check of a level that depends on a passage of its own process."""

import numpy as np
import pytest
import sympy

from sojourn import Cycle
from sojourn.core.laws import Exponential
from sojourn.models.policies.cycle.check.after import count_beside

WEAR = {"D": "GammaProcess(shape=t, rate=1)", "K": "ceil(passage(D, 7)/2)"}
SHOCKS = {"D": "ShockProcess(rate=1, damage=Exponential(mean=2))"}
REPAIRS = {"F": "PoissonProcess(law=Weibull(shape=2, scale=10))"}


@pytest.mark.parametrize(
    ("random", "quantity"),
    [
        (WEAR, "probability(D(2*K) >= 10)"),
        ({"D": "GammaProcess(shape=t^2/4, rate=2)"}, "expect(D(3*ceil(passage(D, 2)/3)))"),
        (SHOCKS, "probability(D(passage(D, 8)) >= 10)"),
        (REPAIRS, "expect(F(min(arrival(F, 3), 15)))"),
    ],
)
def test_the_check_reaches_enough_digits(random, quantity):
    assert Cycle(random).derive(quantity).verify()


@pytest.mark.parametrize(("time", "mean"), [(1, 0.5), (4, 3), (7, 6)])
def test_the_count_before_at_and_after_a_third_arrival_at_4(time, mean):
    row, ones = -np.log((np.arange(10_000) + 0.5) / 10_000), np.ones(10_000)
    counts = count_beside(Exponential(sympy.S.One), 3 * ones, 4 * ones, time * ones, row)
    assert counts.mean() == pytest.approx(mean, rel=1e-3)
