"""Integrals over a parameter that moves a condition inside the model, against values by hand."""

import math
import warnings

import pytest

import sojourn

LAM, MU = 1e-4, 0.1
STORM = sojourn.Chain(
    {"ok -> down": "if(t > t0 and t < t0 + 2, 0.1, lam)", "down -> ok": MU},
    up=["ok"],
    parameters={"lam": LAM, "t0": 5000},
)


def test_an_integral_over_the_date_of_a_storm_sees_the_storm():
    calm, total = LAM / (LAM + MU), LAM + MU
    left = 1 - math.exp(-0.4)
    excess = (0.5 - calm) * (2 - left / 0.2 + left / total)
    found = STORM.compile("integral(unavailability(5010), t0, 0, 6000)", backend="numpy")()
    assert found == pytest.approx(6000 * calm + excess, rel=1e-8)


def test_the_check_sees_a_short_spell_of_dates_that_matter():
    model = sojourn.Chain({"ok -> down": "if(t > t0 and t < t0 + 1, 1, 0)"}, up=["ok"], parameters={"t0": 5})
    found = model.evaluate("integral(failure_frequency(510), t0, 0, 600)", check=True)
    assert found == pytest.approx(1 - math.exp(-1), rel=1e-8)


def test_an_objective_that_overflows_raises_no_warning():
    model = sojourn.Chain(
        {"both -> one": "2*lam", "one -> none": "lam"},
        up=["both", "one"],
        parameters={"lam": 1e-6, "T": 8760},
        inspection={"period": "T", "moves": {"one -> both": 1}},
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        best = model.optimize(maximize="mttf", over={"T": [0, math.inf]})
    assert (best.status, best.value) == ("no finite optimum", math.inf)
